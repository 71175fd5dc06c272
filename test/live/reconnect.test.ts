import { execFile } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { LinkProxy } from '../../bench/link-proxy.js';
import { connect, Matrix44, RenderFlags, RenderQueue } from '../../client-sdk/index.js';
import { createServer } from '../../server/index.js';
import { failureOf, startDaemon } from '../support/daemon.js';
import { ball, GREY_SLICE, middleGrey, next, RAW_FRAMES, record, writeCube } from './support.js';

const { port, data, token } = await startDaemon();
const other = await startDaemon({ data, token });
const cube = (name, value) => writeCube(data, name, ball(value));
const whenBack = (queue) => next(queue, 'connection', ({ state }) => state === 'connected');

async function connectByProxy(options = {}) {
  const proxy = new LinkProxy(port);
  const url = await proxy.listen();
  const server = await connect(url, { token, ...options });
  onTestFinished(() => server.close().then(() => proxy.close()));
  /** Has the client go on with a daemon that knows nothing of it. */
  const failOver = (queue) => {
    proxy.targetPort = proxy.targetPort === port ? other.port : port;
    proxy.cut();
    return whenBack(queue);
  };
  return { proxy, server, failOver, url };
}

async function show(server, volume) {
  const queue = new RenderQueue(RAW_FRAMES);
  queue.setRenderParams(GREY_SLICE);
  return queue.init(server, volume);
}

test('cut planes, shadows, stereo and the functions of labels come back', async () => {
  const { server, failOver } = await connectByProxy();
  const queue = await show(server, await server.loadRawFiles(cube('cut.raw', 100)));
  const points = [0, 100].map((value) => ({ value, opacity: 1, color: [1, 2, 3] }));
  const fields = { cutPlanes: [{ plane: [1, 0, 0, -5] }], interpolation: 'cubic', shadows: 0.5, stereoMode: 'left' };
  queue.setRenderParams(fields);
  for (const index of [1, 2]) {
    queue.setTransferFunction(index, [{ points }]);
    await queue.renderFinal();
  }
  await failOver(queue);
  expect(middleGrey(await queue.renderFinal())).toBe(0);
  const transferFunctions = [1, 2].map((index) => ({ index, ranges: [{ points }] }));
  expect(await queue.getRenderEngineContext().getRenderParams()).toMatchObject({ ...fields, transferFunctions });
});

test('a fused overlay comes back', async () => {
  const { server, failOver } = await connectByProxy();
  const queue = await show(server, await server.loadRawFiles(cube('under.raw', 100)));
  const overlay = await server.loadRawFiles(cube('over.raw', 40));
  await queue.getRenderEngineContext().setFusion(overlay, { colorMap: 'grey', window: [0, 255], mode: 'add' });
  expect((await failOver(queue)).lost).toEqual([]);
  expect(middleGrey(await queue.renderFinal())).toBe(120);
});

test('a curved MPR path comes back', async () => {
  const { server, failOver } = await connectByProxy();
  const queue = await show(server, await server.loadRawFiles(writeCube(data, 'aside.raw', ball(90, [11, 0, 0], 3))));
  await queue.setCurvedMPRPath([-5, 5].map((y) => Matrix44.createTranslateMatrix(11, y, 0)));
  expect((await failOver(queue)).lost).toEqual([]);
  expect(middleGrey(await queue.renderFinal())).toBe(90);
});

test('after a restart of the daemon the picture is the same, and changes made meanwhile arrive', async () => {
  let daemon = createServer({ port: 0, threads: 1, data, token });
  onTestFinished(() => daemon.close());
  const address = await daemon.listen();
  const server = await connect(address.url, { token });
  onTestFinished(() => server.close());
  const queue = await show(server, await server.loadRawFiles(cube('restart.raw', 100)));
  queue.setRenderParams({ zoom: 3, flags: RenderFlags.UseSlabMip });
  const before = await queue.renderFinal();
  const states = record(queue, 'connection');

  await Promise.all([next(queue, 'connection'), daemon.close()]);
  expect((await failureOf(server.listPresets())).code).toBe('disconnected');
  queue.setRenderParams({ slabThickness: 7 });
  const asked = queue.renderFinal();
  daemon = createServer({ port: address.port, threads: 1, data, token });
  await daemon.listen();

  const after = await asked;
  expect(after.data).toEqual(before.data);
  expect(after.params).toEqual({ ...before.params, slabThickness: 7 });
  expect(states).toMatchObject([{ state: 'reconnecting' }, { state: 'connected', lost: [] }]);
});

