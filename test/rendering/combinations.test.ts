// Features that meet in one picture, on phantoms whose answer is known.
import { describe, expect, test } from 'vitest';
import {
  getCropBoxPlanes,
  getCurvedMPRPlanes,
  readParams,
  RenderFlags,
  writeParamsToJson,
  writeParamsToXml,
} from '../../client-sdk/index.js';
import { startDaemon } from '../support/daemon.js';
import { cameraAt, createPhantom, cubeOf, phantomOf, rangeOf, sized, UNSHADED } from '../support/phantoms.js';
import { blobOf, levelCount, middlePixel, pixelAt, worstError } from '../support/pictures.js';

const { server } = await startDaemon();
const volumeOf = (side, valueAt) => createPhantom(server, phantomOf(cubeOf(side), valueAt));

/** From the front, at one pixel a millimetre. What is above 500 is solid. */
const VIEW = {
  ...sized(48),
  zoom: 1,
  transform: cameraAt('anterior', 60),
  renderRanges: [rangeOf([500, 1], [3000, 1])],
  renderRangeMin: 0,
  renderRangeMax: 1000,
  desiredFps: 0,
};

async function engineOn(volume, params) {
  const engine = await server.createRenderEngine({ ...VIEW, ...params });
  await engine.setVolumeData(volume);
  return engine;
}

const draw = (engine, params, polygons) => engine.setRenderParams(params, polygons).then(() => engine.render());

async function hideAbove(engine, min) {
  const segmentation = await server.createSegmentation(engine.getVolumeData());
  await segmentation.threshold({ min, label: 1 });
  await segmentation.setLabelStyle(1, { hidden: true });
  await engine.setSegmentation(segmentation);
}

/** A red square of 8 mm that faces the front. */
async function squareAt(x, y) {
  const positions = [-4, 4].flatMap((right) => [-4, 4].flatMap((up) => [x + right, y, up]));
  const list = await server.createVertexCallList({ positions, triangles: [0, 1, 2, 1, 3, 2] });
  return { lists: [{ list, color: [255, 0, 0], lighting: false }] };
}

const block = await volumeOf(40, () => 1000);
/** A wall of 1000 from y = 10 on, and before it a brighter bar along z, about x = -10 and y = -10. */
const barAndWall = await volumeOf(48, (x, y) => (y > 10 ? 1000 : Math.hypot(x + 10, y + 10) < 5 ? 2000 : 0));

describe('a curved MPR', () => {
  const alongZ = getCurvedMPRPlanes([-4, 0, 4].map((z) => [0, 0, z]));

  async function curvedOn(volume, params) {
    const engine = await engineOn(volume, params);
    await engine.setCurvedMPRPath(alongZ);
    return engine;
  }

  test.each(['mpr', 'thin-mip', 'thin-average'])('is cropped as a %s, and so is its overlay', async (renderType) => {
    const cutPlanes = getCropBoxPlanes([-6, -6, -2], [6, 6, 3]);
    const engine = await curvedOn(block, { renderType, cutPlanes });
    expect(blobOf(await engine.render())).toMatchObject({ area: 60, width: 12, height: 5 });
    await engine.setFusion(block, { blend: 1, colorMap: 'grey', window: [0, 1000] });
    expect(blobOf(await engine.render())).toMatchObject({ area: 60, width: 12, height: 5 });
  });

  test('interpolates as it is told', async () => {
    const dot = await volumeOf(9, (x, y, z) => (Math.hypot(x, y, z) < 0.1 ? 1000 : 0));
    const nearest = await (await curvedOn(dot, { renderType: 'mpr', zoom: 8, interpolation: 'nearest' })).render();
    expect([blobOf(nearest).area, levelCount(nearest)]).toEqual([64, 2]);

    const parabola = await volumeOf(9, (_x, _y, z) => 1000 * z * z);
    const params = { renderType: 'mpr', zoom: 8, interpolation: 'cubic', renderRangeMax: 6375 };
    const cubic = await (await curvedOn(parabola, params)).render();
    for (let row = 4; row < 44; row++) {
      expect(Math.abs(pixelAt(cubic, 24, row)[0] - 40 * ((row + 0.5 - 24) / 8) ** 2)).toBeLessThan(0.6);
    }
  });
});

describe.each(['nearest', 'linear', 'cubic'])('a hidden label, with %s interpolation,', (interpolation) => {
  test.each(['parallel', 'thick-mip', 'thick-average'])('leaves no trace in a %s picture', async (renderType) => {
    const engine = await engineOn(barAndWall, { ...UNSHADED, renderType, interpolation, renderRangeMax: 2000 });
    // The wall is clear here, so that all that shows is the bar.
    await engine.setRenderParams({
      cutPlanes: [{ plane: [0, -1, 0, 5] }],
      renderRanges: [rangeOf([50, 1], [3000, 1])],
    });
    expect(blobOf(await engine.render(), 20).width).toBeGreaterThan(8);
    await hideAbove(engine, 1500);
    expect(blobOf(await engine.render(), 3).area).toBe(0);
  });

  test.each(['parallel', 'thick-mip'])('lets a %s ray through to what lies behind it', async (renderType) => {
    const engine = await engineOn(barAndWall, { renderType, interpolation });
    expect((await engine.shootRay([14, 24])).position[1]).toBeLessThan(-4);
    await hideAbove(engine, 1500);
    expect((await engine.shootRay([14, 24])).position[1]).toBeGreaterThan(9.5);
  });
});

