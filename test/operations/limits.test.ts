import { readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { limitsSchema } from '../../server/api/limits.js';
import { bytesNeeded, SPARE_SCRATCH_BYTES } from '../../server/volumes/layout.js';
import { nrrdOf } from '../formats/support/grids.js';
import { COLUMNS, ROWS, SLICES } from '../formats/support/phantom.js';
import { failureOf, scratchFolder } from '../support/daemon.js';
import { daemonWith, eventually, openWire, ROOT, slowLoader, writeFiles } from './support.js';

const MIB = 2 ** 20;
const data = scratchFolder();
writeFiles(data, { 'a.nrrd': nrrdOf(), 'b.nrrd': nrrdOf(), 'c.nrrd': nrrdOf(), 'x.slow': 'x', 'huge.raw': '' });
const past = (limit) => ({ code: 'limit-exceeded', details: { limit } });

test('docs/limits.md states every limit with its default', () => {
  const page = readFileSync(join(ROOT, 'docs/limits.md'), 'utf8');
  for (const [name, value] of Object.entries(limitsSchema.parse({}))) {
    const stated = new RegExp(`^\\| \`${name}\` \\| ([\\d,]+)(%| MiB| GiB)?`, 'm').exec(page);
    const unit = { ' MiB': MIB, ' GiB': 1024 * MIB }[stated?.[2]] ?? 1;
    if (stated?.[2] !== '%') expect([name, Number(stated?.[1].replaceAll(',', '')) * unit]).toEqual([name, value]);
  }
});

test('a message that is too deep or too full fails alone, and one that is too large ends its connection', async () => {
  const wire = await openWire(await daemonWith({ limits: { messageBytes: 2 * MIB, messageValues: 1000 } }));
  const nested = Array.from({ length: 40 }).reduce((inner) => [inner], 0);
  expect((await wire.ask('ping', { nested })).error).toMatchObject(past('messageDepth'));
  expect((await wire.ask('ping', { many: Array(1001).fill(0) })).error).toMatchObject(past('messageValues'));
  await wire.call('ping');
  wire.socket.send(Buffer.alloc(2 * MIB + 1));
  await wire.closed;
  expect(wire.unasked.at(-1)).toMatchObject({ type: 'refusal', error: past('messageBytes') });
});

test("requests past the rate are refused, but not a release, another client's, or a later one", async () => {
  const daemon = await daemonWith({ limits: { requestsPerSecond: 5 } });
  const [hasty, calm] = [await openWire(daemon), await openWire(daemon)];
  const { engine } = await hasty.call('createRenderEngine');
  const replies = Array.from({ length: 600 }, () => hasty.ask('ping'));
  await Promise.all([hasty.call('release', { handle: engine }), calm.call('ping')]);
  const refused = (await Promise.all(replies)).filter(({ error }) => error);
  expect(refused.length).toBeGreaterThan(400);
  expect(refused[0].error).toMatchObject(past('requestsPerSecond'));
  await eventually(() => hasty.call('ping'));
});

test('connections, engines and handles are counted, and come back when released', async () => {
  const { newClient } = await daemonWith({ data, limits: { connections: 2, engines: 2, handles: 3 } });
  const [first, second] = [await newClient(), await newClient()];
  expect(await failureOf(newClient())).toMatchObject(past('connections'));
  const [engine] = [await first.createRenderEngine(), await first.createRenderEngine()];
  expect(await failureOf(first.createRenderEngine())).toMatchObject(past('engines'));
  await first.loadVolume('a.nrrd');
  expect(await failureOf(first.loadVolume('b.nrrd'))).toMatchObject(past('handles'));
  await second.createRenderEngine();
  await engine.releaseSessionResources();
  await first.createRenderEngine();
  await second.close();
  await eventually(newClient);
});

test('jobs, calls and HTTP renders that are under way are counted', async () => {
  const { loaders, begun, proceed } = slowLoader();
  const daemon = await daemonWith({ data, loaders, limits: { jobs: 1, calls: 2, httpRenders: 1 } });
  const picture = daemon.get('/render?path=x.slow&size=8');
  await begun;
  const refused = await daemon.get('/render?path=a.nrrd');
  expect([refused.status, (await refused.json()).error]).toMatchObject([429, past('httpRenders')]);
  expect(refused.headers.get('retry-after')).toBe('1');

  const { call, ask } = await openWire(daemon);
  const start = () => ask('startJob', { method: 'loadVolume', args: { path: 'x.slow' } });
  const { result } = await start();
  expect((await start()).error).toMatchObject(past('jobs'));
  await call('cancelJob', result);
  expect((await start()).error).toBeUndefined();
  const loads = [call('loadVolume', { path: 'x.slow' }), call('loadVolume', { path: 'x.slow' })];
  expect((await ask('ping')).error).toMatchObject(past('calls'));
  proceed();
  await Promise.all(loads);
  expect((await picture).status).toBe(200);
});

test("a connection's uploads are counted together, before any byte is sent", async () => {
  const { ask, call } = await openWire(await daemonWith({ limits: { uploadBytes: 1000 } }));
  const begin = () => ask('beginUpload', { files: [{ name: 'a', size: 600 }] });
  const both = await Promise.all([begin(), begin()]);
  expect(both.flatMap(({ error }) => error ?? [])).toMatchObject([past('uploadBytes')]);
  await call('release', { handle: both.find(({ result }) => result).result.upload });
  expect((await begin()).error).toBeUndefined();
});

test('a frame that would hold too much is refused, and the next is drawn', async () => {
  const server = await (await daemonWith({ data, limits: { frameBytes: MIB } })).newClient();
  const engine = await server.createRenderEngine({ renderImageSize: { width: 1024, height: 1024 } });
  await engine.setVolumeData(await server.loadVolume('a.nrrd'));
  expect(await failureOf(engine.render())).toMatchObject(past('frameBytes'));
  await engine.setRenderParams({ renderImageSize: { width: 400, height: 400 } });
  for (let round = 0; round < 3; round++) await engine.render({ compression: 'jpeg' });
});

describe('the memory budget', () => {
  const memoryBytes = 2.5 * (bytesNeeded([COLUMNS, ROWS, SLICES], 1) - SPARE_SCRATCH_BYTES);
  const withRoomForTwo = () => daemonWith({ data, limits: { memoryBytes }, cache: { seconds: 600 } });

  test('refuses with the bytes needed while all is in use, and charges a shared volume once', async () => {
    const { newClient, metric } = await withRoomForTwo();
    const [server, other] = [await newClient(), await newClient()];
    await Promise.all([server.loadVolume('a.nrrd'), server.loadVolume('b.nrrd'), other.loadVolume('a.nrrd')]);
    const used = await metric('voxcast_memory_used_bytes');
    const failure = await failureOf(other.loadVolume('c.nrrd'));
    expect(failure.details).toEqual({
      limit: 'memoryBytes',
      maximum: memoryBytes,
      bytesNeeded: used / 2,
      bytesAvailable: memoryBytes - used,
    });
    expect(failure.message).toContain(`${used / 2} bytes`);
    await server.close();
    await eventually(() => other.loadVolume('c.nrrd'));
  });

  test('tells HTTP clients to try again only for what could fit', async () => {
    const { newClient, get } = await daemonWith({
      data,
      limits: { memoryBytes: memoryBytes / 2, frameBytes: 2 ** 20 },
    });
    const answerTo = async (query) => {
      const { status, headers } = await get(`/render?${query}`);
      return [status, headers.get('retry-after')];
    };
    expect(await answerTo('path=demo:torso')).toEqual([413, null]);
    expect(await answerTo('path=a.nrrd&size=1024')).toEqual([413, null]);
    await (await newClient()).loadVolume('a.nrrd');
    expect(await answerTo('path=b.nrrd&size=8')).toEqual([429, '1']);
  });

  test('holds one phantom for all clients', async () => {
    const { newClient, metric } = await daemonWith();
    await (await newClient()).loadVolume('demo:torso');
    const used = await metric('voxcast_memory_used_bytes');
    await (await newClient()).loadVolume('demo:torso');
    expect(await metric('voxcast_memory_used_bytes')).toBe(used);
  });

  test('evicts only as much as it needs, and nothing for what could never fit', async () => {
    const { newClient, metric } = await withRoomForTwo();
    const server = await newClient();
    for (const path of ['a.nrrd', 'b.nrrd']) await (await server.loadVolume(path)).releaseSessionResources();
    const huge = { dimension: [512, 512, 512], spacing: [1, 1, 1], files: [{ fileName: 'huge.raw', numBits: 8 }] };
    truncateSync(join(data, 'huge.raw'), 512 ** 3);
    expect(await failureOf(server.loadRawFiles(huge))).toMatchObject(past('memoryBytes'));
    expect(await metric('voxcast_shared_volumes')).toBe(2);
    await server.loadVolume('c.nrrd');
    expect(await metric('voxcast_shared_volumes')).toBe(2);
    expect(await metric('voxcast_memory_unused_bytes')).toBe((await metric('voxcast_memory_used_bytes')) / 2);
  });

  test('counts created volumes, labels and the working memory of an operation', async () => {
    const grid = { dimension: [64, 64, 64], spacing: [1, 1, 1] };
    async function labelled(daemon) {
      const { call } = await openWire(daemon);
      const { incoming } = await call('beginVolume', { ...grid, type: 'uint8' });
      await call('writeVolume', { incoming, data: new Uint8Array(64 ** 3) });
      const { volume } = await call('finishVolume', { incoming });
      return { call, volume, ...(await call('createSegmentation', { volume })) };
    }
    const roomy = await daemonWith();
    const dilate = ({ call, segmentation }) => call('dilateLabel', { segmentation, label: 1, radiusMm: 1 });
    const free = await labelled(roomy);
    const memoryBytes = await roomy.metric('voxcast_memory_used_bytes');
    await dilate(free);
    expect(await roomy.metric('voxcast_memory_used_bytes')).toBe(memoryBytes);

    const full = await labelled(await daemonWith({ limits: { memoryBytes } }));
    expect(await failureOf(dilate(full))).toMatchObject(past('memoryBytes'));
    expect(await failureOf(full.call('createSegmentation', { volume: full.volume }))).toMatchObject(
      past('memoryBytes'),
    );
  });
});