test('a change that was on its way when the link broke is not lost', async () => {
  const { server, proxy } = await connectByProxy();
  const queue = await show(server, await server.loadRawFiles(cube('inflight.raw', 100)));
  proxy.stall();
  queue.setRenderParams({ renderRangeMax: 510 });
  const asked = queue.renderFinal();
  proxy.cut();
  expect(middleGrey(await asked)).toBe(50);
});

test('volumes, octrees and plain engines keep working, time after time', async () => {
  const { server, failOver } = await connectByProxy();
  const volume = await server.finishJobLoadRawFiles(await server.startJobLoadRawFiles(cube('job.raw', 70)));
  const octree = await server.createOctree(volume);
  const engine = await server.createRenderEngine(GREY_SLICE);
  await engine.setVolumeData(volume, octree);
  const queue = await show(server, volume);

  for (const value of [110, 120]) {
    const added = await server.loadRawFiles(cube(`added-${value}.raw`, value));
    expect((await failOver(queue)).lost).toEqual([]);
    expect(middleGrey(await engine.render())).toBe(70);
    expect([await volume.getVoxel([16, 16, 16]), await added.getVoxel([16, 16, 16])]).toEqual([70, value]);
    await engine.setVolumeData(volume, octree);
  }
});

test('a released volume comes back only while an engine shows it', async () => {
  const { server, failOver } = await connectByProxy();
  const [shown, dropped] = [await server.loadRawFiles(cube('a.raw', 80)), await server.loadRawFiles(cube('b.raw', 90))];
  const queue = await show(server, dropped);
  await queue.init(server, shown);
  await Promise.all([shown.releaseSessionResources(), dropped.releaseSessionResources()]);
  rmSync(join(data, 'b.raw'));

  expect((await failOver(queue)).lost).toEqual([]);
  expect(middleGrey(await queue.renderFinal())).toBe(80);
  expect((await failureOf(shown.getVoxel([0, 0, 0]))).code).toBe('not-found');
});

test('the phase that was held is held again', async () => {
  const { server, failOver } = await connectByProxy();
  const volumes = await Promise.all([10, 20, 30].map((value) => server.loadRawFiles(cube(`t${value}.raw`, value))));
  const queue = await (await show(server, volumes[0])).init4D(server, volumes);
  await queue.getRenderEngineContext().setPhase(2);
  await failOver(queue);
  expect(middleGrey(await queue.renderFinal())).toBe(30);

  await queue.init(server, volumes[1]);
  expect((await failOver(queue)).lost).toEqual([]);
  expect(middleGrey(await queue.renderFinal())).toBe(20);
});

test('files that have changed or gone are reported, and never shown in place of the old', async () => {
  const { server, failOver } = await connectByProxy();
  const changed = await server.loadRawFiles(cube('changed.raw', 100));
  const gone = await server.loadRawFiles(cube('gone.raw', 100));
  const kept = await server.loadRawFiles(cube('kept.raw', 60));
  const queue = await show(server, changed);
  // The same grid and the same range of values.
  writeCube(data, 'changed.raw', ball(100, [0, 0, 0], 12));
  rmSync(join(data, 'gone.raw'));

  const { lost } = await failOver(queue);
  expect(lost.map(({ resource }) => [changed, gone].indexOf(resource))).toEqual([0, 1]);
  expect(lost.map(({ error }) => error.code)).toEqual(['invalid-data', 'not-found']);
  expect(queue.getVolumeData()).toBeNull();
  expect((await failureOf(queue.renderFinal())).code).toBe('invalid-state');
  expect((await failureOf(queue.init(server, changed))).message).toMatch(/has changed/);

  await queue.init(server, kept);
  expect(middleGrey(await queue.renderFinal())).toBe(60);
  expect((await failOver(queue)).lost).toEqual([]);
});

