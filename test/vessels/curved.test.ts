import { expect, test } from 'vitest';
import { getCurvedMPRPlanes, getPathCameras, Matrix44, RenderQueue } from '../../client-sdk/index.js';
import { RAW_FRAMES } from '../live/support.js';
import { failureOf, startDaemon } from '../support/daemon.js';
import { apart, cover, dot, HELIX, phantom } from './support.js';

const { server } = await startDaemon();
const { volume: coil } = await phantom(server, (point) => 255 * cover(4 - HELIX.distanceTo(point)));
/** Grey 128 at the origin, rising by 1 for each mm of x, 2 of y and 3 of z. */
const { volume: ramp } = await phantom(server, ([x, y, z]) => 10 * (128 + x + 2 * y + 3 * z));
const PATH = HELIX.points(120);

async function engineOn(volume, params) {
  const engine = await server.createRenderEngine();
  await engine.setVolumeData(volume);
  await engine.setRenderParams({ renderRangeMin: 0, renderRangeMax: volume === ramp ? 2550 : 255, ...params });
  return engine;
}

const greyOf = ({ data, width }, x, y) => data[4 * (y * width + x)];

/** For each line across the curve that has any tube: its width and its middle, in pixels. */
function tubeIn(frame, curvedAxis = 'y') {
  const [lines, pixels] = curvedAxis === 'y' ? [frame.height, frame.width] : [frame.width, frame.height];
  return Array.from({ length: lines }, (_, line) => {
    const greys = Array.from({ length: pixels }, (_, at) =>
      curvedAxis === 'y' ? greyOf(frame, at, line) : greyOf(frame, line, at),
    );
    const sum = greys.reduce((a, b) => a + b);
    return {
      width: sum / 255,
      middle: greys.reduce((moment, grey, at) => moment + grey * (at + 0.5), 0) / sum - pixels / 2,
    };
  }).filter(({ width }) => width > 0);
}

function expectStraight(tube, pixelsPerMm) {
  expect(Math.abs(tube.length / pixelsPerMm / HELIX.length - 1)).toBeLessThan(0.01);
  expect(Math.max(...tube.map(({ middle }) => Math.abs(middle))) / pixelsPerMm).toBeLessThan(0.3);
  expect(Math.max(...tube.map(({ width }) => Math.abs(width / pixelsPerMm - 8)))).toBeLessThan(0.4);
}

test.each([
  ['y', 'cubic', 0],
  ['y', 'linear', 70],
  ['x', 'cubic', 200],
])(
  'a helical tube comes out straight and as long as it is (%s, %s, turned by %i°)',
  async (curvedAxis, interpolation, angle) => {
    const renderImageSize = curvedAxis === 'y' ? { width: 41, height: 400 } : { width: 400, height: 41 };
    const engine = await engineOn(coil, { zoom: 2, renderImageSize });
    await engine.setCurvedMPRPath(getCurvedMPRPlanes(PATH, { curvedAxis, angle }), { curvedAxis, interpolation });
    expectStraight(tubeIn(await engine.render(), curvedAxis), 2);
  },
);

test('so does a traced one, on a queue, which fits it to the picture and goes back to its camera without it', async () => {
  const queue = new RenderQueue(RAW_FRAMES);
  queue.setRenderParams({ renderImageSize: { width: 40, height: 352 }, renderRangeMin: 0, renderRangeMax: 255 });
  await queue.init(server, coil);
  const before = await queue.renderFinal();
  const { path } = await queue.getRenderEngineContext().findPath(...HELIX.points(2));
  await queue.setCurvedMPRPath(getCurvedMPRPlanes(path));
  const frame = await queue.renderFinal();
  expect(frame.params.renderType).toBe('mpr');
  expect(tubeIn(frame)).toHaveLength(352);
  expectStraight(tubeIn(frame), frame.params.zoom);
  await queue.setCurvedMPRPath(null);
  expect((await queue.renderFinal()).data).toEqual(before.data);
});

test('between few, uneven planes a cubic stays in the tube where straight lines cut its corners', async () => {
  const engine = await engineOn(coil, { renderImageSize: { width: 41, height: 200 } });
  const planes = getCurvedMPRPlanes(PATH).filter((_, at) => at % 17 === 0 || at % 17 === 10);
  const strayOf = async (interpolation) => {
    await engine.setCurvedMPRPath(planes, { interpolation });
    return Math.max(...tubeIn(await engine.render()).map(({ middle }) => Math.abs(middle)));
  };
  expect(await strayOf('linear')).toBeGreaterThan(1.2);
  expect(await strayOf('cubic')).toBeLessThan(0.5);
});

