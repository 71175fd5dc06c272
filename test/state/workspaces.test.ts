import { readdirSync, readFileSync, renameSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import { connect, RenderQueue } from '../../client-sdk/index.js';
import { encodeContainer } from '../../server/state/container.js';
import { nameFor, StateFolder } from '../../server/state/folder.js';
import { decodeHead } from '../../server/state/workspaces/head.js';
import { removeExpiredWorkspaces } from '../../server/state/workspaces/store.js';
import { daemonWith, SECRET, sign, writeFiles } from '../operations/support.js';
import { failureOf, scratchFolder, startDaemon } from '../support/daemon.js';

const [state, scratch] = [scratchFolder(), scratchFolder()];
const { url, data, server, newClient } = await startDaemon({ state, jwt: { secret: SECRET }, threads: 1 });
const elsewhere = await startDaemon({ state: scratchFolder(), threads: 1 });

/** 8×6×4 voxels whose values are their indices, with phases that each add 1000. */
function ramp({ phases = 1, change = () => {} } = {}) {
  const voxels = Int16Array.from({ length: 192 * phases }, (_, at) => (at % 192) + 1000 * Math.floor(at / 192));
  change(voxels);
  const grid =
    phases > 1
      ? `dimension: 4\nsizes: 8 6 4 ${phases}\nspacings: 1 2 3 nan`
      : 'dimension: 3\nsizes: 8 6 4\nspacings: 1 2 3';
  return Buffer.concat([
    Buffer.from(`NRRD0004\ntype: short\n${grid}\nendian: little\nencoding: raw\n\n`),
    Buffer.from(voxels.buffer),
  ]);
}
writeFiles(data, { 'a/ramp.nrrd': ramp(), 'b/ramp.nrrd': ramp(), 'beat.nrrd': ramp({ phases: 3 }) });
writeFiles(elsewhere.data, { 'a/ramp.nrrd': ramp() });

const codeOf = async (call) => (await failureOf(call)).code;
const namesOn = async (client) => (await client.listWorkspaces()).map(({ name }) => name);
const voxelsOf = async (labels) => (await labels.getLabels()).map(({ label, voxels }) => [label, voxels]);
const folderOf = (name) => join(state, 'workspaces/static-token', nameFor(name));
const clientFor = async (sub, rights = {}) => connect(url, { token: await sign(rights, { sub }) });

async function labelled(client = server, path = 'a/ramp.nrrd') {
  const scan = await client.loadVolume(path);
  const labels = await client.createSegmentation(scan);
  await labels.threshold({ min: 100, label: 3 });
  return { volumes: { scan }, segmentations: { labels } };
}

async function everything(client) {
  const { volumes, segmentations } = await labelled(client);
  await segmentations.labels.setLabelStyle(3, { name: 'Upper half' });
  const made = await client.createVolume(Float32Array.of(0.5, 1.5), { dimension: [2, 1, 1], spacing: [1, 1, 1] });
  return {
    volumes: { ...volumes, made },
    segmentations,
    lists: { cap: await volumes.scan.extractSurface({ threshold: 143.5 }) },
    views: { main: await client.createRenderEngine({ renderType: 'thick-mip', zoom: 3 }) },
    data: { note: 'Grüße\n', steps: [1, null] },
  };
}

async function expectEverything({ volumes, segmentations, lists, views, data, missing }) {
  expect([await volumes.scan.getVoxel([1, 1, 1]), await volumes.made.getVoxel([1, 0, 0])]).toEqual([57, 1.5]);
  expect((await segmentations.labels.getLabels())[1]).toMatchObject({ label: 3, name: 'Upper half', voxels: 92 });
  expect(lists.cap.params.triangleCount).toBeGreaterThan(100);
  expect(views.main).toMatchObject({ renderType: 'thick-mip', zoom: 3 });
  expect([data, missing]).toEqual([{ note: 'Grüße\n', steps: [1, null] }, []]);
}

describe('a workspace', () => {
  test('comes back whole on another connection, and can be deleted', async () => {
    const first = await newClient();
    const saved = await first.saveWorkspace('whole', await everything(first));
    await first.close();
    expect(await server.listWorkspaces()).toContainEqual(saved);
    expect(saved.volumes.map(({ source }) => source)).toEqual([{ path: 'a/ramp.nrrd' }, undefined]);
    const opened = await server.openWorkspace('whole');
    await expectEverything(opened);
    const queue = new RenderQueue();
    queue.setRenderParams(opened.views.main);
    await queue.init(server, opened.volumes.scan);
    await server.saveWorkspace('whole', { views: { queue, plain: { zoom: 2 } } }, { overwrite: true });
    expect((await server.openWorkspace('whole')).views).toMatchObject({ queue: { zoom: 3 }, plain: { zoom: 2 } });
    await queue.releaseSessionResources();
    await server.deleteWorkspace('whole');
    expect(await codeOf(server.openWorkspace('whole'))).toBe('not-found');
  });

  test('refers to phases, filtered and RAW volumes, and copies uploads', async () => {
    const upload = await server.uploadFiles([{ name: 'up.nrrd', data: ramp() }]);
    const files = [{ fileName: 'a/ramp.nrrd', numBits: 16, offset: ramp().length - 384 }];
    const volumes = {
      late: (await server.loadVolume4D('beat.nrrd'))[2],
      smooth: await (await server.loadVolume('a/ramp.nrrd')).filter({ type: 'gaussian', sigmaMm: 2 }),
      raw: await server.loadRawFiles({ dimension: [8, 6, 4], spacing: [1, 1, 1], files }),
      uploaded: await server.loadVolume(upload.path),
    };
    await upload.releaseSessionResources();
    const saved = await server.saveWorkspace('kinds', { volumes });
    expect(saved.volumes.map(({ source }) => !!source)).toEqual([true, true, true, false]);
    const opened = await (await newClient()).openWorkspace('kinds');
    for (const [key, volume] of Object.entries(volumes)) {
      expect(await opened.volumes[key].getVoxel([7, 0, 3])).toBe(await volume.getVoxel([7, 0, 3]));
    }
  });

  test('holds the labels of the moment of the call, even if the client goes on and leaves', async () => {
    const client = await newClient();
    const content = await labelled(client);
    client.saveWorkspace('moment', content).catch(() => {});
    content.segmentations.labels.clear().catch(() => {});
    await client.browse();
    await client.close();
    expect(await voxelsOf((await server.openWorkspace('moment')).segmentations.labels)).toEqual([
      [0, 100],
      [3, 92],
    ]);
  });

  test('writes again only what has changed, and leaves nothing else', async () => {
    await server.saveWorkspace('again', await everything(server));
    const { volumes, segmentations, lists } = await server.openWorkspace('again');
    const before = readdirSync(folderOf('again'));
    await segmentations.labels.threshold({ max: 9, label: 1 });
    await server.saveWorkspace('again', { volumes, segmentations, lists }, { overwrite: true });
    const after = readdirSync(folderOf('again'));
    expect([after.length, after.filter((name) => before.includes(name)).length]).toEqual([4, 2]);
  });

  test.each(['../../escape', '/etc/passwd', '<img src=x>', '__proto__', 'CON', '肝 🫀'])(
    'can be named %s',
    async (name) => {
      await server.saveWorkspace(name, { views: Object.fromEntries([[name, { zoom: 2 }]]), data: name });
      const { data, views } = await server.openWorkspace(name);
      expect([data, Object.keys(views)]).toEqual([name, [name]]);
      expect(readdirSync(join(state, 'workspaces/static-token')).join('')).toMatch(/^[0-9a-f]+$/);
    },
  );

  test('refuses what it would not give back', async () => {
    const { segmentations } = await labelled();
    for (const content of [{ segmentations }, { meshes: {} }, { data: 1n }, { volumes: { scan: 'a/ramp.nrrd' } }]) {
      expect(await codeOf(server.saveWorkspace('bad', content))).toBe('invalid-argument');
    }
    expect(await codeOf(server.saveWorkspace('two\nlines', {}))).toBe('invalid-argument');
    expect(await codeOf(server.saveWorkspace('bad', { data: 'x'.repeat(5 << 20) }))).toBe('limit-exceeded');
  });

  test('expires when it has been neither saved nor opened for long', async () => {
    for (const name of ['old', 'opened']) {
      await server.saveWorkspace(name, {});
      utimesSync(folderOf(name), 0, 0);
    }
    await server.openWorkspace('opened');
    await removeExpiredWorkspaces(new StateFolder({ folder: state, workspaceDays: 1 }));
    expect((await namesOn(server)).filter((name) => name.startsWith('o'))).toEqual(['opened']);
  });
});

describe('saved work is not lost to', () => {
  test('a save that has not seen it', async () => {
    const { revision } = await server.saveWorkspace('seen', { data: 1 });
    expect(await codeOf(server.saveWorkspace('seen', { data: 2 }))).toBe('already-exists');
    await server.saveWorkspace('seen', { data: 3 }, { replaces: [revision] });
    expect(await codeOf(server.saveWorkspace('seen', { data: 4 }, { replaces: [revision] }))).toBe('already-exists');
    expect(await codeOf(server.deleteWorkspace('seen', { revision }))).toBe('already-exists');
    expect((await server.openWorkspace('seen')).data).toBe(3);
  });

  test('another daemon that saves at the same moment', async () => {
    // By another path to the folder, so that the two share nothing in this process.
    const link = join(scratch, 'link');
    symlinkSync(state, link);
    const other = await (await daemonWith({ state: link, data })).newClient();
    const [clients, contents] = [
      [server, other],
      [await labelled(), await labelled(other)],
    ];
    let { revision } = await server.saveWorkspace('race', {});
    for (let round = 0; round < 8; round++) {
      const outcomes = await Promise.allSettled(
        clients.map((client, at) =>
          client.saveWorkspace('race', { ...contents[at], data: at }, { replaces: [revision] }),
        ),
      );
      expect(outcomes.flatMap(({ reason }) => reason?.code ?? [])).toEqual(['already-exists']);
      const opened = await other.openWorkspace('race');
      expect(opened.info).toEqual(outcomes[opened.data].value);
      revision = opened.info.revision;
    }
  });

  test('a save that finds no room', async () => {
    const small = await (
      await daemonWith({ state: { folder: join(scratch, 'small'), bytes: 200_000 }, data })
    ).newClient();
    const content = await labelled(small);
    await small.saveWorkspace('full', content);
    const filler = 'x'.repeat(300_000);
    await content.segmentations.labels.clear();
    expect(await codeOf(small.saveWorkspace('full', { ...content, data: filler }, { overwrite: true }))).toBe(
      'limit-exceeded',
    );
    expect(await voxelsOf((await small.openWorkspace('full')).segmentations.labels)).toContainEqual([3, 92]);
  });

  test('a scan that has changed, or moved', async () => {
    writeFiles(data, { 'changing.nrrd': ramp() });
    await server.saveWorkspace('changed', { ...(await labelled(server, 'changing.nrrd')), data: 7 });
    renameSync(join(data, 'changing.nrrd'), join(data, 'moved.nrrd'));
    expect(await codeOf(server.openWorkspace('changed'))).toBe('not-found');
    // Two voxels trade places, so no statistic changes.
    writeFiles(data, { 'changing.nrrd': ramp({ change: (voxels) => voxels.subarray(50, 52).reverse() }) });
    expect(await failureOf(server.openWorkspace('changed'))).toMatchObject({
      code: 'invalid-data',
      details: { scanChanged: true },
    });
    const rest = await server.openWorkspace('changed', { partial: true });
    expect([rest.segmentations, rest.data, rest.missing.map(({ key }) => key)]).toEqual([{}, 7, ['scan', 'labels']]);
    const { segmentations } = await server.openWorkspace('changed', {
      volumes: { scan: await server.loadVolume('moved.nrrd') },
    });
    expect(await voxelsOf(segmentations.labels)).toContainEqual([3, 92]);
  });

  test('damage to another part, or to another workspace', async () => {
    await server.saveWorkspace('torn', await everything(server));
    const paths = readdirSync(folderOf('torn')).map((name) => join(folderOf('torn'), name));
    writeFileSync(
      paths.find((path) => readFileSync(path).includes('isClosed')),
      'VXST',
    );
    const { segmentations, missing } = await server.openWorkspace('torn', { partial: true });
    expect(missing).toMatchObject([{ kind: 'lists', key: 'cap', error: { code: 'invalid-data' } }]);
    expect(await voxelsOf(segmentations.labels)).toContainEqual([3, 92]);
    expect(await codeOf(server.exportWorkspace('torn'))).toBe('invalid-data');
    writeFileSync(join(folderOf('torn'), '1.head'), '');
    expect(await namesOn(server)).not.toContain('torn');
    expect(await codeOf(server.openWorkspace('torn'))).toBe('invalid-data');
    expect(await codeOf(server.saveWorkspace('torn', {}))).toBe('already-exists');
    await server.deleteWorkspace('torn');
  });
});

describe('workspaces belong to a subject', async () => {
  const owner = await clientFor('owner');
  await owner.saveWorkspace('in a', await labelled(owner));
  await owner.saveWorkspace('in b', await labelled(owner, 'b/ramp.nrrd'));
  await owner.saveWorkspace('with a copy', await everything(owner));

  test('and to nobody else', async () => {
    const other = await clientFor('static-token');
    expect([await namesOn(other), await codeOf(other.openWorkspace('in a'))]).toEqual([[], 'not-found']);
    expect(await codeOf(server.deleteWorkspace('in a'))).toBe('not-found');
    expect(await codeOf((await clientFor(undefined)).listWorkspaces())).toBe('forbidden');
  });

  test('as far as its token reaches', async () => {
    const narrow = await clientFor('owner', { paths: ['a'] });
    expect(await namesOn(narrow)).toEqual(['in a']);
    for (const name of ['in b', 'with a copy']) {
      for (const call of ['openWorkspace', 'exportWorkspace', 'deleteWorkspace']) {
        expect(await codeOf(narrow[call](name))).toBe('forbidden');
      }
      expect(await codeOf(narrow.saveWorkspace(name, {}, { overwrite: true }))).toBe('already-exists');
    }
    const file = await owner.exportWorkspace('in b');
    expect(await codeOf(narrow.importWorkspace(file, { name: 'mine' }))).toBe('forbidden');
    await narrow.saveWorkspace('own copy', await everything(narrow));
    await expectEverything(await narrow.openWorkspace('own copy'));
    expect(await namesOn(await clientFor('owner', { paths: ['a/ramp.nrrd'] }))).toEqual(['in a']);
  });

  test('who may only open them with a token for reading', async () => {
    const reader = await clientFor('owner', { readOnly: true });
    await expectEverything(await reader.openWorkspace('with a copy'));
    expect(await codeOf(reader.saveWorkspace('new', {}))).toBe('forbidden');
    expect(await codeOf(reader.deleteWorkspace('in a'))).toBe('forbidden');
  });

  test('where the daemon has a state folder', async () => {
    const { code, message } = await failureOf((await (await daemonWith()).newClient()).saveWorkspace('a', {}));
    expect([code, message]).toEqual(['invalid-state', expect.stringContaining('--state')]);
  });
});

describe('an exported workspace', async () => {
  await server.saveWorkspace('travelling', await everything(server));
  const file = Buffer.from(await server.exportWorkspace('travelling'));
  if (process.env.WRITE_SAMPLE) writeFileSync(new URL('samples/workspace-1.voxcast', import.meta.url), file);
  const target = elsewhere.server;

  test('opens on another daemon, and replaces nothing unasked', async () => {
    expect((await target.importWorkspace(file)).name).toBe('travelling');
    await expectEverything(await target.openWorkspace('travelling'));
    expect(await codeOf(target.importWorkspace(new Blob([file])))).toBe('already-exists');
    writeFiles(elsewhere.data, { 'work.voxcast': file });
    await target.importWorkspace('work.voxcast', { overwrite: true });
    await expectEverything(await target.openWorkspace('travelling'));
  });

  test('of version 1 opens whole', async () => {
    await target.importWorkspace(readFileSync(new URL('samples/workspace-1.voxcast', import.meta.url)), {
      name: 'sample',
    });
    await expectEverything(await target.openWorkspace('sample'));
  });

  test('is refused if it is damaged anywhere, and leaves what was there', async () => {
    await target.saveWorkspace('kept', { data: 'as it was' });
    const places = Array.from({ length: 12 }, (_, at) => Math.floor((at * (file.length - 1)) / 11));
    const flipped = places.map((at) => Buffer.from(file).fill(file[at] ^ 1, at, at + 1));
    for (const bad of [...flipped, ...places.map((at) => file.subarray(0, at)), Buffer.concat([file, Buffer.of(0)])]) {
      expect(await codeOf(target.importWorkspace(bad, { name: 'kept', overwrite: true }))).toBe('invalid-data');
    }
    expect((await target.openWorkspace('kept')).data).toBe('as it was');
  });

  test('cannot name files, or lead out of the data folder', async () => {
    const { manifest } = await decodeHead([file]);
    const [scan] = manifest.volumes;
    const bare = { ...manifest, name: 'made up', volumes: [], segmentations: [], lists: [], parts: [] };
    const fileOf = (change, version = 1) =>
      buffer(encodeContainer('workspace', { version, manifest: { ...bare, ...change }, data: '1' }));
    const outside = { lists: [{ key: 'a', part: '../../x' }], parts: [{ ...manifest.parts[0], id: '../../x' }] };
    for (const change of [outside, { lists: manifest.lists }, { volumes: [scan, scan] }]) {
      expect(await codeOf(target.importWorkspace(await fileOf(change)))).toBe('invalid-data');
    }
    expect(await codeOf(target.importWorkspace(await fileOf({}, 2)))).toBe('unsupported-version');
    await target.importWorkspace(await fileOf({ volumes: [{ ...scan, source: { path: join(data, 'a/ramp.nrrd') } }] }));
    expect(await codeOf(target.openWorkspace('made up'))).toBe('forbidden');
  });
});
