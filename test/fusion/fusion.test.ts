import { describe, expect, test } from 'vitest';
import {
  alignRenderParams,
  blendFrames,
  fitView,
  Matrix44,
  RenderQueue,
  volumeToScreen,
} from '../../client-sdk/index.js';
import { nextFinal, RAW_FRAMES } from '../live/support.js';
import { failureOf, startDaemon } from '../support/daemon.js';
import { blobAt, createPhantom } from '../support/phantoms.js';
import { centroid } from '../support/pictures.js';

const { server } = await startDaemon();
const SPOT = [112, -45, 308];
const RED = [
  [0, 0, 0],
  [255, 0, 0],
];
const GREEN = [
  [0, 0, 0],
  [0, 255, 0],
];
const fine = { dimension: [64, 64, 40], spacing: [1, 1, 1.5], center: [105, -40, 300], frameOfReferenceUid: '1.2' };
// Another grid in every way: size, spacing, centre and direction.
const coarse = {
  dimension: [30, 36, 28],
  spacing: [2.5, 2, 3],
  center: [118, -52, 311],
  turn: Matrix44.createRotateMatrix(0.5, 1, 2, 3),
  frameOfReferenceUid: '1.2',
};
const base = await createPhantom(server, fine, blobAt(SPOT));
const overlay = await createPhantom(server, coarse, blobAt(SPOT));
const SIZE = { width: 120, height: 96 };
const IN_RED = { colorMap: RED, window: [0, 1000], mode: 'add', blend: 1 };

async function engineFor(params) {
  const look = { renderImageSize: SIZE, colorMap: GREEN, renderRangeMin: 0, renderRangeMax: 1000 };
  const engine = await server.createRenderEngine({ ...look, ...params });
  await engine.setVolumeData(base);
  return engine;
}

const oblique = Matrix44.createRotateMatrix(1, 3, -1, 2);
const slice = { renderType: 'mpr', zoom: 2, transform: new Matrix44().setOffsetVector(0, 0, 8) };
const apart = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
const glow = (color) => [{ points: [300, 2000].map((value) => ({ value, opacity: 0.2, color, lighting: false })) }];

describe('two grids line up within half a pixel', () => {
  const fitted = (renderType) => ({
    renderType,
    ...fitView(base.params, { renderImageSize: SIZE, renderType, view: oblique }),
  });
  test.each([
    ['a slice', slice],
    ['an oblique slice', { ...slice, transform: new Matrix44(oblique).setOffsetVector(base.fromPatient(SPOT)) }],
    ['a slab', { ...slice, renderType: 'thin-mip', slabThickness: 12, transform: new Matrix44() }],
    ['a cut MIP', { ...fitted('thick-mip'), cutPlanes: [{ plane: [1, 0, 1, -15] }] }, 'is off centre'],
    ['stereo', { ...fitted('perspective'), stereoMode: 'left', stereoSeparation: 1 }, 'is off centre'],
    ['a MIP', fitted('thick-mip')],
    ['3D', fitted('parallel')],
    ['perspective', fitted('perspective')],
  ])('in %s', async (_, params, isOffCenter) => {
    const engine = await engineFor({ ...params, renderRanges: glow([0, 255, 0]) });
    await engine.setFusion(overlay, { ...IN_RED, renderRanges: glow([255, 0, 0]) });
    const frame = await engine.render();
    const expected = volumeToScreen(base.params, await engine.getRenderParams(), base.fromPatient(SPOT));
    if (!isOffCenter) expect(apart(centroid(frame, 0), expected)).toBeLessThan(0.5);
    expect(apart(centroid(frame, 0), centroid(frame, 1))).toBeLessThan(0.5);
  });

  test('with a registration, where the patient has moved', async () => {
    const registration = Matrix44.createRotateZMatrix(0.7).setOffsetVector(300, 20, -90);
    const moved = registration.inverse().mul(SPOT);
    const later = await createPhantom(server, { ...coarse, center: moved, frameOfReferenceUid: '3.4' }, blobAt(moved));
    const engine = await engineFor(slice);
    expect((await engine.setFusion(later)).warnings).toEqual([
      expect.stringContaining('different frames of reference'),
      expect.stringContaining('do not overlap'),
    ]);
    expect((await engine.setFusion(later, { ...IN_RED, registration })).warnings).toEqual([]);
    const frame = await engine.render();
    expect(apart(centroid(frame, 0), centroid(frame, 1))).toBeLessThan(0.5);
  });
});

