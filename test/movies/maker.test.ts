import { setTimeout as sleep } from 'node:timers/promises';
import sharp from 'sharp';
import { expect, test, vi } from 'vitest';
import { createTurntable, Movie, MovieMaker, MovieMakerKeyFrame, standardView } from '../../client-sdk/index.js';
import { GREY_SLICE, middleGrey } from '../live/support.js';
import { failureOf, startDaemon } from '../support/daemon.js';
import { blobAt, createPhantom } from '../support/phantoms.js';
import { centroid } from '../support/pictures.js';

const { server } = await startDaemon();
const grid = { dimension: [48, 48, 24], spacing: [1, 1, 1] };
// On the patient's left, and a little above the centre.
const volume = await createPhantom(server, grid, blobAt([14, 0, 4], 2));
const turntable = createTurntable(
  {
    renderType: 'thick-mip',
    transform: standardView('anterior').setOffsetVector(0, -60, 0),
    zoom: 1,
    renderImageSize: { width: 48, height: 48 },
    renderRangeMin: 0,
    renderRangeMax: 1000,
  },
  { seconds: 2 },
);

async function engineWith(...volumes) {
  const engine = await server.createRenderEngine();
  await engine.setVolumeData4D(volumes);
  return engine;
}

async function framesOf(engine, movie, options) {
  const frames = [];
  await new MovieMaker(engine).createMovie(movie, (frame) => frames.push(frame), options);
  return frames;
}

test('on a turntable a spot swings from side to side as a cosine, at the size asked for', async () => {
  const progress = [];
  const options = { fps: 4, size: { width: 128, height: 96 }, onProgress: (percent) => progress.push(percent) };
  const frames = await framesOf(await engineWith(volume), turntable, options);
  expect(frames.map(({ index, seconds }) => [index, seconds])).toEqual(
    [0, 1, 2, 3, 4, 5, 6, 7].map((at) => [at, at / 4]),
  );
  for (const frame of frames) {
    expect(centroid(frame)).toEqual({
      x: expect.closeTo(64 + 28 * Math.cos(Math.PI * frame.seconds), 0),
      y: expect.closeTo(40, 0),
    });
  }
  expect(progress.at(-1)).toBe(100);
});

test('a movie that does not loop ends on its last key frame, and plays phases evenly', async () => {
  const phases = await Promise.all([50, 100, 200].map((value) => createPhantom(server, grid, () => value)));
  const movie = new Movie([
    new MovieMakerKeyFrame(GREY_SLICE, 1, 'linear', 0),
    new MovieMakerKeyFrame({}, 0, 'step', 3),
  ]);
  const frames = await framesOf(await engineWith(...phases), movie, { totalFrames: 7 });
  expect(frames.map(middleGrey)).toEqual([50, 50, 100, 100, 200, 200, 50]);
  expect(frames.map(({ phase }) => phase)).toEqual([0, 0, 1, 1, 2, 2, 0]);
});

test('rendering waits for a slow listener, and ends with its error or on a signal', async () => {
  const engine = await engineWith(volume);
  const [maker, render] = [new MovieMaker(engine), vi.spyOn(engine, 'render')];
  const failing = () => sleep(100).then(() => Promise.reject(new Error('The disk is full.')));
  expect((await failureOf(maker.createMovie(turntable, failing))).message).toBe('The disk is full.');
  expect(render).toHaveBeenCalledTimes(3);

  const controller = new AbortController();
  const listener = vi.fn(() => controller.abort());
  expect((await failureOf(maker.createMovie(turntable, listener, { signal: controller.signal }))).code).toBe(
    'cancelled',
  );
  expect(listener).toHaveBeenCalledOnce();
  expect(await framesOf(engine, turntable, { totalFrames: 2 })).toHaveLength(2);
});

test('an animated WebP holds every frame, and its delays add up to the duration', async () => {
  const engine = await engineWith(volume);
  const blob = await new MovieMaker(engine).createWebp(turntable, { fps: 3, quality: 100 });
  const image = sharp(await blob.arrayBuffer(), { animated: true });
  expect(await image.metadata()).toMatchObject({ pages: 6, loop: 0, delay: [333, 334, 333, 333, 334, 333] });
  const rendered = Buffer.concat((await framesOf(engine, turntable, { fps: 3 })).map(({ data }) => data));
  expect((await image.ensureAlpha().raw().toBuffer()).equals(rendered)).toBe(true);
});

test.each([
  [90, 12, 11],
  [100, 6, 20],
  [240, 4, 12],
])(
  'a WebP at %i fps has no frame so short that browsers slow it down, and keeps its length',
  async (fps, pages, shortest) => {
    const blob = await new MovieMaker(await engineWith(volume)).createWebp(turntable, { fps, totalFrames: 12 });
    const { delay } = await sharp(await blob.arrayBuffer(), { animated: true }).metadata();
    expect([delay.length, Math.min(...delay)]).toEqual([pages, shortest]);
    expect(delay.reduce((sum, ms) => sum + ms)).toBe(Math.round(12_000 / fps));
  },
);

test('bad input is refused', async () => {
  const engine = await engineWith(volume);
  const codeOf = async (...args) => (await failureOf(framesOf(...args))).code;
  expect(await codeOf(engine, turntable, { fps: 0 })).toBe('invalid-argument');
  expect(await codeOf(engine, turntable, { size: { width: 5000, height: 1 } })).toBe('invalid-argument');
  expect(await codeOf(engine, new Movie())).toBe('invalid-state');
  expect(await codeOf(await server.createRenderEngine(), turntable)).toBe('invalid-state');
});
