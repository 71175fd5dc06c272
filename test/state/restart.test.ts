import {
  existsSync,
  mkdirSync,
  readFileSync,
  rmSync,
  statSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { nrrdOf } from '../formats/support/grids.js';
import { next, writeCube } from '../live/support.js';
import { eventually } from '../operations/support.js';
import { behindProxy, contentsOf, CUBE, data, filesIn, labelledCube, newStateFolder, whenBack } from './support.js';

const GRID = { dimension: [4, 4, 4], spacing: [1, 1, 1] };
const ramp = (step) => Float32Array.from({ length: 64 }, (_, at) => at * step);
const whenPersistence = (server, state) => next(server, 'persistence', (now) => now.state === state);

test('all that cannot be made again from files outlasts restarts, and goes once nothing needs it', async () => {
  const state = newStateFolder();
  const site = await behindProxy({ state });
  const server = await site.newClient();
  expect(server.persistence).toEqual({ state: 'on' });
  const segmentation = await labelledCube(server);
  const surface = await segmentation.extractSurface({ label: 1 });
  const upload = await server.uploadFiles([{ name: 'in/a.nrrd', data: nrrdOf() }]);
  const passing = await server.uploadFiles([{ name: 'b.nrrd', data: nrrdOf() }]);
  const uploaded = await server.loadVolume(passing.path);
  await passing.releaseSessionResources();
  const array = await server.createVolume(ramp(0.37), GRID);
  const filtered = await array.filter({ type: 'threshold', min: 5 });
  const onArray = await server.createSegmentation(array);
  await array.releaseSessionResources();
  const job = await onArray.startJobThreshold({ min: 10, label: 3 });
  const look = async () => [
    await contentsOf(segmentation),
    await contentsOf(onArray),
    await surface.getArrays(),
    await Promise.all([uploaded, filtered].map((volume) => volume.getHistogram())),
    (await server.scan(upload.path)).map(({ dimension }) => dimension),
  ];
  const before = await look();

  for (let round = 0; round < 2; round++) {
    expect(await site.restart(server)).toEqual({ state: 'connected', lost: [] });
    expect(await look()).toEqual(before);
  }
  expect((await onArray.finishJobThreshold(job)).voxels).toBe(36);
  expect(await segmentation.redo()).toBe(true);
  expect((await segmentation.getLabels()).at(-1)).toMatchObject({ name: 'Removed', hidden: true });
  while (await segmentation.undo());
  expect((await segmentation.getLabels())[0].voxels).toBe(32 ** 3);

  for (const each of [segmentation, surface, upload, uploaded, filtered, onArray]) await each.releaseSessionResources();
  await eventually(() => expect(filesIn(state)).toEqual([]));
});

test('labels that came from a workspace outlast a restart with their later edits, and without the workspace', async () => {
  const site = await behindProxy({ state: newStateFolder() });
  const server = await site.newClient();
  const saved = await labelledCube(server);
  await server.saveWorkspace('case', { volumes: { scan: saved.volume }, segmentations: { saved } });
  const opened = (await server.openWorkspace('case')).segmentations.saved;
  await server.deleteWorkspace('case');
  await opened.erode({ label: 1, radiusMm: 1 });
  const before = await contentsOf(opened);

  expect((await site.restart(server)).lost).toEqual([]);
  expect(await contentsOf(opened)).toEqual(before);
  await opened.undo();
  expect(await opened.getLabels()).toEqual(await saved.getLabels());
});

test('an upload that a restart has cut starts again', async () => {
  const site = await behindProxy({ state: newStateFolder() });
  const server = await site.newClient();
  const [progress, restarts] = [[], []];
  const onProgress = (now) => progress.push(now) === 2 && restarts.push(site.restart(server));
  const files = [
    { name: 'a.nrrd', data: nrrdOf() },
    { name: 'padding', data: new Uint8Array(12 << 20) },
  ];
  const upload = await server.uploadFiles(files, { onProgress });
  await Promise.all(restarts);
  expect(await server.scan(`${upload.path}/a.nrrd`)).toHaveLength(1);
  expect(progress).toEqual(progress.toSorted((a, b) => a - b));
});

test('a daemon that has lost its client to another does not bring back old labels', async () => {
  const site = await behindProxy({ state: newStateFolder() });
  const server = await site.newClient();
  const segmentation = await labelledCube(server);
  const first = site.port;
  await site.start();
  for (const port of [site.port, first, site.port]) {
    await segmentation.dilate({ label: 1, radiusMm: 1 });
    const [before, back] = [await contentsOf(segmentation), whenBack(server)];
    Object.assign(site.proxy, { targetPort: port }).cut();
    expect((await back).lost).toEqual([]);
    expect(await contentsOf(segmentation)).toEqual(before);
  }
});

test('labels are never laid over a scan that has changed, even in one voxel', async () => {
  const site = await behindProxy({ state: newStateFolder() });
  const server = await site.newClient();
  const write = (value) =>
    writeCube(data, 'changing.raw', (x, y, z) => (x === 0.5 && y === 0.5 && z === 0.5 ? value : x));
  const segmentation = await server.createSegmentation(await server.loadRawFiles(write(1)));
  const { lost } = await site.restart(server, () => write(2));
  expect(lost.find(({ resource }) => resource === segmentation).error.code).toBe('invalid-data');
});

test.each(['head', 'layer'])('a torn %s costs only its own edit, and that is reported', async (kind) => {
  const state = newStateFolder();
  const site = await behindProxy({ state });
  const server = await site.newClient();
  const segmentation = await labelledCube(server);
  const before = await contentsOf(segmentation);
  const old = new Map(filesIn(state).map((path) => [path, readFileSync(path)]));
  await segmentation.erode({ label: 1, radiusMm: 1 });
  const torn = filesIn(state).find(
    (path) => basename(path).startsWith(kind) && !old.get(path)?.equals(readFileSync(path)),
  );

  const { lost } = await site.restart(server, () => truncateSync(torn, statSync(torn).size - 5));
  expect(lost).toMatchObject([{ resource: { handle: segmentation.handle }, error: { details: { editsLost: true } } }]);
  expect(await contentsOf(segmentation)).toEqual(before);
  await segmentation.clear();
  const after = await contentsOf(segmentation);
  expect((await site.restart(server)).lost).toEqual([]);
  expect(await contentsOf(segmentation)).toEqual(after);
});

test('a long history is merged, so its files stay few and still give the same labels', async () => {
  const state = newStateFolder();
  const site = await behindProxy({ state });
  const server = await site.newClient();
  const segmentation = await server.createSegmentation(await server.loadRawFiles(CUBE));
  await Promise.all(
    Array.from({ length: 160 }, (_, n) => segmentation.threshold({ max: 200 - n, label: 1 + (n % 9) })),
  );
  for (let n = 0; n < 50; n++) await segmentation.undo();
  await eventually(async () => {
    await segmentation.setLabelStyle(1, { name: 'Outer' });
    expect(filesIn(state).length).toBeLessThan(110);
  });
  const before = await contentsOf(segmentation);
  await site.restart(server);
  expect(await contentsOf(segmentation)).toEqual(before);
});

test('a folder that cannot be written gives a warning, and work is kept as soon as it can be', async () => {
  // A file in the folder's way fails every write, also for root.
  const blocked = join(newStateFolder(), 'blocked');
  writeFileSync(blocked, '');
  const site = await behindProxy({ state: join(blocked, 'state') });
  const server = await site.newClient();
  expect(server.persistence).toMatchObject({ state: 'failing', reason: { code: 'unavailable' } });
  expect(server.persistence.reason.message).toMatch(/^Work is not being kept/);
  const segmentation = await labelledCube(server);
  const array = await server.createVolume(ramp(1), GRID);
  const before = await contentsOf(segmentation);
  expect(await site.metric('state_failing')).toBe(1);

  rmSync(blocked);
  await whenPersistence(server, 'on');
  expect((await site.restart(server)).lost).toEqual([]);
  expect([await contentsOf(segmentation), await array.getVoxel([3, 3, 3])]).toEqual([before, 63]);
});

test('at its size the folder warns, and sessions go by age and to make room', async () => {
  const state = newStateFolder();
  function leftSince(name, hours) {
    const [folder, time] = [join(state, 'sessions', name), new Date(Date.now() - hours * 3_600_000)];
    mkdirSync(join(folder, '1'), { recursive: true });
    writeFileSync(join(folder, '1', 'volume'), Buffer.alloc(40_000));
    utimesSync(folder, time, time);
    return folder;
  }
  const left = [leftSince('expired', 49), leftSince('old', 30), leftSince('recent', 0.1)];
  const server = await (await behindProxy({ state: { folder: state, bytes: 100_000, sessionDays: 2 } })).newClient();
  expect(left.map(existsSync)).toEqual([false, true, true]);
  const make = () => server.createVolume(new Int16Array(20_000), { dimension: [100, 100, 2], spacing: [1, 1, 1] });
  await make();
  expect([left.map(existsSync), server.persistence.state]).toEqual([[false, false, true], 'on']);

  const tooMuch = await make();
  expect(server.persistence).toMatchObject({ state: 'failing', reason: { details: { limit: 'state.bytes' } } });
  await Promise.all([whenPersistence(server, 'on'), tooMuch.releaseSessionResources()]);
});
