import { expect, test } from 'vitest';
import { Matrix44, RenderFlags, volumeToScreen } from '../../client-sdk/index.js';
import { failureOf, startDaemon } from '../support/daemon.js';
import { createPhantom } from '../support/phantoms.js';
import { pixelAt } from '../support/pictures.js';
import { cameraAt, countPixels, CUBE, square } from './support.js';

const { server } = await startDaemon();
const [RED, GREEN, BLUE, WHITE] = [
  [255, 0, 0],
  [0, 255, 0],
  [0, 0, 255],
  [255, 255, 255],
];
const FOG_OPACITY = 0.05;
const rangeOf = (from, opacity, color, lighting) => ({
  points: [from, 30000].map((value) => ({ value, opacity, color, lighting })),
});
const FOG = { renderRanges: [rangeOf(0, FOG_OPACITY, BLUE, false)] };
/** 32 mm of the value 100 each way. */
const cube = await createPhantom(server, CUBE, () => 100);
const ball = await createPhantom(server, CUBE, ([x, y, z]) => 200 * (12 - Math.hypot(x, y, z)));
const sphere = await ball.extractSurface({ threshold: 0 });

/** A pixel is a millimetre, and the middle of the picture is on the z axis. Without `FOG`, the volume is clear. */
async function draw(lists, params = {}, { volume = cube, stage } = {}) {
  const engine = await server.createRenderEngine({
    renderImageSize: { width: 65, height: 65 },
    transform: cameraAt(-60),
    zoom: 1,
    viewAngle: 60,
    renderRanges: [],
    renderRangeMin: 0,
    renderRangeMax: 255,
    desiredFps: 0,
    ...params,
  });
  await engine.setVolumeData(volume);
  const placed = lists.map(async ({ data, list, ...style }) => ({
    lighting: false,
    color: RED,
    ...style,
    list: list ?? (await server.createVertexCallList(data)),
  }));
  await engine.setRenderParams({}, { lists: await Promise.all(placed) });
  const frame = await engine.render({ stage });
  await engine.releaseSessionResources();
  return frame;
}

const middleOf = (frame) => pixelAt(frame, 32, 32);
const isRed = (red) => red > 127;

function expectColor(actual, expected, tolerance = 2) {
  const error = Math.max(...actual.map((level, channel) => Math.abs(level - expected[channel])));
  expect(error, `${actual} against ${expected}`).toBeLessThanOrEqual(tolerance);
}

test.each(['parallel', 'perspective'])(
  'in %s, surfaces are blended at their depths in the volume',
  async (renderType) => {
    for (const depths of [[-30], [-9.3], [0], [12.7], [40], [3, -7.5, 11], [-20, 0.1, 0.2, 0.3, 5, 20]]) {
      const layers = depths.map((z, at) => ({
        z,
        data: square(z, 30),
        color: [RED, GREEN][at % 2],
        opacity: depths.length > 1 ? 0.4 : 1,
      }));
      const frame = await draw(
        layers.map(({ data, color, opacity }) => ({ data, color, opacity })),
        { ...FOG, renderType, backColor: [0, 90, 0] },
      );
      for (const right of [0, 7]) {
        const slant = renderType === 'perspective' ? Math.hypot(1, (right / 32.5) * Math.tan(Math.PI / 6)) : 1;
        let [color, clearness, reached] = [[0, 0, 0], 1, -16];
        const cover = (by, opacity) => {
          color = color.map((level, channel) => level + clearness * opacity * by[channel]);
          clearness *= 1 - opacity;
        };
        for (const layer of [...layers.toSorted((a, b) => a.z - b.z), { z: 99, color: [0, 90, 0], opacity: 1 }]) {
          const z = Math.min(Math.max(layer.z, -16), 16);
          cover(BLUE, 1 - (1 - FOG_OPACITY) ** ((z - reached) * slant));
          cover(layer.color, layer.opacity);
          reached = z;
        }
        expectColor(pixelAt(frame, 32 + right, 32), color);
      }
    }
  },
);

test('each ray has its own depth, and a surface is seen beside the volume too', async () => {
  const ramp = { positions: [-30, -9, -30, 30, -9, 30, 30, 9, 30, -30, 9, -30], triangles: [0, 1, 2, 0, 2, 3] };
  const frame = await draw([{ data: ramp }], FOG);
  for (let x = -29; x < 30; x++) {
    const clearness = Math.abs(x) < 16 ? (1 - FOG_OPACITY) ** (x + 16) : 1;
    if (Math.abs(x) !== 16) expectColor(pixelAt(frame, 32 + x, 32), [255 * clearness, 0, 255 * (1 - clearness)]);
  }
});

