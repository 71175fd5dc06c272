import { expect, test } from 'vitest';
import { Matrix44, RenderFlags, RenderQueue } from '../../client-sdk/index.js';
import { failureOf, startDaemon } from '../support/daemon.js';
import { ball, GREY_SLICE, middleGrey, next, nextFinal, RAW_FRAMES, record, writeCube } from './support.js';

const { server, data } = await startDaemon();
const VALUES = [50, 100, 200];
const volumes = await Promise.all(VALUES.map((value) => server.loadRawFiles(writeCube(data, `${value}`, ball(value)))));

async function engineWithPhases(params = {}) {
  const engine = await server.createRenderEngine({ ...GREY_SLICE, ...params });
  await engine.setVolumeData4D(volumes);
  return engine;
}

const renderMany = (engine, count) => Promise.all(Array.from({ length: count }, () => engine.render()));

async function phasesOf(engine, count) {
  const frames = await renderMany(engine, count);
  expect(frames.map(middleGrey)).toEqual(frames.map(({ phase }) => VALUES[phase]));
  return frames.map(({ phase }) => phase);
}

test('frames show the phases in turn, at the pace that is set, or the one that is held', async () => {
  const engine = await engineWithPhases();
  expect(await phasesOf(engine, 4)).toEqual([0, 1, 2, 0]);
  await engine.setPhase(2);
  expect(await phasesOf(engine, 3)).toEqual([2, 2, 2]);
  await engine.setFramesPerPhase(2);
  expect(await phasesOf(engine, 5)).toEqual([2, 2, 0, 0, 1]);
  await engine.setVolumeData(volumes[0]);
  expect(await phasesOf(engine, 2)).toEqual([0, 0]);
});

test('one transfer function means the same values in every phase', async () => {
  const points = [75, 250].map((value) => ({ value, opacity: 1, color: [255, 255, 255] }));
  const engine = await engineWithPhases({ renderType: 'parallel', renderRanges: [{ points }] });
  const isSeen = (await renderMany(engine, 6)).map((frame) => middleGrey(frame) > 0);
  expect(isSeen).toEqual([false, true, true, false, true, true]);
});

test('normalised values span the brightest phase', async () => {
  const engine = await engineWithPhases({ flags: 0, flagsMask: RenderFlags.DontNormalizeTf, renderRangeMax: 65535 });
  const greys = (await renderMany(engine, 3)).map(middleGrey);
  greys.forEach((grey, phase) => expect(Math.abs(grey - (VALUES[phase] * 255) / 200)).toBeLessThanOrEqual(1));
});

test.each([
  ['dimension', { dimension: [32, 64, 16] }, '[32, 64, 16]'],
  ['spacing', { spacing: [1, 1, 1.5] }, '[1, 1, 1.5]'],
  ['orientation', { orientation: Matrix44.createRotateZMatrix(0.1).toArray() }, '0.995'],
  ['position', { orientation: Matrix44.createTranslateMatrix(0, 0, 4).toArray() }, '[0, 0, 4]'],
])('a phase with another %s is refused, and the engine keeps what it had', async (name, geometry, figure) => {
  const engine = await engineWithPhases();
  const odd = await server.loadRawFiles(writeCube(data, name, ball(1), geometry));
  const error = await failureOf(engine.setVolumeData4D([volumes[0], odd]));
  expect(error).toMatchObject({ code: 'invalid-argument', details: { phase: 1, difference: name } });
  expect(error.message).toContain(figure);
  expect(await phasesOf(engine, 3)).toEqual([0, 1, 2]);
});

test('octrees must be those of the volumes, and phases must exist', async () => {
  const engine = await engineWithPhases();
  const octrees = await Promise.all(volumes.map((volume) => server.createOctree(volume)));
  await engine.setVolumeData4D(volumes, octrees);
  const calls = [
    engine.setVolumeData4D(volumes, octrees.toReversed()),
    engine.setVolumeData4D(volumes, octrees.slice(0, 2)),
    engine.setVolumeData4D([]),
    engine.setVolumeData4D(volumes[0]),
    engine.setPhase(3),
    engine.setFramesPerPhase(0),
  ];
  for (const error of await Promise.all(calls.map(failureOf))) expect(error.code).toBe('invalid-argument');
});

test('a queue plays the phases by itself, and rests on one that is held', async () => {
  const queue = new RenderQueue(RAW_FRAMES);
  const frames = record(queue, 'frame');
  queue.setRenderParams(GREY_SLICE);
  await queue.init4D(server, volumes);
  await next(queue, 'frame', () => frames.length >= 5);
  expect(frames.slice(0, 5).map(middleGrey)).toEqual([50, 100, 200, 50, 100]);

  const rested = nextFinal(queue);
  await queue.getRenderEngineContext().setPhase(1);
  expect([(await rested).phase, middleGrey(await rested)]).toEqual([1, 100]);
});