test('two engines and blendFrames give the picture of setFusion', async () => {
  const [engine, second] = [await engineFor(slice), await server.createRenderEngine()];
  await second.setVolumeData(overlay);
  const aligned = alignRenderParams(base.params, overlay.params, await engine.getRenderParams());
  await second.setRenderParams({ ...aligned, colorMap: RED });
  const byHand = blendFrames(await engine.render(), await second.render());
  await engine.setFusion(overlay, IN_RED);
  expect(Buffer.compare((await engine.render()).data, byHand.data)).toBe(0);
});

test('a zoom beyond the limit for the coarser grid keeps its scale', async () => {
  const params = await (await engineFor({ ...slice, zoom: 600 })).getRenderParams();
  const aligned = alignRenderParams(base.params, overlay.params, params);
  const point = [105.05, -40.03, 308];
  expect(aligned.zoom).toBe(700);
  const [own, theirs] = [
    volumeToScreen(base.params, params, base.fromPatient(point)),
    volumeToScreen(overlay.params, aligned, overlay.fromPatient(point)),
  ];
  expect(apart(own, theirs)).toBeLessThan(1e-3);
});

test.each([
  [{}, [255, 151, 100]],
  [{ mode: 'add', blend: 0.5 }, [251, 126, 100]],
  [{ mode: 'mix', blend: 0.5 }, [151, 76, 50]],
  [{ mode: 'mix', blend: 1 }, [102, 51, 0]],
  [{ mode: 'over', blend: 1 }, [222, 111, 60]],
  [{ mode: 'over', blend: 0 }, [200, 100, 100]],
])('blending with %o', (options, expected) => {
  const pixel = (...color) => ({ width: 1, height: 1, compression: 'none', data: Uint8Array.of(...color, 255) });
  const under = pixel(200, 100, 100);
  expect([...blendFrames(under, pixel(102, 51, 0), options).data]).toEqual([...expected, 255]);
  expect(under.data[0]).toBe(200);
});

test('a live view follows the blend, keeps a released overlay, and drops it with another volume', async () => {
  const queue = new RenderQueue(RAW_FRAMES);
  queue.setRenderParams({ ...slice, renderImageSize: SIZE, colorMap: GREEN });
  await queue.init(server, base);
  await queue.renderFinal();
  const reddest = ({ data }) => Math.max(...data.filter((_, at) => at % 4 === 0));
  const own = await createPhantom(server, coarse, () => 5000);
  for (const [blend, red] of [
    [1, 255],
    [0.2, 51],
  ]) {
    const rested = nextFinal(queue);
    await queue.getRenderEngineContext().setFusion(own, { ...IN_RED, blend });
    expect(reddest(await rested)).toBe(red);
  }
  await own.releaseSessionResources();
  expect(reddest(await queue.renderFinal())).toBe(51);
  await queue.init(server, overlay);
  expect(reddest(await queue.renderFinal())).toBe(0);
  await queue.releaseSessionResources();
});

test('bad input is refused, and the fusion stays as it was', async () => {
  const engine = await engineFor(slice);
  await engine.setFusion(overlay, IN_RED);
  const before = await engine.render();
  const scaled = Matrix44.createScaleMatrix(2, 2, 2);
  for (const options of [{ blend: 50 }, { window: [5, 1] }, { mode: 'screen' }, { registration: scaled }, { x: 1 }]) {
    expect((await failureOf(engine.setFusion(overlay, options))).code).toBe('invalid-argument');
  }
  expect(Buffer.compare((await engine.render()).data, before.data)).toBe(0);
  expect((await failureOf((await server.createRenderEngine()).setFusion(overlay))).code).toBe('invalid-state');
  expect(() => blendFrames(before, { ...before, width: 60 })).toThrow(/120×96 and 60×96/);
  expect(() => blendFrames(before, { ...before, compression: 'png' })).toThrow(/compression/);
});