test('a flattened tube keeps its swing from side to side', async () => {
  const engine = await engineOn(coil, { zoom: 1, renderImageSize: { width: 60, height: 200 } });
  const planes = getCurvedMPRPlanes(PATH, { layout: 'flattened' });
  await engine.setCurvedMPRPath(planes);
  const frame = await engine.render();
  const side = planes[0].getXVector();
  const arcs = planes.map((_, at) =>
    planes
      .slice(1, at + 1)
      .reduce((sum, plane, n) => sum + apart(plane.getOffsetVector(), planes[n].getOffsetVector()), 0),
  );
  const places = PATH.map((point, at) => [
    30 + dot(point, side) - dot(planes[at].getOffsetVector(), side),
    100 + arcs[at] - arcs.at(-1) / 2,
  ]);
  expect(Math.max(...places.map(([x]) => x)) - Math.min(...places.map(([x]) => x))).toBeCloseTo(36, 0);
  for (const [x, y] of places.slice(2, -2)) expect(greyOf(frame, Math.floor(x), Math.floor(y))).toBe(255);
});

const AXIAL = [-20, 20].map((y) => Matrix44.createTranslateMatrix(0, y, 0));
const SMALL = { zoom: 1, renderImageSize: { width: 81, height: 31 }, backColor: [0, 0, 255] };

test.each(['x', 'y'])('along a straight %s axis it is the ordinary slice, background and all', async (curvedAxis) => {
  const engine = await engineOn(ramp, { ...SMALL, renderType: 'mpr', transform: new Matrix44() });
  const flat = await engine.render();
  await engine.setRenderParams({ transform: Matrix44.createRotateXMatrix(1) });
  await engine.setCurvedMPRPath(
    curvedAxis === 'y' ? AXIAL : [-50, 50].map((x) => Matrix44.createTranslateMatrix(x, 0, 0)),
    { curvedAxis },
  );
  expect((await engine.render()).data).toEqual(flat.data);
});

test.each([
  ['thin-mip', 128 + 15],
  ['thin-minip', 128 - 15],
  ['thin-average', 128],
  ['thin-faded-mip', 128 - 15],
])('a %s slab is centred on the curve', async (renderType, grey) => {
  const engine = await engineOn(ramp, { ...SMALL, renderType, slabThickness: 10 });
  await engine.setCurvedMPRPath(AXIAL);
  expect(Math.abs(greyOf(await engine.render(), 40, 15) - grey)).toBeLessThanOrEqual(
    renderType.includes('faded') ? 3 : 1,
  );
});

test('cut planes and the interpolation apply as in an ordinary slice', async () => {
  const cutPlanes = [{ plane: [1, 1, 0, 3.3] }];
  const transform = Matrix44.createTranslateMatrix(0, 0, 0.2);
  const engine = await engineOn(ramp, {
    ...SMALL,
    zoom: 4,
    renderType: 'mpr',
    transform,
    cutPlanes,
    interpolation: 'nearest',
  });
  const flat = await engine.render();
  await engine.setCurvedMPRPath(AXIAL.map((plane) => transform.mul(plane)));
  expect((await engine.render()).data).toEqual(flat.data);
});

test('shootRay finds the point of the scan that a curved pixel shows', async () => {
  const engine = await engineOn(coil, { zoom: 2, renderImageSize: { width: 41, height: 401 } });
  await engine.setCurvedMPRPath(getCurvedMPRPlanes(PATH));
  const onAxis = HELIX.at((HELIX.reach * 100) / HELIX.length);
  expect(apart((await engine.shootRay([20, 300])).position, onAxis)).toBeLessThan(0.05);
  expect(apart((await engine.shootRay([32, 300])).position, onAxis)).toBeCloseTo(6, 1);
  expect(await engine.shootRay([20, 400])).toBeNull();
});

test('an interactive frame shows the same field, an overlay bends too, and another volume ends the path', async () => {
  const engine = await engineOn(coil, { zoom: 2, renderImageSize: { width: 40, height: 400 }, desiredFps: 0 });
  await engine.setCurvedMPRPath(getCurvedMPRPlanes(PATH));
  const small = await engine.render({ stage: 'interactive' });
  expectStraight(tubeIn(small), (2 * small.height) / 400);
  await engine.setVolumeData(ramp);
  expect((await engine.getRenderParams()).renderType).toBe('parallel');
  await engine.setCurvedMPRPath(getCurvedMPRPlanes(PATH));
  await engine.setFusion(coil, { colorMap: 'grey', window: [0, 255], blend: 1, mode: 'add' });
  await engine.setRenderParams({ renderRangeMin: 5000, renderRangeMax: 6000 });
  expectStraight(tubeIn(await engine.render()), 2);
});