test('what is opaque in the volume hides a surface, and pixels without polygons stay as they were', async () => {
  const params = { renderRanges: [rangeOf(0, 1, BLUE, false)] };
  const [plain, mixed] = [
    await draw([], params, { volume: ball }),
    await draw([{ data: square(0, 20.5) }], params, { volume: ball }),
  ];
  const blue = (frame) => countPixels(frame, (_, __, level) => level > 250);
  expect(blue(mixed)).toBeGreaterThan(0.95 * blue(plain));
  expect(pixelAt(mixed, 32 + 14, 32)).toEqual(RED);
  expect((await draw([{ data: square(14, 5) }], params, { volume: ball })).data).toEqual(plain.data);
});

test.each(['parallel', 'perspective'])(
  'in %s, a closed surface covers each pixel exactly twice',
  async (renderType) => {
    const transform = Matrix44.createRotateMatrix(0.7, 1, 2, 3).mul(new Matrix44(cameraAt(-30)));
    for (const camera of [{ transform }, { transform: cameraAt(-30) }]) {
      const size = { renderImageSize: { width: 301, height: 257 }, zoom: 8 };
      const frame = await draw([{ list: sphere, opacity: 0.5 }], { ...camera, ...size, renderType });
      const radius = renderType === 'parallel' ? 96 : (128.5 / Math.tan(Math.PI / 6)) * Math.tan(Math.asin(12 / 30));
      expect(countPixels(frame, (red) => red === 191) / (Math.PI * radius ** 2)).toBeCloseTo(1, 1.8);
      // Facets at the very rim can fold, and are then met four times.
      expect(countPixels(frame, (red) => ![0, 191, 239].includes(red))).toBe(0);
    }
  },
);

test('from inside, close to its wall, a closed surface covers each pixel exactly once', async () => {
  const transform = Matrix44.createRotateXMatrix(1.2).setOffsetVector(0.3, 0.2, 11.8);
  const frame = await draw([{ list: sphere, opacity: 0.4 }], { renderType: 'perspective', viewAngle: 160, transform });
  expect(countPixels(frame, (red) => red === 102)).toBe(65 * 65);
});

test('a floor that runs past the eye is cut there, with its colours in perspective', async () => {
  const floor = {
    positions: [-500, 10, -160, 500, 10, -160, 500, 10, 95, -500, 10, 95],
    triangles: [0, 1, 2, 0, 2, 3],
    colors: [0, 0, 0, 0, 0, 0, ...RED, ...RED],
  };
  const frame = await draw([{ data: floor }], { renderType: 'perspective' });
  for (let row = 0; row < 65; row++) {
    const z = -60 + (10 * 32.5) / Math.tan(Math.PI / 6) / (row - 32);
    expectColor(pixelAt(frame, 20, row), [row > 32 && z < 95 ? z + 160 : 0, 0, 0], 1);
  }
});

test('a surface is lit like the volume that it was taken from', async () => {
  const color = [230, 180, 120];
  for (const lightParams of [
    { direction: [0, 0, 1], attachment: 'camera' },
    { direction: [1, -1, 1], attachment: 'dataset' },
  ]) {
    const look = { ambience: 40, brightness: 170, reflection: 60, shininess: 12, lightParams, zoom: 2 };
    const cast = await draw(
      [],
      { ...look, renderRanges: [rangeOf(0, 1, color, true)], quality: 'best' },
      { volume: ball },
    );
    const drawn = await draw([{ list: sphere, color, lighting: true }], look, { volume: ball });
    for (const [column, row] of [
      [32, 32],
      [22, 38],
      [44, 25],
      [32, 47],
      [20, 20],
    ]) {
      expectColor(pixelAt(drawn, column, row), pixelAt(cast, column, row), 6);
    }
  }
});

test('a transform moves a list and turns its normals; without normals it is shaded flat', async () => {
  const look = { ambience: 0, brightness: 255, reflection: 0 };
  const turned = Matrix44.createTranslateMatrix(20, -10, 0).mul(Matrix44.createRotateYMatrix(Math.PI / 3));
  const flat = await draw([{ data: square(0, 7), transform: turned, lighting: true }], look);
  expectColor(pixelAt(flat, 52, 22), [127.5, 0, 0], 1);
  expect(countPixels(flat, (red) => red > 0)).toBe(7 * 14);
  const leaning = { ...square(0), normals: [1, 0, 1, 1, 0, 1, 1, 0, 1, 1, 0, 1] };
  const stretched = await draw(
    [{ data: leaning, transform: Matrix44.createScaleMatrix(-2, 1, 1), lighting: true }],
    look,
  );
  expectColor(middleOf(stretched), [255 / Math.hypot(0.5, 1), 0, 0], 1);
});

