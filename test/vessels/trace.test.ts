import { expect, test } from 'vitest';
import { Matrix44 } from '../../client-sdk/index.js';
import { failureOf, startDaemon } from '../support/daemon.js';
import { apart, cover, fromSegment, HELIX, phantom } from './support.js';

const { server } = await startDaemon();
const helix = (outside, inside) => (point) => outside + (inside - outside) * cover(4 - HELIX.distanceTo(point));
const ENDS = HELIX.points(2);
const { engine } = await phantom(server, helix(40, 350), { noise: 15 });

function expectHelix(result, toleranceMm = 0.3) {
  const { path, radii, length } = result;
  expect(Math.max(...path.map(HELIX.distanceTo))).toBeLessThan(toleranceMm);
  expect(Math.max(...radii.map((radius) => Math.abs(radius - 4)))).toBeLessThan(toleranceMm);
  expect(radii).toHaveLength(path.length);
  expect(Math.abs(length / HELIX.length - 1)).toBeLessThan(0.01);
  expect(Math.max(apart(path[0], ENDS[0]), apart(path.at(-1), ENDS[1]))).toBeLessThan(1);
  expect(Math.max(...path.slice(1).map((point, at) => apart(point, path[at])))).toBeLessThanOrEqual(1);
}

test('a helical vessel is traced along its middle, with its radius and length, in a smooth line', async () => {
  const result = await engine.findPath(...ENDS);
  expectHelix(result);
  const { path } = result;
  const kinks = path.slice(2).map((point, at) =>
    apart(
      path[at + 1],
      point.map((mm, axis) => (mm + path[at][axis]) / 2),
    ),
  );
  // The helix itself bends by 0.026 mm.
  expect(Math.max(...kinks)).toBeLessThan(0.06);
});

test.each([
  ['a dark airway', helix(30, -1000), { noise: 20 }],
  ['MR with small values', helix(12, 60), { noise: 3, modality: 'MR' }],
  ['a scan without noise', helix(0, 1000), {}],
  ['heavy noise', helix(40, 350), { noise: 50 }],
  [
    'thick, oblique slices',
    helix(40, 350),
    { spacing: [0.8, 0.8, 2], turn: Matrix44.createRotateXMatrix(0.3), sizeMm: [56, 72, 72] },
  ],
])('the defaults calibrate themselves for %s', async (_, valueAt, options) => {
  expectHelix(await (await phantom(server, valueAt, options)).engine.findPath(...ENDS), 0.5);
});

test('points on the wall, as a click in 3D gives them, name the same centre line', async () => {
  const [start, end] = ENDS.map(([x, y, z], at) => [x, y * (at ? 22.2 / 18 : 13.8 / 18), z]);
  expectHelix(await engine.findPath(start, end));
});

test('a vessel that bows round a bone, touching it, is followed and the short way through the bone is not', async () => {
  const fromArc = ([x, y, z]) => Math.hypot(Math.hypot(x, z) - 22, y);
  const { engine } = await phantom(
    server,
    (point) => {
      const bone = 1000 * cover(18 - Math.hypot(...point)) - 760 * cover(15.5 - Math.hypot(...point));
      return 40 + bone + (point[0] > -8 ? 310 * cover(4 - fromArc(point)) : 0);
    },
    { noise: 15 },
  );
  const { path } = await engine.findPath([0, 0, -22], [0, 0, 22]);
  expect(Math.max(...path.map(fromArc))).toBeLessThan(1);
  expect(await engine.findPath([0, 0, -22], [0, 0, 0])).toBeNull();
});

test('a narrowing is passed and measured', async () => {
  const radiusAt = (z) => 5 - 3.5 * Math.exp(-((z / 6) ** 2));
  const { engine } = await phantom(server, ([x, y, z]) => 40 + 310 * cover(radiusAt(z) - Math.hypot(x, y)), {
    noise: 10,
  });
  const { path, radii } = await engine.findPath([1, 2, -25], [0, -2, 25]);
  expect(Math.max(...path.map(([, , z], at) => Math.abs(radii[at] - radiusAt(z))))).toBeLessThan(0.4);
});

test('a thin side branch is followed from the middle of its trunk, without leaving the lumen', async () => {
  const depth = (point) =>
    Math.max(9 - Math.hypot(point[0] + 12, point[1]), 1.8 - fromSegment(point, [-12, 0, 0], [28, 6, 12]));
  const { engine } = await phantom(server, (point) => 20 + 330 * cover(depth(point)), { noise: 15 });
  const { path, radii } = await engine.findPath([-12, 0, 26], [20, 4.8, 9.6]);
  expect(Math.min(...path.map(depth))).toBeGreaterThan(0.5);
  expect([radii[0], radii.at(-1)]).toEqual([expect.closeTo(9, 0), expect.closeTo(1.8, 0)]);
});

test('there is no path between two vessels, though a bone joins them, nor to plain tissue or air', async () => {
  const { engine } = await phantom(
    server,
    ([x, y, z]) => {
      const vessels = 310 * cover(4 - Math.hypot(Math.abs(x) - 14, y));
      return y > 22 ? -1000 : 40 + vessels + 900 * cover(Math.min(10 - Math.abs(x), 6 - Math.hypot(y, z)));
    },
    { noise: 15 },
  );
  expect(await engine.findPath([14, 0, -20], [14, 0, 20])).not.toBeNull();
  for (const end of [
    [-14, 0, 20],
    [0, -20, 20],
    [0, 28, 0],
    [0, 0, 0],
  ])
    expect(await engine.findPath([14, 0, -20], end)).toBeNull();
});

test('the parameters narrow the search', async () => {
  expectHelix(await engine.findPath(...ENDS, { valueRange: [195, 600], completionDistance: 180 }), 0.5);
  for (const params of [{ valueRange: [600, 900] }, { lumen: 'dark' }, { completionDistance: 170 }, { maxRadius: 3 }]) {
    expect(await engine.findPath(...ENDS, params), JSON.stringify(params)).toBeNull();
  }
});

test('two points in one cross-section give a path of next to no length', async () => {
  for (const end of [
    [18, 0, 0],
    [20, 0, 0],
    [18, 0.4, 0.2],
    [18, 1.5, 0.4],
  ]) {
    const { path, radii, length } = await engine.findPath([18, 0, 0], end);
    expect(length).toBeLessThan(2.5);
    expect(apart(path[0], [18, 0, 0])).toBeLessThan(1);
    expect(radii[0]).toBeCloseTo(4, 0);
  }
});

test('as a job it gives the same path, and can be cancelled', async () => {
  const [kept, dropped] = await Promise.all([engine.startJobFindPath(...ENDS), engine.startJobFindPath(...ENDS)]);
  await server.cancelJob(dropped);
  expect((await failureOf(engine.finishJobFindPath(dropped))).code).toBe('cancelled');
  expect(await engine.finishJobFindPath(kept)).toEqual(await engine.findPath(...ENDS));
});

test('bad requests name their fault', async () => {
  const empty = await server.createRenderEngine();
  expect((await failureOf(empty.findPath(...ENDS))).code).toBe('invalid-state');
  expect((await failureOf(engine.findPath(ENDS[0], [0, 0, -700]))).message).toMatch(/end lies outside.*fromPatient/);
  expect((await failureOf(engine.findPath(ENDS[0], [0, NaN, 0]))).code).toBe('invalid-argument');
  expect((await failureOf(engine.findPath(...ENDS, { valueRange: [5, 1] }))).message).toMatch(/valueRange/);
});
