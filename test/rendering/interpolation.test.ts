import { expect, test } from 'vitest';
import { startDaemon } from '../support/daemon.js';
import { renderExact } from '../support/exact/index.js';
import {
  body,
  BONE,
  cameraAt,
  cubeOf,
  FLESH,
  phantomOf,
  rangeOf,
  rendererOf,
  SHINY,
  sized,
  UNSHADED,
} from '../support/phantoms.js';
import { blobOf, levelCount, pixelAt, psnr } from '../support/pictures.js';

const { server } = await startDaemon();

const coarse = phantomOf({ dimension: [16, 15, 13], spacing: [3, 3.2, 3.7] }, body);
const look = { ...SHINY, renderRanges: [FLESH, BONE], renderRangeMin: -100, renderRangeMax: 1100 };
const render = await rendererOf(server, coarse, { ...look, ...sized(24), zoom: 1.6 });

test.each([
  ['cubic', 'parallel', 38],
  ['cubic', 'thick-mip', 42],
  ['cubic', 'mpr', 50],
  ['nearest', 'parallel', 30],
  ['nearest', 'thin-average', 38],
  ['nearest', 'mpr', 50],
])('%s interpolation in a %s picture is that of the exact one', async (interpolation, renderType, floor) => {
  const params = {
    renderType,
    quality: 'best',
    transform: cameraAt([0.5, 0.3], /^(mpr|thin)/.test(renderType) ? 2 : 80),
  };
  const frame = await render({ ...params, interpolation });
  const truth = renderExact(coarse, frame.params, { stepsPerVoxel: interpolation === 'cubic' ? 12 : 60 });
  expect(psnr(frame, truth)).toBeGreaterThan(floor);
  expect(psnr(frame, truth)).toBeGreaterThan(psnr(await render(params), truth) + 4);
});

const slice = { renderType: 'mpr', transform: cameraAt('axial', 0), zoom: 8, ...sized(40) };

test('cubic interpolation follows a parabola between the voxels', async () => {
  const parabola = phantomOf(cubeOf(9), (x) => 1000 * x * x);
  const frame = await (
    await rendererOf(server, parabola)
  )({ ...slice, interpolation: 'cubic', renderRangeMin: 0, renderRangeMax: 6375 });
  for (let column = 0; column < 40; column++) {
    expect(Math.abs(pixelAt(frame, column, 20)[0] - 40 * ((column + 0.5 - 20) / 8) ** 2)).toBeLessThan(0.6);
  }
});

test('nearest interpolation shows a voxel as a square of its own value', async () => {
  const dot = await rendererOf(
    server,
    phantomOf(cubeOf(9), (x, y, z) => (Math.hypot(x, y, z) < 0.1 ? 1000 : 0)),
  );
  const frame = await dot({ ...slice, interpolation: 'nearest', renderRangeMin: 0, renderRangeMax: 1000 });
  expect(blobOf(frame)).toEqual({ area: 64, width: 8, height: 8, right: 0, down: 0 });
  expect(levelCount(frame)).toBe(2);
});

test('nearest interpolation invents no values between two regions', async () => {
  const halves = await rendererOf(
    server,
    phantomOf(cubeOf(10), (_x, y) => (y > 0 ? 1000 : 0)),
  );
  const params = {
    ...UNSHADED,
    ...sized(8),
    renderRanges: [rangeOf([300, 1], [700, 1])],
    transform: cameraAt('anterior', 20),
    zoom: 2,
  };
  expect(blobOf(await halves(params)).area).toBe(64);
  expect(blobOf(await halves({ ...params, interpolation: 'nearest' })).area).toBe(0);
});

test('skipping keeps what only the overshoot of cubic interpolation makes visible', async () => {
  const step = phantomOf(cubeOf(40), (x, y) => (x > 17 ? 2000 : y > 0 ? 1000 : 0));
  const params = {
    ...UNSHADED,
    ...sized(8),
    renderRanges: [rangeOf([1030, 1], [1100, 1])],
    transform: cameraAt('anterior', 40),
    zoom: 2,
  };
  const draw = await rendererOf(server, step, { ...params, raycastingPrecision: 8 });
  expect(blobOf(await draw({})).area).toBe(0);
  expect(blobOf(await draw({ interpolation: 'cubic' })).area).toBe(64);
});
