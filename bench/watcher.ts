// A client that asks for one interactive frame after another, in a thread of its own so that other clients cannot delay
// it. To each message it answers with the milliseconds of its frames since the last, the one under way included.
import { parentPort, workerData } from 'node:worker_threads';
import { connect } from '../client-sdk/index.js';

const { url, token } = workerData as { url: string; token: string };
const server = await connect(url, { token });
const engine = await server.createRenderEngine({ desiredFps: 0, renderImageSize: { width: 256, height: 256 } });
await engine.setVolumeData(await server.loadVolume('demo:torso'));

let isAsked = false;
parentPort!.on('message', () => (isAsked = true));
for (const times: number[] = []; ;) {
  const started = performance.now();
  await engine.render({ stage: 'interactive', compression: 'jpeg' });
  times.push(performance.now() - started);
  if (isAsked) parentPort!.postMessage(times.splice(0));
  isAsked = false;
}
