import { describe, expect, test } from 'vitest';
import { startDaemon } from '../support/daemon.js';
import { renderExact } from '../support/exact/index.js';
import { ball, cameraAt, cubeOf, phantomOf, rangeOf, rendererOf, SHINY, sized, UNSHADED } from '../support/phantoms.js';
import { blobOf, piecesOfPatches, psnr } from '../support/pictures.js';

const { server } = await startDaemon();

const BRIGHT = {
  ...UNSHADED,
  renderRanges: [rangeOf([200, 0], [500, 0.9], [1000, 0.9])],
  renderRangeMin: 0,
  renderRangeMax: 1000,
};
const ANGLES = [
  [0, 0],
  [0.3, 0.2, 0.4],
  [Math.PI / 4, 0.6155],
  [1.5, 0.05, 1],
  [2.4, -1.1, 0.2],
];

const exactly = (phantom, frame) => renderExact(phantom, frame.params, { stepsPerVoxel: 6 }).data;

/** Expects every pixel that is clearly lit in the true picture to be lit in the frame. Gives their number. */
function expectNothingLost(frame, truth) {
  const lit = [...truth.keys()].filter((at) => at % 4 === 0 && truth[at] >= 100);
  const lost = lit.filter((at) => frame.data[at] < truth[at] / 2).map((at) => `${frame.data[at]} for ${truth[at]}`);
  expect(lost, `zoom ${frame.params.zoom}, camera ${frame.params.transform}`).toEqual([]);
  return lit.length;
}

describe.each(['parallel', 'thick-mip'])('in a final frame of %s', (renderType) => {
  test.each([
    ['straight', ([i, j]) => i === 7 && j === 8],
    ['diagonal', ([i, j, k]) => i === k && j === k],
    ['bent', ([i, j, k]) => j === Math.round(8 + 4 * Math.sin(i / 4)) && k === 4 + (i >> 1)],
  ])('a %s wire of one voxel is unbroken at any angle and zoom', async (_name, isWire) => {
    const wire = phantomOf(cubeOf(16), (_x, _y, _z, voxel) => (isWire(voxel) ? 1000 : 0));
    const render = await rendererOf(server, wire, { ...BRIGHT, renderType });
    for (const zoom of [0.5, 1, 2.3, 6]) {
      // An even size keeps pixel centres off the faces of the volume, where a ray may count as in or out.
      const size = sized(Math.min(2 * Math.ceil(zoom * 11.5), 48));
      let lit = 0;
      for (const angles of ANGLES) {
        const view = { zoom, transform: cameraAt(angles, 30), ...size };
        const frame = await render(view);
        lit += expectNothingLost(frame, exactly(wire, frame));
      }
      expect(lit).toBeGreaterThan(5);
    }
  });

  test('skipping loses no lone voxel, wherever it lies among the blocks', async () => {
    // Steps of 5 meet every place within a block, and both faces of the volume.
    const isSpeck = ([i, j, k]) => i % 5 === 0 && k % 5 === 0 && j === (i * 3 + k * 7 + i / 5) % 41;
    const specks = phantomOf(cubeOf(41), (_x, _y, _z, voxel) => (isSpeck(voxel) ? 1000 : 0));
    const render = await rendererOf(server, specks, { ...BRIGHT, renderType, zoom: 1, ...sized(41) });
    expect(blobOf(await render({ transform: cameraAt('anterior', 50) })).area).toBe(81);
    for (const angles of ANGLES.slice(1)) {
      const frame = await render({ transform: cameraAt(angles, 50) });
      expect(expectNothingLost(frame, exactly(specks, frame))).toBeGreaterThan(20);
    }
  });
});

test('MinIP finds a dark wire of one voxel', async () => {
  const wire = phantomOf(cubeOf(17), (_x, _y, _z, [i, j]) => (i === 5 && j === 11 ? 0 : 1000));
  const render = await rendererOf(server, wire, { ...BRIGHT, renderType: 'thick-minip', zoom: 1, ...sized(17) });
  expect(blobOf(await render({ transform: cameraAt('anterior', 30) })).area).toBe(17 * 16);
});

test('a narrow range on a steep edge is an even shell, with no holes or rings', async () => {
  const steep = phantomOf(cubeOf(20), (x, y, z) => 3000 * ball([0, 0, 0], 7, 1.5)(x, y, z));
  const view = { ...UNSHADED, renderRanges: [rangeOf([1450, 0.99], [1550, 0.99])], zoom: 1.7, ...sized(28) };
  const frame = await (await rendererOf(server, steep))({ ...view, transform: cameraAt([0.4, 0.3], 30) });
  const truth = renderExact(steep, frame.params, { stepsPerVoxel: 200 });
  expect(blobOf(frame, 50).area).toBeGreaterThan(0.95 * blobOf(truth, 50).area);
  expect(psnr(frame, truth)).toBeGreaterThan(28);
});

