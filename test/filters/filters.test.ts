import { describe, expect, test } from 'vitest';
import { Matrix44 } from '../../client-sdk/index.js';
import { failureOf, startDaemon } from '../support/daemon.js';
import { blobAt, createPhantom } from '../support/phantoms.js';

const { server } = await startDaemon();

const indicesOf = ([columns, rows, slices]) =>
  Array.from({ length: columns * rows * slices }, (_, at) => [
    at % columns,
    Math.floor(at / columns) % rows,
    Math.floor(at / (columns * rows)),
  ]);
const volumeOf = (dimension, valueAt, spacing = [1, 1, 1]) =>
  server.createVolume(Float32Array.from(indicesOf(dimension), valueAt), { dimension, spacing, modality: 'MR' });
const dotAt = (voxel, value) => (index) => (index.join() === voxel.join() ? value : 0);
const countOfHighest = async (volume) => (await volume.getHistogram({ bins: 2 })).counts[1];
const valueAtPatient = async (volume, lps) => (await volume.getValuesAt([volume.fromPatient(lps)]))[0];
const ramp = ([x, y, z]) => 3 * x - 5 * y + 7 * z;
const OBLIQUE = {
  dimension: [20, 16, 12],
  spacing: [1, 1.5, 2],
  center: [10, -20, 30],
  turn: Matrix44.createRotateMatrix(0.5, [1, 2, 3]),
};

describe('Gaussian smoothing', () => {
  test('widens a blob of 3 mm by 4 mm to one of 5 mm, on voxels that are no cubes', async () => {
    const blob = await createPhantom(server, { dimension: [41, 33, 21], spacing: [1, 1.25, 2] }, blobAt([0, 0, 0], 3));
    const smooth = await blob.filter({ type: 'gaussian', sigmaMm: 4 });
    for (const point of [
      [0, 0, 0],
      [5, 0, 0],
      [0, -5, 0],
      [0, 0, 6],
      [3, 2.5, -4],
    ]) {
      expect(await valueAtPatient(smooth, point)).toBeCloseTo((3 / 5) ** 3 * blobAt([0, 0, 0], 5)(point), 0);
    }
  });

  test('leaves an axis with no deviation alone, and a flat volume flat', async () => {
    const dot = await volumeOf([9, 9, 9], dotAt([4, 4, 4], 1));
    const smooth = await dot.filter({ type: 'gaussian', sigmaMm: [1, 0, 0] });
    expect(await smooth.getVoxel([5, 4, 4])).toBeCloseTo(0.242, 3);
    expect(await smooth.getVoxel([4, 5, 4])).toBeCloseTo(0, 6);
    const flat = await (await volumeOf([5, 5, 5], () => -700)).filter({ type: 'gaussian', sigmaMm: 2 });
    expect(flat.params.valueRange).toEqual([-700, -700]);
  });
});

describe('anisotropic diffusion', () => {
  test('shares a small bump among the six faces, and keeps one above the threshold', async () => {
    const dot = await volumeOf([7, 7, 7], dotAt([3, 3, 3], 60));
    const filter = { type: 'diffusion', iterations: 1, factor: 0.5, neighbors: ['faces'] };
    const spread = await dot.filter({ ...filter, threshold: 61 });
    expect(await spread.getVoxel([3, 3, 3])).toBeCloseTo(30, 2);
    expect(await spread.getVoxel([3, 3, 4])).toBeCloseTo(5, 2);
    expect(await spread.getVoxel([3, 4, 4])).toBeCloseTo(0, 2);
    expect(await (await dot.filter({ ...filter, threshold: 60 })).getVoxel([3, 3, 3])).toBe(60);
    // The gradient is 0 at the bump and 30 beside it.
    const held = await dot.filter({ ...filter, threshold: 29, measure: 'gradient' });
    expect(await held.getVoxel([3, 3, 3])).toBeCloseTo(30, 2);
    expect(await held.getVoxel([3, 3, 4])).toBeCloseTo(0, 2);
  });

  test('takes the noise off both sides of an edge, and keeps the edge', async () => {
    const noisy = await volumeOf([12, 8, 8], ([i, j, k]) => (i < 6 ? 0 : 1000) + ((i + j + k) % 2 ? 10 : -10));
    const clean = await noisy.filter({ type: 'diffusion', threshold: 50 });
    expect(Math.abs(await clean.getVoxel([5, 4, 4]))).toBeLessThan(1);
    expect(Math.abs((await clean.getVoxel([6, 4, 4])) - 1000)).toBeLessThan(1);
  });
});

test('a threshold counts both of its ends, and gives the two values asked for', async () => {
  const steps = await volumeOf([10, 2, 2], ([i]) => 100 * i - 300);
  const mask = await steps.filter({ type: 'threshold', min: -100, max: 200, inside: 0.5, outside: -7 });
  const row = await Promise.all([...Array(10).keys()].map((i) => mask.getVoxel([i, 1, 1])));
  expect(row.map((value) => Number(value.toFixed(6)))).toEqual([-7, -7, 0.5, 0.5, 0.5, 0.5, -7, -7, -7, -7]);
  expect(mask.params.modality).toBe('OT');
});

