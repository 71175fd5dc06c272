import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { RenderQueue } from '../../client-sdk/index.js';
import { nrrdOf } from '../formats/support/grids.js';
import { GREY_SLICE, middleGrey, next, RAW_FRAMES } from '../live/support.js';
import { eventually, openWire, SECRET, sign } from '../operations/support.js';
import { failureOf } from '../support/daemon.js';
import { gatedLoader } from '../support/gated-loader.js';
import { openRawClient } from '../support/raw-client.js';
import {
  behindProxy,
  contentsOf,
  CUBE,
  data,
  filesIn,
  labelledCube,
  newStateFolder,
  TOKEN,
  whenBack,
} from './support.js';

const MIB = 2 ** 20;
const TRIANGLE = { positions: [0, 0, 0, 1, 0, 0, 0, 1, 0], triangles: [0, 1, 2] };

test('a dropped connection resumes with labels, arrays, meshes, jobs and live frames, without a state folder', async () => {
  const { loader, newFile } = gatedLoader();
  const { proxy, newClient, metric } = await behindProxy({ loaders: [loader] });
  const server = await newClient();
  const segmentation = await labelledCube(server);
  const before = await contentsOf(segmentation);
  const made = await server.createVolume(new Int16Array(8).fill(70), { dimension: [2, 2, 2], spacing: [9, 9, 9] });
  const mesh = await server.createVertexCallList(TRIANGLE);
  const queue = new RenderQueue(RAW_FRAMES);
  queue.setRenderParams(GREY_SLICE);
  await (await queue.init(server, made)).renderFinal();
  const file = newFile(data);
  const job = await server.startJobLoadVolume(file.name);
  await file.halfway;

  const back = whenBack(server);
  proxy.cut();
  await next(server, 'connection');
  queue.setRenderParams({ renderRangeMax: 510 });
  const meanwhile = queue.getRenderEngineContext().getRenderParams();
  expect(await back).toEqual({ state: 'connected', lost: [] });
  file.proceed();
  expect((await meanwhile).renderRangeMax).toBe(510);
  expect(middleGrey(await queue.renderFinal())).toBe(35);
  expect(await contentsOf(segmentation)).toEqual(before);
  expect([...(await mesh.getArrays()).positions]).toEqual(TRIANGLE.positions);
  expect((await server.finishJobLoadVolume(job)).params.dimension).toEqual([8, 8, 40]);
  expect([server.persistence, await metric('connections')]).toEqual([{ state: 'off' }, 1]);
});

test('an upload and an array go on where they were cut', async () => {
  const { proxy, newClient, metric } = await behindProxy();
  const server = await newClient();
  const cutAtEach = () => {
    const marks = [30, 60];
    return (progress) => progress > marks[0] && marks.shift() && proxy.cut();
  };
  const samples = Int16Array.from({ length: 4 * MIB }, (_, at) => at % 30_011);
  const volume = await server.createVolume(samples, {
    dimension: [256, 256, 64],
    spacing: [1, 1, 1],
    onProgress: cutAtEach(),
  });
  const upload = await server.uploadFiles([{ name: 'a.raw', data: samples }], { onProgress: cutAtEach() });
  const files = [{ fileName: `${upload.path}/a.raw`, numBits: 16, signed: true }];
  const loaded = await server.loadRawFiles({ dimension: [256, 256, 64], spacing: [1, 1, 1], files });
  for (const each of [volume, loaded]) {
    const values = await Promise.all([0, 20, 40, 63].map((k) => each.getVoxel([5, 0, k])));
    expect(values).toEqual([0, 20, 40, 63].map((k) => samples[65536 * k + 5]));
  }
  expect(await metric('calls_total{method="writeUpload",code="ok"}'.replace(/[{}]/g, '\\$&'))).toBe(8);
});

test('resuming takes the key and the same rights, and replaces the old connection at once', async () => {
  const { direct } = await behindProxy({ jwt: { secret: SECRET }, limits: { connections: 3 } });
  async function join(key, token) {
    const headers = { authorization: `Bearer ${token}` };
    const client = await openRawClient(direct, { subprotocols: ['voxcast.1', `session.${key}`], headers });
    return { ...client, welcome: await client.next() };
  }
  const ann = (rights = {}) => sign(rights, { sub: 'ann' });
  const first = await join('new', await ann());
  const { volume } = await first.call('loadRawFiles', CUBE);
  const { key } = first.welcome.session;

  expect((await join(key, 'wrong')).welcome.error.code).toBe('unauthorized');
  for (const token of [await sign({}, { sub: 'bob' }), await ann({ readOnly: true })]) {
    const other = await join(key, token);
    expect(other.welcome.session.resumed).toBe(false);
    expect((await failureOf(other.call('getVoxel', { volume, index: [0, 0, 0] }))).code).toBe('not-found');
  }
  // The daemon is now full.
  const second = await join(key, await ann());
  expect(second.welcome.session).toEqual({ key, resumed: true });
  await first.closed;
  expect(await second.call('getVoxel', { volume, index: [16, 16, 16] })).toBe(8);
});

test('close frees memory and files at once, and an absent client keeps its memory for resumeSeconds', async () => {
  const state = newStateFolder();
  const { proxy, newClient, metric } = await behindProxy({ state, resumeSeconds: 0.2, cache: { seconds: 0 } });
  const leaving = await newClient();
  await labelledCube(leaving);
  await leaving.close();
  await eventually(async () => expect([await metric('memory_used_bytes'), filesIn(state)]).toEqual([0, []]));

  const server = await newClient();
  const segmentation = await labelledCube(server);
  const before = await contentsOf(segmentation);
  Object.assign(proxy, { isDown: true }).cut();
  await eventually(async () => expect(await metric('memory_used_bytes')).toBe(0));
  proxy.isDown = false;
  expect(await contentsOf(segmentation)).toEqual(before);
});

