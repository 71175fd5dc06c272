import { expect, onTestFinished, test } from 'vitest';
import { LinkProxy } from '../../bench/link-proxy.js';
import { connect, RenderQueue } from '../../client-sdk/index.js';
import { ball, GREY_SLICE, next, nextFinal, RAW_FRAMES, writeCube } from '../live/support.js';
import { startDaemon } from '../support/daemon.js';
import { pixelAt } from '../support/pictures.js';
import { cameraAt, countPixels, square } from './support.js';

// The daemon forgets a client at once, so what comes back has been restored.
const { port, data, token } = await startDaemon({ resumeSeconds: 0 });

async function start() {
  const proxy = new LinkProxy(port);
  const server = await connect(await proxy.listen(), { token });
  onTestFinished(() => server.close().then(() => proxy.close()));
  const volume = await server.loadRawFiles(writeCube(data, 'ball.raw', ball(100)));
  const queue = new RenderQueue(RAW_FRAMES);
  queue.setRenderParams({ ...GREY_SLICE, transform: cameraAt(0), zoom: 1 });
  const reconnect = () => (proxy.cut(), next(queue, 'connection', ({ state }) => state === 'connected'));
  return { server, volume, queue, proxy, reconnect };
}

test('a queue takes polygons before it starts, and then shows the newest unasked', async () => {
  const { server, volume, queue } = await start();
  const list = await server.createVertexCallList(square(0));
  const show = (color) => queue.setRenderParams({}, { lists: [{ list, color, lighting: false }] });
  show([1, 2, 3]);
  await queue.init(server, volume);
  expect(pixelAt(await queue.renderFinal(), 32, 32)).toEqual([1, 2, 3]);
  for (let red = 0; red <= 200; red++) show([red, 0, 0]);
  expect(() => show([999, 0, 0])).toThrow(/color/);
  void list.releaseSessionResources();
  expect(pixelAt(await nextFinal(queue), 32, 32)).toEqual([200, 0, 0]);
});

test('surfaces and files come back after a lost connection, and so does a change that was on its way', async () => {
  const { server, volume, queue, proxy, reconnect } = await start();
  await queue.init(server, volume);
  const surface = await volume.extractSurface({ threshold: 50 });
  await (await server.createVertexCallList(square(0, 2))).save('square.obj', { volume });
  const file = await server.loadVertexCallList('square.obj');
  queue.setRenderParams({ zoom: 2 }, { lists: [{ list: surface, color: [255, 0, 0] }, file] });
  const before = await queue.renderFinal();
  expect(countPixels(before, (red, green) => red > green)).toBeGreaterThan(100);
  await reconnect();
  expect((await queue.renderFinal()).data).toEqual(before.data);

  proxy.stall();
  queue.setRenderParams({}, { lists: [] });
  const asked = queue.renderFinal();
  await reconnect();
  expect(countPixels(await asked, (red, green) => red > green)).toBe(0);
});

test('a list made from arrays is reported lost, and the parameters set with it are kept', async () => {
  const { server, volume, queue, reconnect } = await start();
  await queue.init(server, volume);
  const list = await server.createVertexCallList(square(0));
  queue.setRenderParams({ renderRangeMax: 510 }, { lists: [list] });
  await queue.renderFinal();
  const { lost } = await reconnect();
  expect(lost.map(({ resource }) => resource)).toEqual([list]);
  expect(pixelAt(await queue.renderFinal(), 32, 32)).toEqual([50, 50, 50]);
  expect(() => queue.setRenderParams({}, { lists: [list] })).toThrow(/was lost/);
});