test('connectivity keeps the cube with the seed, and with 26 the one that touches its corner', async () => {
  const within = (index, from) => index.every((at) => at >= from && at < from + 3);
  const cubes = await volumeOf([13, 13, 13], (index) => ([0, 3, 9].some((from) => within(index, from)) ? 500 : 0));
  const filter = { type: 'connectivity', seeds: [[-5, -5, -5]], min: 100 };
  expect(await countOfHighest(await cubes.filter(filter))).toBe(27);
  expect(await countOfHighest(await cubes.filter({ ...filter, connectivity: 26 }))).toBe(54);
  expect((await failureOf(cubes.filter({ ...filter, seeds: [[50, 0, 0]] }))).message).toMatch(/outside the volume/);
});

test('a dot dilates to an ellipsoid, erodes back to itself, and spares other values', async () => {
  const dot = await volumeOf([11, 11, 11], dotAt([5, 5, 5], 9), [1, 1, 2]);
  const grow = { type: 'dilate-erode', dilateValue: 9, erodeValue: 0 };
  const ball = await dot.filter({ ...grow, radiusMm: 2 });
  expect(await countOfHighest(ball)).toBe(13 + 2);
  expect(await countOfHighest(await dot.filter({ ...grow, radiusMm: [3, 0, 0] }))).toBe(7);
  expect(await countOfHighest(await ball.filter({ ...grow, dilateValue: 0, erodeValue: 9, radiusMm: 2 }))).toBe(1);
  expect(await countOfHighest(await dot.filter({ ...grow, erodeValue: 4, radiusMm: 2 }))).toBe(1);
});

test('a table becomes air, the body stays, and an MR is left as it is with a warning', async () => {
  const grid = { dimension: [50, 44, 24], spacing: [2, 2, 4], modality: 'CT' };
  const ct = await createPhantom(server, grid, ([x, y]) =>
    Math.abs(y - 37) <= 2 && Math.abs(x) < 42 ? 500 : Math.hypot(x, y) < 25 ? 40 : -1000,
  );
  const patient = await ct.filter({ type: 'remove-table' });
  expect(
    await patient.getValuesAt([
      [0, 37, 0],
      [0, 0, 0],
    ]),
  ).toEqual([-1000, 40]);
  const { params } = await (await volumeOf([4, 4, 4], dotAt([1, 1, 1], 5))).filter({ type: 'remove-table' });
  expect([params.valueRange, params.warnings.at(-1)]).toEqual([[0, 5], expect.stringMatching(/not a CT/)]);
});

test('an extract has the same values at the same places in the patient', async () => {
  const whole = await createPhantom(server, OBLIQUE, (point) => Math.round(ramp(point)));
  const part = await whole.filter({ type: 'extract', index: [6, 5, 3], size: [9, 7, 6] });
  expect(part.params.dimension).toEqual([9, 7, 6]);
  expect(await part.getVoxel([2, 3, 4])).toBe(await whole.getVoxel([8, 8, 7]));
  expect(await valueAtPatient(part, [11, -19, 30])).toBeCloseTo(await valueAtPatient(whole, [11, -19, 30]), 2);
  const error = await failureOf(whole.filter({ type: 'extract', index: [6, 5, 3], size: [15, 1, 1] }));
  expect(error.message).toMatch(/beyond the volume's 20×16×12/);
});

describe('resampling', () => {
  test.each([
    [{ spacing: [0.8, 0.8, 0.8] }, [25, 30, 30], [0.8, 0.8, 0.8]],
    [{ dimension: [10, 8, 6] }, [10, 8, 6], [2, 3, 4]],
  ])('to %j keeps a ramp in its place', async (grid, dimension, spacing) => {
    const resampled = await (await createPhantom(server, OBLIQUE, ramp)).filter({ type: 'resample', ...grid });
    expect(resampled.params.dimension).toEqual(dimension);
    expect(resampled.params.spacing).toEqual(spacing.map((mm) => expect.closeTo(mm, 9)));
    for (const point of [
      [10, -20, 30],
      [13, -17, 26],
    ])
      expect(await valueAtPatient(resampled, point)).toBeCloseTo(ramp(point), 1);
  });

  test('by the nearest voxel makes no new values', async () => {
    const dot = await volumeOf([4, 4, 4], dotAt([1, 2, 3], 200));
    const fine = await dot.filter({ type: 'resample', dimension: [12, 12, 12], interpolation: 'nearest' });
    expect((await fine.getHistogram({ bins: 4 })).counts).toEqual([12 ** 3 - 27, 0, 0, 27]);
  });
});

test('a filter runs as a job, and one that is too large is refused', async () => {
  const dot = await volumeOf([4, 4, 4], dotAt([1, 1, 1], 5));
  const mask = await dot.finishJobFilter(await dot.startJobFilter({ type: 'threshold', min: 5 }));
  expect(mask.params.valueRange).toEqual([0, 1]);
  expect((await failureOf(dot.filter({ type: 'resample', spacing: [1e-4, 1e-4, 1e-4] }))).code).toBe('limit-exceeded');
  expect((await failureOf(dot.filter({ type: 'gaussian', sigmaMm: 100 }))).code).toBe('limit-exceeded');
});
