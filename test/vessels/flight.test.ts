import { expect, test } from 'vitest';
import { AutoNavAdaptor, getPathCameras, Matrix44, RenderQueue, writeParamsToJson } from '../../client-sdk/index.js';
import { next, nextFinal, RAW_FRAMES } from '../live/support.js';
import { startDaemon } from '../support/daemon.js';
import { apart, cover, dot, fromSegment, HELIX, phantom, positionOf } from './support.js';

const { server } = await startDaemon();
const airway = (depthAt) => phantom(server, (point) => 30 - 1030 * cover(depthAt(point)), { noise: 15 });
const FLYING = { renderType: 'perspective', renderImageSize: { width: 8, height: 8 }, autoNav: true, autoNavSpeed: 1 };
const upFrom = (...position) => Matrix44.createTranslateMatrix(position);
/** Closed at both ends: 3 mm in radius below, 6 above. */
const funnelDepth = ([x, y, z]) => Math.min(Math.min(Math.max(4.5 + z / 4, 3), 6) - Math.hypot(x, y), 29 - Math.abs(z));
const funnel = await airway(funnelDepth);

/** The cameras of successive frames, until it stops. */
async function fly(engine, params, frames = 400) {
  await engine.setRenderParams({ ...FLYING, ...params });
  const cameras = [];
  while (cameras.length <= frames) {
    const camera = new Matrix44((await engine.getRenderParams()).transform);
    if (cameras.at(-1)?.equals(camera)) break;
    cameras.push(camera);
    await engine.render();
  }
  return cameras;
}

test.each([
  ['airway', 30, -1000],
  ['vessel', 40, 350],
])(
  'the camera follows a helical %s to the edge of the scan, near its middle and looking ahead',
  async (_, outside, inside) => {
    const { engine } = await phantom(
      server,
      (point) => outside + (inside - outside) * cover(4 - HELIX.distanceTo(point)),
      { noise: 15 },
    );
    const cameras = await fly(engine, { transform: getPathCameras(HELIX.points(100))[0], autoNavSpeed: 6 });
    const places = cameras.map(positionOf);
    expect(places.at(-1)[2]).toBeGreaterThan(26);
    expect(places.at(-1)[2]).toBeLessThan(32);
    expect(Math.max(...places.filter(([, , z]) => z < 26).map(HELIX.distanceTo))).toBeLessThan(1.5);
    for (const [at, place] of places.slice(1, -12).entries()) {
      const step = place.map((mm, axis) => mm - places[at][axis]);
      expect(dot(cameras[at].getZVector(), step) / Math.hypot(...step)).toBeGreaterThan(0.9);
    }
  },
);

test('it is twice as fast where the lumen is twice as wide, times autoNavSpeed, and stops short of a dead end', async () => {
  const strideAt = async (z, autoNavSpeed) =>
    positionOf((await fly(funnel.engine, { transform: upFrom(0, 0, z), autoNavSpeed }, 1))[1])[2] - z;
  const narrow = await strideAt(-18, 1);
  expect(narrow).toBeGreaterThan(0.15);
  expect(narrow).toBeLessThan(0.19);
  expect((await strideAt(14, 1)) / narrow).toBeCloseTo(2, 0);
  expect((await strideAt(-18, 3)) / narrow).toBeCloseTo(3, 0);
  expect((await strideAt(-18, -1)) / narrow).toBeCloseTo(-1, 0);

  // From beside the wall, facing it.
  const places = (
    await fly(funnel.engine, {
      transform: upFrom(1.5, 0, -20).mul(Matrix44.createRotateYMatrix(1.2)),
      autoNavSpeed: 16,
    })
  ).map(positionOf);
  expect(places.at(-1)[2]).toBeGreaterThan(15);
  expect(Math.min(...places.map(funnelDepth))).toBeGreaterThanOrEqual(1.5);
});

test.each([15, 35, 60])(
  'at an even fork of %i° each way it takes a branch, and does not hit the ridge',
  async (degrees) => {
    const tip = (side) => [
      side * 30 * Math.sin((degrees * Math.PI) / 180),
      0,
      30 * Math.cos((degrees * Math.PI) / 180) - 4,
    ];
    const depth = (point) =>
      Math.max(
        7 - fromSegment(point, [0, 0, -40], [0, 0, -4]),
        ...[1, -1].map((side) => 4.5 - fromSegment(point, [0, 0, -4], tip(side))),
      );
    const places = (await fly((await airway(depth)).engine, { transform: upFrom(0, 0, -24), autoNavSpeed: 4 })).map(
      positionOf,
    );
    expect(Math.min(apart(places.at(-1), tip(1)), apart(places.at(-1), tip(-1)))).toBeLessThan(6);
    expect(Math.min(...places.map(depth))).toBeGreaterThan(2);
  },
);

test.each([
  ['when it is off', { autoNav: false }],
  ['at speed 0', { autoNavSpeed: 0 }],
  ['in a parallel view', { renderType: 'parallel' }],
  ['in solid tissue', { transform: upFrom(20, 20, 0) }],
  ['outside the volume', { transform: upFrom(0, 0, -200) }],
])('the camera stays %s', async (_, params) => {
  expect(await fly(funnel.engine, { transform: upFrom(0, 0, -18), ...params })).toHaveLength(1);
});

test('a queue flies by itself, answers renderFinal on the way, and comes to rest at the end', async () => {
  const queue = new RenderQueue(RAW_FRAMES);
  queue.setRenderParams({ ...FLYING, transform: upFrom(0, 0, -20) });
  await queue.init(server, funnel.volume);
  await next(queue, 'frame', ({ params }) => positionOf(params.transform)[2] > -19);
  expect(positionOf((await queue.renderFinal()).params.transform)[2]).toBeLessThan(15);
  queue.setRenderParams({ autoNavSpeed: 16 });
  const { params } = await nextFinal(queue, ({ params }) => positionOf(params.transform)[2] > 15);
  expect(queue.getRenderParams().transform).toEqual(params.transform);
  expect(writeParamsToJson(params, { camera: true })).not.toMatch(/autoNav/);
  await queue.releaseSessionResources();
});

test('the adaptor flies while the button is held, turns the way of a drag, and steps the speed', async () => {
  const { engine } = funnel;
  await engine.setRenderParams({ ...FLYING, autoNav: false, transform: upFrom(0, 0, -18) });
  const adaptor = new AutoNavAdaptor(engine);
  await adaptor.mousePressed({ x: 4, y: 4 });
  await engine.render();
  await adaptor.mouseDragged({ x: 6, y: 6 });
  await adaptor.step(2);
  await adaptor.mouseReleased();
  const { transform, autoNav, autoNavSpeed } = await engine.getRenderParams();
  expect([autoNav, autoNavSpeed]).toEqual([false, 1.5]);
  expect(positionOf(transform)[2]).toBeGreaterThan(-17.9);
  expect(Math.min(...new Matrix44(transform).getZVector())).toBeGreaterThan(0.3);
});
