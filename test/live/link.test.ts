import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { LinkProxy } from '../../bench/link-proxy.js';
import { connect, RenderQueue } from '../../client-sdk/index.js';
import { decodeMessage, encodeMessage } from '../../shared/protocol/messages.js';
import { startDaemon } from '../support/daemon.js';
import { GREY_SLICE, nextFinal, record, writeCube } from './support.js';

const { daemon, port, data, token } = await startDaemon();
const noise = writeCube(
  data,
  'noise.raw',
  (x, y, z) => Math.abs(Math.sin(x * 12.9 + y * 78.2 + z * 37.7) * 4375) % 255,
);
const PICTURE = { ...GREY_SLICE, renderImageSize: { width: 256, height: 256 } };

async function showNoise(server, options) {
  onTestFinished(() => server.close());
  const queue = new RenderQueue(options);
  queue.setRenderParams(PICTURE);
  await queue.init(server, await server.loadRawFiles(noise));
  return queue;
}

async function overProxy(conditions, options) {
  const proxy = Object.assign(new LinkProxy(port), { conditions });
  onTestFinished(() => proxy.close());
  return { proxy, queue: await showNoise(await connect(await proxy.listen(), { token }), options) };
}

/** A queue whose messages pass by `tap`, which may hold back those from the client. */
async function tapped(tap, options) {
  const channel = daemon.openChannel();
  const server = await connect({
    close: channel.close,
    send: (bytes) => tap.fromClient(decodeMessage(bytes), (message) => channel.send(encodeMessage(message))),
    listen: ({ onMessage, onClose }) =>
      channel.listen({ onClose, onMessage: (bytes) => (tap.fromDaemon?.(decodeMessage(bytes)), onMessage(bytes)) }),
  });
  return showNoise(server, options);
}

async function dragUntil(queue, isDone) {
  for (; !isDone(); await sleep(10)) queue.setRenderParams({ slabThickness: Math.random() });
}

test('a slow link gets smaller frames in motion, a whole one at rest, and large ones again when it is fast', async () => {
  const { queue, proxy } = await overProxy({});
  const latest = () => queue.getLatestFrame();
  await dragUntil(queue, () => latest()?.stage === 'interactive' && latest().width === 256);
  const fastBytes = latest().data.length;

  proxy.conditions = { bitsPerSecond: 300_000 };
  await dragUntil(queue, () => latest().width < 200 && latest().data.length < fastBytes / 2);
  expect((await queue.renderFinal()).width).toBe(256);

  proxy.conditions = {};
  await dragUntil(queue, () => latest().stage === 'interactive' && latest().data.length >= fastBytes);
});

test('a client that stops acknowledging is sent a bounded number of frames, and then the last state', async () => {
  let held;
  const queue = await tapped(
    {
      fromClient: (message, pass) =>
        held && message.method === 'acknowledge' ? held.push(() => pass(message)) : pass(message),
    },
    { maxFps: 1000 },
  );
  await queue.renderFinal();
  held = [];
  const until = performance.now() + 600;
  await dragUntil(queue, () => performance.now() > until && held.length > 0);
  queue.setRenderParams({ zoom: 9 });
  await sleep(200);
  expect(held.length).toBeLessThanOrEqual(16);
  expect(queue.getLatestFrame().params.zoom).not.toBe(9);

  const rested = nextFinal(queue);
  for (const pass of held) pass();
  held = undefined;
  expect((await rested).params.zoom).toBe(9);
});

test('on a slow link a final frame goes in parts, and new input drops the rest', async () => {
  const events = [];
  const tap = {
    // Each packet seems to take 50 ms, however small it is.
    fromClient: (message, pass) =>
      message.method === 'acknowledge'
        ? setTimeout(pass, 50, { ...message, args: { ...message.args, transferMs: 50 } })
        : pass(message),
    fromDaemon: ({ event }) => event && events.push(event),
  };
  const queue = await tapped(tap, { final: { compression: 'none' }, settleMs: 60_000 });
  const frames = record(queue, 'frame');
  await dragUntil(queue, () => frames.length > 0);
  void queue.renderFinal();
  await expect.poll(() => events.some(({ kind }) => kind === 'part'), { interval: 5, timeout: 30_000 }).toBe(true);

  queue.setRenderParams({ zoom: 9, renderImageSize: { width: 64, height: 64 } });
  const frame = await nextFinal(queue);
  expect(frames.filter(({ stage }) => stage === 'final')).toEqual([frame]);
  expect(frame.params.zoom).toBe(9);
  expect(events.at(-1).offset).toBeGreaterThan(0);
  expect(frame.data).toEqual((await queue.getRenderEngineContext().render()).data);
});
