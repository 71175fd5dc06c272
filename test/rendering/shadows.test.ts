import { expect, test, vi } from 'vitest';
import { RenderQueue } from '../../client-sdk/index.js';
import { startDaemon } from '../support/daemon.js';
import { ball, cameraAt, createPhantom, cubeOf, phantomOf, rangeOf, rendererOf, sized } from '../support/phantoms.js';
import { pixelAt, psnr } from '../support/pictures.js';

const { server } = await startDaemon();

const ramp = (mm) => Math.min(Math.max(0.5 + mm / 3, 0), 1);
const wall = (y) => ramp(y - 10);
const VIEW = {
  ...sized(64),
  zoom: 1,
  transform: cameraAt('anterior', 60),
  renderRanges: [rangeOf([500, 1], [2000, 1])],
  ambience: 100,
  brightness: 100,
  reflection: 0,
};

/** The mean red level of a column of pixels at x, over the middle rows. */
function levelAt(picture, x, rows = 8) {
  return (
    Array.from({ length: rows }, (_, n) => pixelAt(picture, Math.floor(32 + x), 32 - rows / 2 + n)[0]).reduce(
      (a, b) => a + b,
    ) / rows
  );
}

// A ball 20 mm before a wall. Light that comes in at 45° from the left puts its shadow 20 mm to the right of it.
const bead = ball([-10, -10, 0], 7, 3);
const beadAndWall = phantomOf(cubeOf(64), (x, y, z) => 1000 * Math.max(wall(y), bead(x, y, z)));
const slanting = { lightParams: { direction: [1, 1, 0], attachment: 'dataset' } };

test('a ball casts a soft shadow where the light would have fallen, which takes away half of an even mix', async () => {
  const render = await rendererOf(server, beadAndWall, { ...VIEW, ...slanting, quality: 'best' });
  const [plain, shaded] = [await render({}), await render({ shadows: 1 })];
  const ratioAt = (x) => levelAt(shaded, x, 2) / levelAt(plain, x, 2);
  expect(ratioAt(9)).toBeCloseTo(0.5, 1);
  expect(ratioAt(27)).toBeCloseTo(1, 2);
  expect(ratioAt(-24)).toBeCloseTo(1, 2);
  const rim = [15, 16, 17, 18, 19, 20, 21].map(ratioAt).filter((ratio) => ratio > 0.55 && ratio < 0.95);
  expect(rim.length).toBeGreaterThan(1);
  expect(levelAt(await render({ shadows: 0.5 }), 9, 2) / levelAt(plain, 9, 2)).toBeCloseTo(0.75, 1);
});

test('what is cut away casts no shadow', async () => {
  const render = await rendererOf(server, beadAndWall, { ...VIEW, ...slanting, cutPlanes: [{ plane: [0, 1, 0, 0] }] });
  expect(levelAt(await render({ shadows: 1 }), 9)).toBe(levelAt(await render({}), 9));
});

const corner = phantomOf(cubeOf(64), (x, y) => 1000 * Math.max(wall(y), ramp(x - 24)));

test('ambient occlusion leaves an open wall as it is, and about halves the light in a corner', async () => {
  const render = await rendererOf(server, corner, { ...VIEW, brightness: 0, ambience: 200, quality: 'best' });
  const occluded = await render({ ambientOcclusion: 1 });
  const levels = [-20, 8, 16, 21].map((x) => levelAt(occluded, x));
  expect(levels[0]).toBe(200);
  expect(levels).toEqual(levels.toSorted((a, b) => b - a));
  expect(levels[3] / 200).toBeGreaterThan(0.45);
  expect(levels[3] / 200).toBeLessThan(0.65);
});

test('where the volume ends in something solid, its face is open to the light', async () => {
  const render = await rendererOf(server, corner, VIEW);
  const [plain, occluded] = [await render({}), await render({ ambientOcclusion: 1 })];
  expect(levelAt(occluded, 29)).toBeGreaterThan(0.95 * levelAt(plain, 29));
});

test('the background is not darkened', async () => {
  const render = await rendererOf(server, corner, { ...VIEW, zoom: 0.5, backColor: [9, 99, 199] });
  expect(pixelAt(await render({ ambientOcclusion: 1, shadows: 1 }), 2, 2)).toEqual([9, 99, 199]);
});

test('a resting live view gets three final frames, each closer to the truth', async () => {
  const params = { ...VIEW, ambientOcclusion: 1, quality: 'medium' };
  const truth = await (await rendererOf(server, corner))({ ...params, quality: 'best' });
  const queue = new RenderQueue({ final: { compression: 'none' } });
  const finals = [];
  queue.on('frame', (frame) => frame.stage === 'final' && frame.params.ambientOcclusion === 1 && finals.push(frame));
  await queue.init(server, await createPhantom(server, corner));
  await queue.setRenderParams(params);
  await vi.waitFor(() => expect(finals).toHaveLength(3), { timeout: 30_000 });
  const [rough, usual, fine] = finals.map((frame) => psnr(frame, truth));
  expect(usual).toBeGreaterThan(rough + 3);
  expect(fine).toBeGreaterThan(usual + 3);
  await queue.releaseSessionResources();
});
