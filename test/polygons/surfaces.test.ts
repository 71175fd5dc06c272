import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Matrix44 } from '../../client-sdk/index.js';
import { failureOf, startDaemon } from '../support/daemon.js';
import { createPhantom } from '../support/phantoms.js';
import { CUBE, enclosedVolume, faultyEdges, tripleAt } from './support.js';

const { server } = await startDaemon();
const CENTRE = [100, -40, 700];
const BALL_MM3 = (4 / 3) * Math.PI * 10 ** 3;
const distanceTo = (point) => Math.hypot(...point.map((at, axis) => at - CENTRE[axis]));
/** 0 at 10 mm from the centre, and rising inwards. */
const cone = (point) => 100 * (10 - distanceTo(point));
const surfaceOf = async (volume, threshold) => (await volume.extractSurface({ threshold })).getArrays();

test.each([
  ['plain', {}],
  ['uneven', { spacing: [0.5, 1, 1.5], dimension: [64, 31, 20] }],
  ['mirrored', { turn: new Matrix44([1, 0, 0], [0, 1, 0], [0, 0, -1], [0, 0, 0]) }],
  ['tilted and mirrored', { turn: new Matrix44([0, 1, 0], [1, 0, 0], [0, 0.28, 0.96], [0, 0, 0]) }],
])('on a %s grid, a ball is closed, faces outwards, and is where it is in the patient', async (_, grid) => {
  const surface = await surfaceOf(await createPhantom(server, { ...CUBE, ...grid, center: CENTRE }, cone), 0);
  expect(surface.space).toBe('patient');
  expect(faultyEdges(surface)).toEqual([]);
  expect(enclosedVolume(surface) / BALL_MM3).toBeCloseTo(0.995, 1.8);
  for (let vertex = 0; vertex < surface.positions.length / 3; vertex++) {
    const [position, normal] = [tripleAt(surface.positions, vertex), tripleAt(surface.normals, vertex)];
    expect(Math.abs(distanceTo(position) - 10)).toBeLessThan(0.04);
    expect(distanceTo(position.map((at, axis) => at - 10 * normal[axis]))).toBeLessThan(0.25);
  }
});

test('a range of values gives a shell, whose inner side faces the hollow', async () => {
  const shell = await surfaceOf(await createPhantom(server, { ...CUBE, center: CENTRE }, cone), [0, 300]);
  expect(faultyEdges(shell)).toEqual([]);
  expect(enclosedVolume(shell) / (BALL_MM3 * (1 - 0.7 ** 3))).toBeCloseTo(1, 2);
});

test.each([[[30, 7, 5]], [[31, 1, 2]], [[32, 3, 1]], [[1, 1, 1]]])(
  'what fills a volume of %j voxels is capped where the volume ends',
  async (dimension) => {
    const volume = await createPhantom(server, { ...CUBE, dimension, spacing: [1, 2, 3] }, () => 5);
    const list = await volume.extractSurface({ threshold: 5 });
    const half = dimension.map((count, axis) => (count * (axis + 1)) / 2);
    expect(list.params.bounds).toEqual({ min: half.map((mm) => -mm), max: half });
    expect(faultyEdges(await list.getArrays())).toEqual([]);
  },
);

test('noise, with every ambiguous cell and voxels at the threshold, is watertight even as STL', async () => {
  const dimension = [35, 24, 24];
  const count = 35 * 24 * 24;
  const [values] = fc.sample(fc.array(fc.noBias(fc.nat(3)), { minLength: count, maxLength: count }), {
    seed: 1,
    numRuns: 1,
  });
  const orientation = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 200, 200, -1900, 1];
  const volume = await server.createVolume(Uint8Array.from(values), {
    dimension,
    spacing: [0.2, 0.2, 0.2],
    orientation,
  });
  const list = await volume.extractSurface({ threshold: 2 });
  const surface = await list.getArrays();
  expect(list.params.triangleCount).toBeGreaterThan(2 * count);
  expect(faultyEdges(surface)).toEqual([]);
  expect(enclosedVolume(surface)).toBeGreaterThan(0);

  await list.save('noise.stl');
  const joined = await server.loadVertexCallList('noise.stl');
  expect(joined.params.vertexCount).toBe(list.params.vertexCount);
  expect(faultyEdges(await joined.getArrays())).toEqual([]);
});

test('a threshold is a real value, and one that nothing reaches gives an empty list', async () => {
  const described = { dimension: [3, 1, 1], spacing: [1, 1, 1], slope: 0.1, intercept: -5 };
  const volume = await server.createVolume(Int16Array.of(0, 100, 0), described);
  const { bounds } = (await volume.extractSurface({ threshold: 2.5 })).params;
  expect(bounds.max[0] - bounds.min[0]).toBeCloseTo(0.5, 3);
  const empty = await volume.extractSurface({ threshold: 5.01 });
  expect(empty.params).toMatchObject({ vertexCount: 0, triangleCount: 0, bounds: null });
  expect((await empty.export()).length).toBe(84);
  for (const threshold of [undefined, NaN, '1', [2, 1]]) {
    expect((await failureOf(volume.extractSurface({ threshold }))).code).toBe('invalid-argument');
  }
});

test('it runs as a job, which can be cancelled, and outlives the volume', async () => {
  const volume = await createPhantom(server, { ...CUBE, center: CENTRE }, cone);
  const [job, unwanted] = await Promise.all([0, 0].map((threshold) => volume.startJobExtractSurface({ threshold })));
  await Promise.all([server.cancelJob(unwanted), volume.releaseSessionResources()]);
  expect((await failureOf(volume.finishJobExtractSurface(unwanted))).code).toBe('cancelled');
  expect(faultyEdges(await (await volume.finishJobExtractSurface(job)).getArrays())).toEqual([]);
});

test('the surface of a label holds its volume, and smoothing brings it nearer to the ball', async () => {
  const turn = new Matrix44([-1, 0, 0], [0, 1, 0], [0, 0, 1], [0, 0, 0]);
  const labels = await server.createSegmentation(await createPhantom(server, { ...CUBE, center: CENTRE, turn }, cone));
  const { ml } = await labels.threshold({ min: 0, label: 3 });
  await labels.threshold({ min: -200, max: -1, label: 4 });
  const errors = [];
  for (const smooth of [false, true]) {
    const surface = await (
      await labels.finishJobExtractSurface(await labels.startJobExtractSurface({ label: 3, smooth }))
    ).getArrays();
    expect(faultyEdges(surface)).toEqual([]);
    expect(enclosedVolume(surface) / 1000 / ml).toBeCloseTo(1, 1.3);
    const vertices = Array.from({ length: surface.positions.length / 3 }, (_, at) => tripleAt(surface.positions, at));
    const inwards = vertices.map((point, at) => point.map((mm, axis) => mm - 10 * surface.normals[at * 3 + axis]));
    expect(Math.max(...inwards.map(distanceTo))).toBeLessThan(3.5);
    errors.push(Math.hypot(...vertices.map((point) => distanceTo(point) - 10)));
  }
  expect(errors[1]).toBeLessThan(0.7 * errors[0]);
  expect((await labels.extractSurface({ label: 9 })).params.bounds).toBeNull();
});