describe.each([
  ['signed', Int16Array, -32768],
  ['unsigned', Uint16Array, 0],
])('values that use all 16 bits, %s', (_name, Samples, lowest) => {
  test.each([
    ['soft', 6],
    ['hard', 1],
  ])('render like any others at a %s edge', async (_edge, edgeMm) => {
    const full = phantomOf(cubeOf(24), (x, y, z) => lowest + 65535 * ball([1, 0, 0], 8, edgeMm)(x, y, z), Samples);
    const render = await rendererOf(server, full, {
      ...SHINY,
      renderRanges: [rangeOf([lowest + 20000, 0], [lowest + 65535, 0.9, [255, 200, 100]])],
      renderRangeMin: lowest,
      renderRangeMax: lowest + 65535,
      quality: 'best',
      zoom: 1.5,
      ...sized(32),
    });
    for (const renderType of ['parallel', 'mpr', 'thick-mip', 'thin-minip', 'thick-average', 'thick-faded-mip']) {
      const distance = /^(mpr|thin)/.test(renderType) ? 4 : 30;
      const frame = await render({ renderType, slabThickness: 6, transform: cameraAt([0.4, 0.3], distance) });
      expect.soft(psnr(frame, renderExact(full, frame.params, { stepsPerVoxel: 24 })), renderType).toBeGreaterThan(38);
    }
  });
});

test('a large picture, for which the daemon may choose a lesser effort, keeps a wire in a haze', async () => {
  const haze = (x, y, z) => 150 * ball([0, 0, 0], 20, 12)(x, y, z);
  const phantom = phantomOf(cubeOf(48), (x, y, z, [i, j]) => (i === 20 && j === 27 ? 1000 : haze(x, y, z)));
  const renderRanges = [rangeOf([20, 0, [0, 0, 255]], [160, 0.02, [0, 0, 255]]), ...BRIGHT.renderRanges];
  const render = await rendererOf(server, phantom, { ...UNSHADED, renderRanges, zoom: 5, ...sized(200) });
  for (const angles of ANGLES.slice(0, 3)) {
    const transform = cameraAt(angles, 50);
    const [usual, best] = [await render({ transform }), await render({ transform, quality: 'best' })];
    expect(psnr(usual, best)).toBeGreaterThan(34);
    expect(expectNothingLost(usual, best.data)).toBeGreaterThan(500);
  }
});

describe.each(['medium', 'high'])('at %s quality', (quality) => {
  const VIEWS = [...ANGLES, [Math.PI, 0.1], [-1.4, 0.3], [0.2, 1.45], [0.9, -0.75, 0.3]];

  test.each([
    ['straight', ([i, j]) => i === 7 && j === 8],
    ['diagonal', ([i, j, k]) => i === j && k === 7],
  ])('a %s wire in air, of which only the very core shows, is unbroken', async (_name, isWire) => {
    const wire = phantomOf(cubeOf(14), (_x, _y, _z, voxel) => (isWire(voxel) ? 1000 : -1000));
    const render = await rendererOf(server, wire, { ...BRIGHT, quality, ...sized(40) });
    const pieces = [];
    for (const [at, angles] of VIEWS.entries()) {
      const frame = await render({ zoom: [1.7, 2, 2.6][at % 3], transform: cameraAt(angles, 30) });
      pieces.push(...piecesOfPatches(frame, renderExact(wire, frame.params, { stepsPerVoxel: 12 })));
    }
    expect(pieces.length).toBeGreaterThan(5);
    expect(new Set(pieces)).toEqual(new Set([1]));
  });

  test.each([
    ['bright', 0, 1000, BRIGHT.renderRanges],
    ['dark', 1000, 0, [rangeOf([0, 0.9], [500, 0.9], [800, 0])]],
  ])('no %s speck is lost, from whichever side the rays come', async (_name, ground, speck, renderRanges) => {
    const isSpeck = ([i, j, k]) => i % 5 === 0 && k % 5 === 0 && j === (i * 3 + k * 7 + i / 5) % 21;
    const specks = phantomOf(cubeOf(21), (_x, _y, _z, voxel) => (isSpeck(voxel) ? speck : ground));
    const render = await rendererOf(server, specks, { ...UNSHADED, renderRanges, quality, zoom: 2.2, ...sized(54) });
    for (const angles of VIEWS.slice(1)) {
      const frame = await render({ transform: cameraAt(angles, 50) });
      const pieces = piecesOfPatches(frame, renderExact(specks, frame.params, { stepsPerVoxel: 6 }));
      expect(pieces.length).toBeGreaterThan(8);
      expect(new Set(pieces), `${angles}`).toEqual(new Set([1]));
    }
  });
});

test('a range that starts fully opaque shows its first value, and nothing below it', async () => {
  const steps = phantomOf({ ...cubeOf(8), dimension: [3, 8, 8] }, (x) => [299, 300, 3000][x + 1]);
  const view = { ...UNSHADED, renderRanges: [rangeOf([300, 1], [3000, 1])], zoom: 10, ...sized(20, 2) };
  const { data } = await (await rendererOf(server, steps))({ ...view, transform: cameraAt('anterior', 30) });
  const levels = Array.from({ length: 20 }, (_, column) => data[4 * column]);
  expect(levels).toEqual([...Array(10).fill(0), ...Array(10).fill(255)]);
});
