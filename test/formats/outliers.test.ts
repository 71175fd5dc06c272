import { expect, test } from 'vitest';
import { failureOf, startDaemon } from '../support/daemon.js';
import { niftiOf } from './support/grids.js';
import { bytesOf, folderOf, volumeValues } from './support/phantom.js';

const { server, data } = await startDaemon();

const SIDE = 24;
const placeOf = (n) => [n % SIDE, Math.floor(n / SIDE) % SIDE, Math.floor(n / SIDE ** 2)];
/** From 1 to 3, and different in nearly every voxel. */
const bulk = ([i, j, k]) => 2 + Math.sin(0.37 * i + 0.91 * j + 1.73 * k);
const distance = (a, b) => Math.hypot(...a.map((along, axis) => along - b[axis]));
const PEAK = [12, 12, 12];
const at = (place, value) => (voxel) => (distance(voxel, place) === 0 ? value : undefined);
const around = (value) => (voxel) => (distance(voxel, PEAK) > 9 ? value : undefined);
const within = (radius, value) => (voxel) => (distance(voxel, PEAK) <= radius ? value : undefined);

/** A volume of `base`, with the values that the `changes` give. */
async function create(changes, { Type = Float32Array, base = bulk, ...more } = {}) {
  const changed = (voxel) => changes.map((change) => change(voxel)).find((value) => value !== undefined);
  const voxels = Array.from({ length: SIDE ** 3 }, (_, n) => placeOf(n));
  const samples = Type.from(voxels, (voxel) => changed(voxel) ?? base(voxel));
  const volume = await server.createVolume(samples, { dimension: [SIDE, SIDE, SIDE], spacing: [1, 1, 1], ...more });
  const probes = voxels.filter((voxel, n) => n % 67 === 0 && changed(voxel) === undefined);
  const errors = await Promise.all(probes.map(async (voxel) => Math.abs((await volume.getVoxel(voxel)) - base(voxel))));
  const changedCount = voxels.filter((voxel) => changed(voxel) !== undefined).length;
  return { volume, warnings: volume.params.warnings, error: Math.max(...errors), changedCount };
}

test.each([
  ['one high voxel', [at(PEAK, 1e30)]],
  ['one low voxel in a corner', [at([0, 0, 0], -5000)]],
  ['several of both signs', [at(PEAK, 900), at([3, 4, 12], -2e7), at([20, 1, 5], 3e38), at([21, 1, 5], 4e4)]],
  ['a cluster', [within(2, 5e8)]],
  ['a whole slice', [([, , k]) => (k === 3 ? 1e12 : undefined)]],
  ['a background of 1e30', [around(1e30)]],
  ['a background of -3.4e38, and a high voxel', [around(-3.4e38), at(PEAK, 1e5)]],
  ['a background of -9999', [around(-9999)]],
  ['a background of arbitrary numbers', [(voxel) => around(1e25 * bulk(voxel))(voxel)]],
  ['the ends of the doubles', [at(PEAK, Number.MAX_VALUE), at([1, 1, 12], -Number.MAX_VALUE)], { Type: Float64Array }],
  ['a fill value in a PET', [at(PEAK, 1e30)], { modality: 'PT' }],
])('%s: clipped and counted, while the rest keeps its precision', async (_, changes, options) => {
  const { warnings, error, changedCount } = await create(changes, options);
  expect(error).toBeLessThan(1e-4);
  expect(warnings).toEqual([expect.stringMatching(new RegExp(`^${changedCount} voxels? w\\w+ clipped`))]);
});

test('a high voxel becomes the highest value, and a high background the lowest', async () => {
  expect(await (await create([at(PEAK, 1e30)])).volume.getVoxel(PEAK)).toBeCloseTo(3, 3);
  expect(await (await create([around(1e30)])).volume.getVoxel([0, 0, 0])).toBeCloseTo(1, 3);
});

test.each([
  ['32-bit integers', (voxel) => Math.round(1000 * bulk(voxel)), Int32Array, -(2 ** 31)],
  ['a few levels', ([i]) => [0, 1, 7][i % 3], Uint32Array, 2 ** 32 - 1],
  ['one level', () => 100, Float32Array, 1e30],
])('%s stay exact beside an outlier', async (_, base, Type, outlier) => {
  const { warnings, error } = await create([at(PEAK, outlier)], { base, Type });
  expect([error, warnings]).toEqual([0, [expect.stringContaining('1 voxel was clipped')]]);
});

test.each([
  ['a blurred hot spot', (voxel) => bulk(voxel) + 1e4 * 0.07 ** (distance(voxel, PEAK) ** 2), {}, 10_002],
  ['a bladder with a hard edge', within(4, 2e4), {}, 2e4],
  ['one hot voxel of a PET', at(PEAK, 1e5), { modality: 'PT' }, 1e5],
])('%s is kept, and the coarse steps are named', async (_, change, options, peak) => {
  const { volume, warnings } = await create([change], options);
  expect((await volume.getVoxel(PEAK)) / peak).toBeCloseTo(1, 3);
  expect(warnings).toEqual([expect.stringContaining('rounded to steps of')]);
  const small = await volume.filter({ type: 'resample', dimension: [5, 5, 5], interpolation: 'nearest' });
  expect(small.params.warnings).toEqual(warnings);
});

test.each([
  ['a moderate peak', [within(1, 500)], {}, 500],
  ['a mask', [at(PEAK, 1e9)], { base: () => 0 }, 1e9],
  ['a body amid rounding noise', [within(7, 1000)], { base: (voxel) => 1e-13 * bulk(voxel) }, 1000],
])('%s is not clipped', async (_, changes, options, peak) => {
  const { volume, warnings } = await create(changes, options);
  expect((await volume.getVoxel(PEAK)) / peak).toBeCloseTo(1, 4);
  expect(warnings.join()).not.toContain('clipped');
});

test('strict refuses a clipped file, also one that is cached, and it makes no labels', async () => {
  const values = volumeValues().map((value, n) => (n === 100 ? 1e20 : Math.floor(value) % 5));
  const path = folderOf(data, [niftiOf({ datatype: 16 }, bytesOf(values, Float32Array))]);
  const volume = await server.loadVolume(path);
  expect(volume.params.valueRange).toEqual([0, 4]);
  expect((await failureOf(server.loadVolume(path, { strict: true }))).message).toContain('1 voxel was clipped');
  expect((await failureOf((await server.createSegmentation(volume)).load(path))).code).toBe('invalid-data');
});
