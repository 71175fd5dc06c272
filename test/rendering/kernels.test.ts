import { readFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { effortTrialTask } from '../../server/rendering/drawing/effort-trial.js';
import { tileTask } from '../../server/rendering/drawing/tiles.js';
import { ThreadPool } from '../../server/threads/pool.js';
import { Unfinished } from '../../server/threads/task.js';
import { startDaemon } from '../support/daemon.js';
import { body, BONE, cameraAt, createPhantom, FLESH, GRIDS, phantomOf, SHINY, sized } from '../support/phantoms.js';

const { server } = await startDaemon();
const volume = await createPhantom(server, phantomOf(GRIDS.upright, body));
const kernels = new WebAssembly.Module(readFileSync(new URL('../../build/kernels.wasm', import.meta.url)));

const VIEW = { ...SHINY, renderRanges: [FLESH, BONE], transform: cameraAt([0.5, 0.3], 60) };

test('the kernels have no static data, which would be written over voxels', () => {
  const memory = new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true });
  new WebAssembly.Instance(kernels, { env: { memory }, host: { isTurnOver: () => false } });
  expect(new Uint8Array(memory.buffer).some(Boolean)).toBe(false);
});

/** The input that the threads get for a task while a frame is drawn. */
async function inputOf(task, params, lists = []) {
  const engine = await server.createRenderEngine();
  await engine.setVolumeData(volume);
  await engine.setRenderParams({ ...VIEW, ...params }, { lists });
  const run = vi.spyOn(ThreadPool.prototype, 'run');
  await engine.render();
  const [, input] = run.mock.calls.find(([called]) => called === task);
  run.mockRestore();
  return input;
}

/** Does an item in turns. Where others wait, each turn is as short as can be, and on another thread than the last. */
function doItem(task, input, item, othersWait) {
  for (let pauses = 0, state; ; pauses++) {
    const thread = { index: pauses % 2, kernels, isTurnOver: () => othersWait, checkpoint() {} };
    const outcome = task.prepare(input, thread)(item, state);
    if (!(outcome instanceof Unfinished)) return { outcome, pauses };
    state = structuredClone(outcome.state);
  }
}

function expectSameWhenPaused(input) {
  const draw = (othersWait) => {
    const pixels = new Uint8Array(input.pixels.length);
    return { pixels: Buffer.from(pixels.buffer), ...doItem(tileTask, { ...input, pixels }, 0, othersWait) };
  };
  const [whole, paused] = [draw(false), draw(true)];
  expect(whole.pauses).toBe(0);
  expect(paused.pauses).toBeGreaterThan(1);
  expect(new Set(whole.pixels).size).toBeGreaterThan(8);
  expect(paused.pixels.equals(whole.pixels)).toBe(true);
}

test.each([
  ['a ray for every pixel', { quality: 'best', zoom: 8 }],
  ['rays that pixels share', { quality: 'medium', zoom: 2 }],
  ['several bundles', { quality: 'medium', zoom: 0.6 }],
  ['shadows', { quality: 'low', zoom: 1, ambientOcclusion: 1, shadows: 1 }],
  ['a MIP', { renderType: 'thick-mip', zoom: 2 }],
  ['an average', { renderType: 'thick-average', zoom: 2, backColor: [0, 0, 90] }],
])('a tile with %s is the same however often it pauses', async (_name, params) => {
  expectSameWhenPaused({ ...(await inputOf(tileTask, { ...params, ...sized(61, 63) })), side: 64 });
});

test('a tile with polygons is the same however often it pauses', async () => {
  const list = await server.createVertexCallList({ positions: [-40, 0, -9, 9, 2, -9, 0, 0, 40], triangles: [0, 1, 2] });
  expectSameWhenPaused(await inputOf(tileTask, { zoom: 1, ...sized(16) }, [{ list, opacity: 0.5 }]));
});

test('the trial of efforts finds the same errors however often it pauses', async () => {
  const input = await inputOf(effortTrialTask, { zoom: 4, ...sized(192) });
  const [whole, paused] = [false, true].map((othersWait) => doItem(effortTrialTask, input, 0, othersWait));
  expect(paused.pauses).toBeGreaterThan(whole.outcome.errors.length);
  expect(whole.outcome.errors.some(Boolean)).toBe(true);
  expect(paused.outcome).toEqual(whole.outcome);
});