test('an absent client gives way before another is refused, and gets all back when there is room again', async () => {
  const roomy = await behindProxy();
  await labelledCube(await roomy.newClient());
  // Room for one volume with its labels.
  const memoryBytes = (await roomy.metric('memory_used_bytes')) + MIB;
  const site = await behindProxy({ state: newStateFolder(), limits: { memoryBytes } });
  const [server, other] = [await site.newClient(), await site.newClient({}, site.direct)];
  const segmentation = await labelledCube(server);
  const before = await contentsOf(segmentation);
  expect((await failureOf(labelledCube(other))).code).toBe('limit-exceeded');
  async function leave() {
    Object.assign(site.proxy, { isDown: true }).cut();
    await eventually(async () => expect(await site.metric('absent_sessions')).toBe(1));
  }

  // First its labels go, and its session stays.
  await leave();
  await (await labelledCube(other)).releaseSessionResources();
  expect(await site.metric('absent_sessions')).toBe(1);
  site.proxy.isDown = false;
  expect(await contentsOf(segmentation)).toEqual(before);

  // Then its volumes do.
  await other.close();
  await leave();
  const third = await site.newClient({}, site.direct);
  await third.createSegmentation(await third.loadRawFiles({ ...CUBE, spacing: [2, 2, 2] }));
  expect(await site.metric('absent_sessions')).toBe(0);
  const back = whenBack(server);
  site.proxy.isDown = false;
  const refusals = 'calls_total\\{method="loadRawFiles",code="limit-exceeded"\\}';
  await eventually(async () => expect(await site.metric(refusals)).toBeGreaterThan(0));
  await third.close();
  expect((await back).lost).toEqual([]);
  expect(await contentsOf(segmentation)).toEqual(before);
});

test('undo steps are charged to the budget, and go with their labels', async () => {
  const { newClient, metric } = await behindProxy();
  const server = await newClient();
  const volume = await server.loadRawFiles(CUBE);
  const bare = await metric('memory_used_bytes');
  const segmentation = await server.createSegmentation(volume);
  const blank = await metric('memory_used_bytes');
  await segmentation.threshold({ max: 100, label: 1 });
  const stepBytes = (await metric('memory_used_bytes')) - blank;
  expect(stepBytes).toBeGreaterThan(100);
  await segmentation.releaseSessionResources();
  expect(await metric('memory_used_bytes')).toBe(bare);

  const tight = await (await behindProxy({ limits: { memoryBytes: blank + Math.floor(2.5 * stepBytes) } })).newClient();
  const labels = await tight.createSegmentation(await tight.loadRawFiles(CUBE));
  for (const label of [1, 2, 3, 4]) await labels.threshold({ max: 100, label });
  expect((await labels.getHistory()).undo).toHaveLength(2);
});

test('a drain lets an upload and the export of a mesh finish between their chunks', async () => {
  const { daemon, direct } = await behindProxy();
  const [uploader, exporter, idle] = await Promise.all([1, 2, 3].map(() => openWire({ url: direct, token: TOKEN })));
  const bytes = nrrdOf();
  const { upload } = await uploader.call('beginUpload', { files: [{ name: 'a.nrrd', size: bytes.length }] });
  const { volume } = await exporter.call('loadRawFiles', CUBE);
  const { list } = await exporter.call('extractSurface', { volume, threshold: 100 });
  const { pieceCount } = await exporter.call('readMesh', { list, piece: 0 });
  expect(pieceCount).toBeGreaterThan(1);

  const drained = daemon.drain();
  await idle.closed;
  for (let piece = 1; piece < pieceCount; piece++) await exporter.call('readMesh', { list, piece });
  await uploader.call('writeUpload', { upload, data: bytes });
  expect((await uploader.call('finishUpload', { upload })).path).toMatch(/^upload:/);
  await drained;
});

test('a token fetch that hangs ends neither a connection nor its return', async () => {
  const { proxy, newClient } = await behindProxy({ jwt: { secret: SECRET } });
  const lives = [4, 'hangs', 600, 'hangs', 600];
  function token() {
    const life = lives.shift();
    return life === 'hangs' ? new Promise(() => {}) : sign({}, { exp: Date.now() / 1000 + life });
  }
  const server = await newClient({ token, timeoutMs: 2000 });
  const volume = await server.loadRawFiles(CUBE);
  await eventually(() => expect(lives).toHaveLength(2));
  proxy.cut();
  expect(await volume.getVoxel([16, 16, 16])).toBe(8);
  expect(lives).toEqual([]);
});

test('the messages of release 1 get the answers that they got from it, and nothing of them is kept', async () => {
  const state = newStateFolder();
  const { direct, metric } = await behindProxy({ state, cache: { seconds: 0 } });
  const sample = JSON.parse(readFileSync(new URL('samples/released-client.json', import.meta.url), 'utf8'));
  const client = await openRawClient(direct, { subprotocols: sample.subprotocols });
  expect(await client.next()).toMatchObject({ type: 'welcome', protocol: 1 });
  for (const { request, reply } of sample.exchanges) {
    client.socket.send(Buffer.from(request, 'base64'));
    let message;
    do message = await client.next();
    while (message.type === 'stream' || message.type === 'progress');
    expect(Object.keys(message).sort()).toEqual(Object.keys(reply).sort());
    expect(message).toMatchObject(reply);
  }
  expect(filesIn(state)).toEqual([]);
  client.socket.terminate();
  await eventually(async () => expect(await metric('memory_used_bytes')).toBe(0));
});