test('what the client had sent is reported as lost', async () => {
  const { server, failOver } = await connectByProxy();
  const dataset = cube('sent.raw', 100);
  const made = await server.createVolume(new Int16Array(8), { dimension: [2, 2, 2], spacing: [1, 1, 1] });
  const header = 'NRRD0004\ntype: short\ndimension: 3\nsizes: 32 32 32\nendian: little\nencoding: raw\n\n';
  const file = Buffer.concat([Buffer.from(header), readFileSync(join(data, 'sent.raw'))]);
  const upload = await server.uploadFiles([{ name: 'sent.nrrd', data: file }]);
  const uploaded = await server.loadVolume(upload.path);
  const queue = await show(server, await server.loadRawFiles(dataset));

  const { lost } = await failOver(queue);
  expect(lost.map(({ resource }) => [made, upload, uploaded].indexOf(resource))).toEqual([0, 1, 2]);
  expect(middleGrey(await queue.renderFinal())).toBe(100);
});

test('however often the link breaks, in mid-restore too, the last state arrives', async () => {
  const { server, proxy } = await connectByProxy();
  const queue = await show(server, await server.loadRawFiles(cube('storm.raw', 100)));
  const errors = record(queue, 'error');
  proxy.conditions = { roundTripMs: 10 };
  for (let step = 1; step <= 150; step++) {
    queue.setRenderParams(step % 2 ? { zoom: step } : { renderRangeMax: 360 + step });
    if (Math.sqrt(step) % 1 === 0 && step % 3 > 0) proxy.cut();
    await sleep(10);
  }
  const frame = await queue.renderFinal();
  expect([frame.params.zoom, middleGrey(frame), errors]).toEqual([149, 50, []]);
  expect(queue.getRenderParams()).toEqual(frame.params);
});

test('a job does not outlast the connection, and its number names nothing new', async () => {
  const { server, failOver } = await connectByProxy();
  const job = await server.startJobScan('demo:torso');
  await failOver(await show(server, await server.loadRawFiles(cube('c.raw', 1))));
  await server.startJobScan('demo:torso');
  expect((await failureOf(server.getJobInfo(job))).code).toBe('not-found');
});

test('a link that dies without a word is noticed', async () => {
  const { server, proxy } = await connectByProxy({ timeoutMs: 1000 });
  const queue = await show(server, await server.loadRawFiles(cube('silent.raw', 100)));
  const broken = next(queue, 'connection');
  proxy.stall();
  expect((await broken).reason.message).toMatch(/stopped answering/);
  expect(middleGrey(await queue.renderFinal())).toBe(100);
});

test('it gives up when the time is over, and when the daemon refuses the token', async () => {
  const stranger = await startDaemon({ threads: 1 });
  for (const [code, reconnectTimeoutMs] of [
    ['disconnected', 200],
    ['unauthorized', Infinity],
  ]) {
    const { server, proxy } = await connectByProxy({ reconnectTimeoutMs });
    const queue = await show(server, await server.loadRawFiles(cube('d.raw', 1)));
    Object.assign(proxy, { isDown: code === 'disconnected', targetPort: stranger.port }).cut();
    expect((await failureOf(queue.renderFinal())).code).toBe(code);
    expect((await server.closed).code).toBe(code);
  }
});

test('releasing the last queue ends the attempts', async () => {
  const { server, proxy } = await connectByProxy();
  const queue = await show(server, await server.loadRawFiles(cube('e.raw', 1)));
  Object.assign(proxy, { isDown: true }).cut();
  await next(queue, 'connection');
  await queue.releaseSessionResources();
  expect((await server.closed).code).toBe('disconnected');
});

test('a script with no queue is told that its daemon died, and exits', async () => {
  const { url, proxy } = await connectByProxy();
  const script = `
    import { connect } from 'voxcast/client';
    const server = await connect('${url}', { token: '${token}' });
    console.log('in');
    await server.closed;
    await server.listPresets().catch((error) => console.log(error.code));`;
  const run = promisify(execFile)(process.execPath, ['--input-type=module', '-e', script]);
  run.child.stdout.once('data', () => proxy.cut());
  expect((await run).stdout).toBe('in\ndisconnected\n');
});
