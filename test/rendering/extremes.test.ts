import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Matrix44 } from '../../client-sdk/index.js';
import { RENDER_TYPES } from '../../shared/render-params/schema.js';
import { startDaemon } from '../support/daemon.js';
import { body, cameraAt, GRIDS, phantomOf, rangeOf, rendererOf, sized } from '../support/phantoms.js';

const { server } = await startDaemon();

/** The ends of a field's range, values that are special in it, and anything between. */
const from = (min, max, ...special) =>
  fc.oneof(fc.constantFrom(min, max, ...special), fc.double({ min, max, noNaN: true }));
const triple = (each) => fc.tuple(each, each, each);
const level = from(0, 255, 1, 40);
const value = fc.oneof(from(-1e30, 1e30, 0, 1e-30, 400, 32767, -32768), fc.integer({ min: -100, max: 1200 }));
const angle = fc.oneof(fc.constantFrom(0, Math.PI / 2, Math.PI / 4, 1e-9), fc.integer({ min: 0, max: 6 }));

const transform = fc
  .tuple(triple(angle), from(-5e5, 5e5, 0, 24, 60, 60, 60), triple(fc.constantFrom(1, 1, 1, -1, 0.002, 900)))
  .map(([angles, distance, scales]) =>
    new Matrix44(cameraAt(angles, distance)).mul(Matrix44.createScaleMatrix(scales)),
  );

const point = fc.record({ value, opacity: from(0, 1, 1e-9, 0.05, 0.5), color: triple(level), lighting: fc.boolean() });
const range = fc
  .array(point, { minLength: 2, maxLength: 50 })
  .map((points) => ({ points: points.sort((a, b) => a.value - b.value) }));

const params = fc
  .record({
    renderType: fc.constantFrom('parallel', 'perspective', ...RENDER_TYPES),
    transform,
    zoom: from(0.001, 700, 0.3, 1),
    viewAngle: from(1, 170, 60),
    renderImageSize: fc.record({ width: fc.integer({ min: 1, max: 24 }), height: fc.integer({ min: 1, max: 24 }) }),
    slabThickness: from(0, 1e6, 1e-9, 10),
    window: fc.uniqueArray(value, { minLength: 2, maxLength: 2, comparator: 'IsStrictlyEqual' }),
    renderRanges: fc.array(range, { maxLength: 8 }),
    ambience: level,
    brightness: level,
    reflection: level,
    shininess: level,
    lightParams: fc.record({
      direction: fc.constantFrom([0, 0, 1], [0, 0, -1], [1e6, -1e6, 0], [0, 1e-5, 0]),
      attachment: fc.constantFrom('camera', 'dataset'),
    }),
    backColor: triple(level),
    flags: fc.integer({ min: 0, max: 7 }),
    flagsMask: fc.constant(7),
    quality: fc.constantFrom('low', 'medium', 'high', 'best'),
    raycastingPrecision: from(0.25, 32, 0, 0),
    desiredFps: from(0, 1000),
    minQualityBias: from(256, 768),
  })
  .map(({ window, ...rest }) => ({
    ...rest,
    renderRangeMin: Math.min(...window),
    renderRangeMax: Math.max(...window),
  }));

const noise = (_x, _y, _z, [i, j, k]) => Math.imul(i * 31 + j * 977 + k * 7919, 0x2c1b3c6d) >> 16;

test.each([
  ['a sheared body', phantomOf(GRIDS.sheared, body)],
  ['noise in all 16 bits', phantomOf({ dimension: [13, 20, 7], spacing: [1, 2, 3] }, noise)],
  ['one voxel', phantomOf({ dimension: [1, 1, 1], spacing: [30, 30, 30] }, () => 400)],
  ['needles of voxels', phantomOf({ dimension: [9, 9, 9], spacing: [1e-6, 1, 1e4] }, noise)],
  ['vast voxels', phantomOf({ dimension: [20, 20, 20], spacing: [1e4, 1e4, 1e4] }, noise)],
])('any valid parameters give a whole frame of %s, and harm no later one', async (_name, phantom) => {
  const render = await rendererOf(server, phantom);
  const plain = () => Promise.all(['parallel', 'thick-mip'].map((renderType) => render({ renderType, ...sized(24) })));
  const before = await plain();
  await fc.assert(
    fc.asyncProperty(params, fc.constantFrom('final', 'interactive'), async (given, stage) => {
      const { data, width, height } = await render(given, { stage });
      expect(data.filter((alpha, at) => at % 4 === 3 && alpha === 255).length).toBe(width * height);
    }),
    { seed: 20, numRuns: 150, endOnFailure: true, timeout: 20_000 },
  );
  expect((await plain()).map(({ data }) => data)).toEqual(before.map(({ data }) => data));
});

test('a wide view from inside may look along any axis', async () => {
  const fog = phantomOf({ dimension: [20, 20, 20], spacing: [10, 10, 10] }, () => 400);
  const renderRanges = [rangeOf([0, 0.9, [0, 200, 0], false], [1000, 0.9, [0, 200, 0], false])];
  const render = await rendererOf(server, fog, { renderType: 'perspective', renderRanges });
  for (const side of ['left', 'right', 'anterior', 'inferior']) {
    for (const [viewAngle, width, height] of [
      [90, 16, 16],
      [150, 40, 30],
      [170, 61, 47],
      [170, 47, 61],
    ]) {
      const { data } = await render({ viewAngle, transform: cameraAt(side, 0), ...sized(width, height) });
      expect(new Set(data.filter((_, at) => at % 4 === 1)), `${side} ${viewAngle}`).toEqual(new Set([200]));
    }
  }
});