test("with nearest interpolation, a ray gives a voxel's own value", async () => {
  const engine = await engineOn(barAndWall, { interpolation: 'nearest' });
  expect(await engine.shootRay([40, 24])).toMatchObject({ value: 1000 });
});

describe('shadows', () => {
  // The light comes in at 45°, so the bar's shadow lies on the wall about x = 10.
  const LIT = {
    ambience: 100,
    brightness: 100,
    reflection: 0,
    lightParams: { direction: [1, 1, 0], attachment: 'dataset' },
  };
  const wallLevel = (frame) => pixelAt(frame, 34, 24)[0];

  async function shareLeft(engine, params) {
    const plain = wallLevel(await draw(engine, { ...params, shadows: 0, ambientOcclusion: 0 }));
    return wallLevel(await draw(engine, { shadows: 1, ...params })) / plain;
  }

  test('are not cast by a hidden label', async () => {
    const engine = await engineOn(barAndWall, LIT);
    expect(await shareLeft(engine)).toBeCloseTo(0.5, 1);
    await hideAbove(engine, 1500);
    expect(await shareLeft(engine)).toBe(1);
  });

  test.each(['parallel', 'perspective'])('are not cast by what is behind a %s camera', async (renderType) => {
    const engine = await engineOn(barAndWall, {
      ...LIT,
      renderType,
      viewAngle: 130,
      transform: cameraAt('anterior', 0),
    });
    expect(await shareLeft(engine)).toBe(1);
  });

  test('are not cast by what lies beyond the slab, even beside sixteen cut planes', async () => {
    const cutPlanes = Array(16).fill({ plane: [0, 0, 1, 100] });
    const lightParams = { direction: [0, -1, 0.2], attachment: 'dataset' };
    const pole = await volumeOf(48, (x, y) => (y > 15 || Math.hypot(x - 7.5, y + 10) < 3.5 ? 1000 : 0));
    const engine = await engineOn(pole, { ...LIT, lightParams, cutPlanes, slabThickness: 60 });
    expect(await shareLeft(engine)).toBeLessThan(0.6);
    expect(await shareLeft(engine, { flags: RenderFlags.UseSlabParallel })).toBeGreaterThan(0.9);
  });

  test('leave a polygon as it is', async () => {
    const engine = await engineOn(barAndWall, { ...LIT, shadows: 1, ambientOcclusion: 1 });
    expect(pixelAt(await draw(engine, {}, await squareAt(10, 8)), 34, 24)).toEqual([255, 0, 0]);
  });
});

test('cut planes uncover a polygon, and do not cut it', async () => {
  const engine = await engineOn(block, UNSHADED);
  expect(middlePixel(await draw(engine, {}, await squareAt(0, 0)))).toEqual([255, 255, 255]);
  expect(middlePixel(await draw(engine, { cutPlanes: [{ plane: [0, 1, 0, -5] }] }))).toEqual([255, 0, 0]);
});

test.each(['parallel', 'perspective'])(
  'in %s stereo, a polygon shifts with the voxels at its depth',
  async (renderType) => {
    const tileAndWall = await volumeOf(48, (x, y, z) =>
      y > 20 ? 1000 : Math.abs(y + 19) < 1 && Math.max(Math.abs(x), Math.abs(z)) < 4 ? 2000 : 0,
    );
    const renderRanges = [rangeOf([500, 1, [0, 0, 0]], [3000, 1, [0, 0, 0]])];
    const look = { ...UNSHADED, ...sized(96), zoom: 2, viewAngle: 50, renderType, stereoSeparation: 1 };
    const engine = await engineOn(tileAndWall, { ...look, renderRanges });
    const square = await squareAt(0, -21);
    const shifts = [];
    for (const stereoMode of ['left', 'right']) {
      const { right } = blobOf(await draw(engine, { stereoMode }, square));
      const { position } = await engine.shootRay([47.5 + right, 47.5]);
      expect(Math.hypot(position[0], position[1] + 20)).toBeLessThan(0.8);
      shifts.push(right);
    }
    expect(shifts[0] - shifts[1]).toBeGreaterThan(6);
  },
);

describe('a preset file', () => {
  const fields = {
    cutPlanes: [...getCropBoxPlanes([-9, -9, -9], [9, 9, 9]), { plane: [1, 0, 0, 0], enabled: false }],
    gradInsenSlab: 1,
    interpolation: 'cubic',
    ambientOcclusion: 0.5,
    shadows: 0.25,
    frontSlabPolygonTransparency: 100,
    rearSlabPolygonTransparency: 50,
  };

  test.each([writeParamsToJson, writeParamsToXml])('gives the same picture back (%#)', async (write) => {
    const [first, second] = [await engineOn(barAndWall, fields), await engineOn(barAndWall)];
    const preset = readParams(write(await first.getRenderParams(), { camera: true }));
    expect(JSON.parse(JSON.stringify(preset))).toMatchObject(JSON.parse(JSON.stringify(fields)));
    expect(worstError(await draw(second, preset), await first.render())).toBe(0);
  });
});
