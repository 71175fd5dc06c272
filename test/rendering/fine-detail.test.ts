import { describe, expect, test } from 'vitest';
import { startDaemon } from '../support/daemon.js';
import { renderExact } from '../support/exact/index.js';
import { ball, cameraAt, cubeOf, phantomOf, rangeOf, rendererOf, SHINY, sized, UNSHADED } from '../support/phantoms.js';
import { blobOf, psnr } from '../support/pictures.js';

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