test('a list in patient space lines up with a volume that lies elsewhere, on any grid', async () => {
  const grid = {
    center: [50, -20, 300],
    spacing: [0.5, 1, 2],
    turn: new Matrix44([0, 1, 0], [1, 0, 0], [0, 0.6, 0.8], [0, 0, 0]),
  };
  const volume = await createPhantom(server, { ...CUBE, ...grid }, () => 0);
  const marker = { positions: [55, -28, 304], lines: [0, 0], space: 'patient' };
  for (const renderType of ['parallel', 'perspective', 'thick-mip']) {
    const transform = Matrix44.createRotateMatrix(1, 3, 1, 2)
      .mul(new Matrix44(cameraAt(-40)))
      .toArray();
    const view = { renderType, transform, zoom: 1, viewAngle: 60, renderImageSize: { width: 90, height: 70 } };
    const { data } = await draw([{ data: marker, lineWidth: 6 }], view, { volume });
    const mean = (place) => data.reduce((sum, level, at) => (at % 4 ? sum : sum + level * place(at / 4)), 0);
    const expected = volumeToScreen(volume.params, view, [5, -8, 4]);
    expect(mean((at) => (at % 90) + 0.5) / mean(() => 1)).toBeCloseTo(expected.x, 1);
    expect(mean((at) => Math.floor(at / 90) + 0.5) / mean(() => 1)).toBeCloseTo(expected.y, 1);
  }
});

test('vertex colours give way to the plain colour when their flag is off', async () => {
  const lists = [{ data: { ...square(0), colors: [...GREEN, ...GREEN, ...BLUE, ...GREEN] }, color: WHITE }];
  expectColor(middleOf(await draw(lists)), [0, 127.5, 127.5], 1);
  expect(middleOf(await draw(lists, { flags: 0, flagsMask: RenderFlags.VertexColorMap }))).toEqual(WHITE);
});

test('lines are as wide as asked, in pixels or in millimetres, and are not blended twice at a joint', async () => {
  const lists = [{ data: { positions: [0, -9, 0, 0, 0, 0, 0, 9, 0], lines: [0, 1, 1, 2] }, lineWidth: 3 }];
  const widthIn = ({ data, width, height }) =>
    data
      .subarray((height >> 1) * width * 4)
      .subarray(0, width * 4)
      .reduce((sum, level, at) => sum + (at % 4 ? 0 : level / 255), 0);
  const inMm = { flags: 0, flagsMask: RenderFlags.PolygonLinesInScreenSpace };
  expect(widthIn(await draw(lists, { zoom: 3 }))).toBeCloseTo(3, 1);
  expect(widthIn(await draw(lists, { zoom: 3 }, { stage: 'interactive' }))).toBeCloseTo(1.5, 1);
  expect(widthIn(await draw(lists, { zoom: 3, ...inMm }))).toBeCloseTo(9, 1);
  const near = await draw(lists, { renderType: 'perspective', transform: cameraAt(-20), ...inMm });
  expect(widthIn(near)).toBeCloseTo((3 / 20) * (32.5 / Math.tan(Math.PI / 6)), 1);
  expect(countPixels(await draw([{ ...lists[0], opacity: 0.4 }]), (red) => red > 102)).toBe(0);
});

test('a line that lies on a surface shows, and one behind it does not', async () => {
  const over = (z) =>
    draw([{ data: square(0) }, { data: { positions: [-5, 0, z, 5, 0, z], lines: [0, 1] }, color: GREEN }]);
  expect([middleOf(await over(0)), middleOf(await over(3))]).toEqual([GREEN, RED]);
});

test.each(['parallel', 'thin-mip', 'mpr'])(
  'in %s, polygons before and behind the slab fade as asked',
  async (renderType) => {
    const line = (x, z) => ({ data: { positions: [x, 10, z, x, 20, z], lines: [0, 1] }, lineWidth: 3 });
    const places = [
      [-10, -3],
      [0, renderType === 'mpr' ? 0 : 2],
      [10, 9],
    ];
    const lists = places.flatMap(([x, z]) => [{ data: square(z, 3, [x, 0]) }, line(x, z)]);
    const slab = {
      renderType,
      transform: cameraAt(0),
      slabThickness: 5,
      flags: RenderFlags.UseSlabParallel,
      renderRangeMin: 100,
    };
    const reds = async (params) => {
      const frame = await draw(lists, { ...slab, ...params });
      return [32, 47].map((row) => [22, 32, 42].map((column) => pixelAt(frame, column, row)[0]));
    };
    expect(await reds({})).toEqual([
      [0, 255, 0],
      [0, 255, 0],
    ]);
    const faded = await reds({ frontSlabPolygonTransparency: 51, rearSlabPolygonTransparency: 204 });
    expect(faded).toEqual([
      [204, 255, 51],
      [204, 255, 51],
    ]);
  },
);

