import { expect, test } from 'vitest';
import { startDaemon } from '../support/daemon.js';
import { renderExact } from '../support/exact/index.js';
import {
  ball,
  body,
  BONE,
  cameraAt,
  cubeOf,
  FLESH,
  GRIDS,
  phantomOf,
  rangeOf,
  rendererOf,
  SHINY,
  sized,
} from '../support/phantoms.js';
import { psnr, worstError } from '../support/pictures.js';

const { server } = await startDaemon();

const LOOK = { ...SHINY, renderRanges: [FLESH, BONE], backColor: [0, 0, 60] };
const phantom = phantomOf(GRIDS.upright, body);
const render = await rendererOf(server, phantom, LOOK);

test.each([
  ['from outside', { renderType: 'parallel', zoom: 2.5, transform: cameraAt([0.5, 0.3], 60) }],
  ['along a diagonal', { renderType: 'parallel', zoom: 1.7, transform: cameraAt([Math.PI / 4, 0.6155], 60) }],
  [
    'through a cut',
    { renderType: 'parallel', zoom: 4, transform: cameraAt([2, -0.2], 60), cutPlanes: [{ plane: [-1, 0.4, 0.2, 3] }] },
  ],
  ['in perspective', { renderType: 'perspective', viewAngle: 25, transform: cameraAt([-1.2, 0.9], 70) }],
])('where rays are shared among pixels, a body seen %s has no hole, seam or stray pixel', async (_name, view) => {
  const frame = await render({ ...view, quality: 'medium', ...sized(83, 71) });
  const truth = renderExact(phantom, frame.params, { stepsPerVoxel: 6 });
  expect(frame.data.every((level, at) => at % 4 !== 3 || level === 255)).toBe(true);
  expect(psnr(frame, truth)).toBeGreaterThan(38);
  expect(worstError(frame, truth)).toBeLessThan(40);
});

test('a sharp outline stays sharp', async () => {
  const disc = phantomOf(cubeOf(24), (x, y, z) => 1000 * ball([0, 0, 0], 9, 4)(x, y, z));
  const renderRanges = [rangeOf([500, 1, [255, 255, 255], false], [1000, 1, [255, 255, 255], false])];
  const view = { renderRanges, zoom: 4, quality: 'medium', transform: cameraAt([0.3, 0.2], 30), ...sized(90) };
  const { data } = await (await rendererOf(server, disc))(view);
  const reds = data.filter((_, at) => at % 4 === 0);
  expect(reds.filter((level) => level === 255).length / (Math.PI * 36 ** 2)).toBeCloseTo(1, 1);
  // Blending across the outline would make some hundred.
  expect(reds.filter((level) => level > 20 && level < 235).length).toBeLessThan(25);
});

test.each([
  ['a smooth haze', body],
  [
    'a grainy one',
    (x, y, z, [i, j, k]) => body(x, y, z) + (Math.imul((i * 31 + j * 977 + k * 7919) ** 2, 0x2c1b3c6d) >> 25),
  ],
])('at high quality, %s is within a decibel of plain casting, or within a level', async (_name, valueAt) => {
  const hazy = phantomOf(GRIDS.upright, valueAt);
  const view = { zoom: 4, transform: cameraAt([0.5, 0.3], 60), ...sized(192) };
  const renderHazy = await rendererOf(server, hazy, { ...LOOK, ...view });
  const [usual, best] = [await renderHazy({}), await renderHazy({ quality: 'best' })];
  const plain = renderExact(hazy, usual.params, { stepsPerVoxel: 2 });
  expect(psnr(usual, best)).toBeGreaterThan(Math.min(psnr(plain, best) - 1, 48));
});