test.each(['x', 'y'])(
  'a reformat along %s is a volume in true millimetres, and renders in any mode',
  async (curvedAxis) => {
    const engine = await engineOn(coil);
    const straight = await engine.getCurvedReformat(getCurvedMPRPlanes(PATH, { curvedAxis }), {
      curvedAxis,
      slices: 15,
      [curvedAxis === 'y' ? 'width' : 'height']: 15,
    });
    const { dimension, spacing } = straight.params;
    const along = 'xy'.indexOf(curvedAxis);
    expect(dimension[along] * spacing[along]).toBeCloseTo(HELIX.length, 1);
    const renderImageSize = curvedAxis === 'y' ? { width: 40, height: 400 } : { width: 400, height: 40 };
    const viewer = await engineOn(straight, { zoom: 2 * spacing[0], renderImageSize });
    const fromTheSide = Matrix44.createRotateMatrix(Math.PI / 2, along ? [0, 1, 0] : [1, 0, 0]).mul(
      Matrix44.createTranslateMatrix(0, 0, -20),
    );
    for (const [renderType, transform] of [
      ['mpr', new Matrix44()],
      ['thick-mip', fromTheSide],
    ]) {
      await viewer.setRenderParams({ renderType, transform });
      expectStraight(tubeIn(await viewer.render(), curvedAxis), 2);
    }
  },
);

test('with a row of planes for each slice, the measurement slice sets the scale', async () => {
  const engine = await engineOn(ramp);
  const arcOf = (radius) =>
    Array.from({ length: 9 }, (_, at) =>
      Matrix44.createRotateXMatrix(-at / 8).mul(Matrix44.createTranslateMatrix(0, 0, radius)),
    );
  const job = await engine.startJobGetCurvedReformat([10, 12, 14, 16].map(arcOf), {
    width: 5,
    height: 20,
    zoom: 0.5,
    measurementSlice: 3,
  });
  const shells = await engine.finishJobGetCurvedReformat(job);
  expect(shells.params.dimension).toEqual([5, 20, 4]);
  expect(shells.params.spacing).toEqual([2, expect.closeTo(16 / 20, 3), expect.closeTo(2)]);
  const angle = 12.5 / 20;
  expect(await shells.getVoxel([4, 12, 1])).toBeCloseTo(
    10 * (128 + 4 + 12 * (2 * Math.sin(angle) + 3 * Math.cos(angle))),
    -0.2,
  );
});

test('cameras look along a path and do not roll about it', () => {
  const cameras = getPathCameras(PATH, { smoothing: 1, up: [0, 0, 1] });
  expect(cameras[0].getYVector()[2]).toBeLessThan(-0.9);
  for (const [at, camera] of cameras.slice(0, -1).entries()) {
    const [next, step] = [cameras[at + 1], PATH[at + 1].map((mm, axis) => mm - PATH[at][axis])];
    expect(camera.getOffsetVector()).toEqual(PATH[at]);
    expect(dot(camera.getZVector(), step) / Math.hypot(...step)).toBeGreaterThan(0.999);
    expect(dot(camera.getXVector(), next.getYVector()) - dot(camera.getYVector(), next.getXVector())).toBeCloseTo(0, 9);
  }
});

test('paths that repeat a point or double back still give whole frames', () => {
  const path = [
    [0, 0, 0],
    [0, 0, 0],
    [10, 0, 0],
    [0, 0, 0],
  ];
  const frames = [
    ...getPathCameras(path),
    ...getCurvedMPRPlanes(path),
    ...getCurvedMPRPlanes(path, { layout: 'flattened' }),
  ];
  expect(frames.flatMap((frame) => frame.toArray()).every(Number.isFinite)).toBe(true);
  expect(() => getPathCameras([[1, 2, 3]])).toThrow(/no length/);
});

test('bad planes are refused with the reason', async () => {
  const engine = await engineOn(ramp);
  const refusals = [
    [engine.setCurvedMPRPath([AXIAL[0], AXIAL[0]]), /one place/],
    [engine.setCurvedMPRPath(PATH), /16/],
    [engine.setCurvedMPRPath(undefined), /array of matrices/],
    [engine.getCurvedReformat([AXIAL, [...AXIAL, AXIAL[0]]]), /same number/],
    [engine.getCurvedReformat([AXIAL, AXIAL]), /same positions/],
    [engine.getCurvedReformat([AXIAL, AXIAL], { slices: 4 }), /leave them out/],
    [engine.getCurvedReformat(AXIAL, { slices: 4, measurementSlice: 4 }), /0 to 3/],
    [engine.getCurvedReformat(AXIAL, { width: 4096, height: 4096, slices: 4096 }), /bytes/],
  ].map(async ([call, reason]) => expect((await failureOf(call)).message).toMatch(reason));
  await Promise.all(refusals);
});