test('a slice shows where it cuts a surface, and where a line passes through it', async () => {
  const needle = { data: { positions: [0, 0, -20, 0, 0, 20], lines: [0, 1] }, color: GREEN };
  const frame = await draw([{ list: sphere }, needle], { renderType: 'mpr', transform: cameraAt(7.2), zoom: 2 });
  expect(middleOf(frame)).toEqual(GREEN);
  for (let at = 0; at < 65 * 65; at++) {
    const [column, row] = [at % 65, Math.floor(at / 65)];
    const radius = Math.hypot(column - 32, row - 32);
    if (Math.abs(radius - 2 * 9.6) < 0.4) expectColor(pixelAt(frame, column, row), RED, 8);
    if (Math.abs(radius - 2 * 9.6) > 1.6 && radius > 2 && radius < 31)
      expect(pixelAt(frame, column, row)).toEqual([100, 100, 100]);
  }
});

test.each(['thick-mip', 'thick-minip', 'thick-average'])(
  'in %s, polygons are laid over the picture',
  async (renderType) => {
    const frame = await draw([{ data: square(5, 25), opacity: 0.5 }], { renderType });
    expectColor(middleOf(frame), [177.5, 50, 50], 1);
    expectColor(pixelAt(frame, 10, 32), [127.5, 0, 0], 1);
  },
);

test('many surfaces on one ray add up, in whatever order they are given', async () => {
  const sheets = Array.from({ length: 20 }, (_, at) => ({ data: square((at * 7) % 20), opacity: 0.1 }));
  expectColor(middleOf(await draw(sheets)), [255 * (1 - 0.9 ** 20), 0, 0], 1);
});

test('polygons stay until they are replaced, outlive their handle, and a bad call changes nothing', async () => {
  const engine = await server.createRenderEngine({ transform: cameraAt(-60), renderRanges: [], zoom: 1 });
  await engine.setVolumeData(cube);
  const list = await server.createVertexCallList(square(0));
  const shown = async () => countPixels(await engine.render(), isRed);
  await engine.setRenderParams({}, { lists: [{ list, lighting: false }] });
  for (const [params, polygons] of [
    [{ zoom: -1 }, { lists: [] }],
    [{ renderRangeMin: 9, renderRangeMax: 1 }, { lists: [] }],
    [{ zoom: 3 }, { lists: [{ list, opacity: 2 }] }],
    [{ zoom: 3 }, { lists: [{ list, transform: new Array(16).fill(0) }] }],
    [{ zoom: 3 }, { lists: [cube] }],
    [{ zoom: 3 }, [list]],
  ]) {
    expect((await failureOf(engine.setRenderParams(params, polygons))).code).toBe('invalid-argument');
  }
  await list.releaseSessionResources();
  expect(await shown()).toBe(16 * 16);
  await engine.setRenderParams({ zoom: 2 });
  expect(await shown()).toBe(32 * 32);
  await engine.setRenderParams({}, { lists: [] });
  expect(await shown()).toBe(0);
});

test('a frame of full tiles has room for polygons beside the largest transfer table', async () => {
  const volume = await createPhantom(server, CUBE, ([x]) => 2000 * x);
  const points = [-30000, 0, 30000].map((value) => ({ value, opacity: 0.01, color: BLUE, lighting: value < 0 }));
  const params = { renderRanges: [{ points }], renderImageSize: { width: 1024, height: 1024 }, zoom: 10 };
  const frame = await draw([{ data: square(-20, 45) }], params, { volume });
  expect(countPixels(frame, isRed)).toBe(900 * 900);
});

test('leaving out the back of an extracted surface changes no picture', async () => {
  const copy = await server.createVertexCallList(await sphere.getArrays());
  const mirror = Matrix44.createScaleMatrix(-1, 0.8, 1.2);
  for (const renderType of ['parallel', 'perspective']) {
    for (const [z, transform] of [[-40], [-40, mirror], [-5]]) {
      const params = { ...FOG, renderType, transform: cameraAt(z), zoom: 2 };
      const [own, plain] = await Promise.all(
        [sphere, copy].map((list) => draw([{ list, transform, lighting: true }], params)),
      );
      expect(countPixels(own, (red) => red > 20)).toBeGreaterThan(300);
      expect(Buffer.from(own.data).equals(plain.data)).toBe(true);
    }
  }
});
