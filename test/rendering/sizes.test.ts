import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { RENDER_TYPES } from '../../shared/render-params/schema.js';
import { failureOf, startDaemon } from '../support/daemon.js';
import { renderExact } from '../support/exact/index.js';
import {
  body,
  BONE,
  cameraAt,
  createPhantom,
  FLESH,
  GRIDS,
  phantomOf,
  rendererOf,
  SHINY,
  sized,
} from '../support/phantoms.js';
import { levelCount, middlePixel, psnr } from '../support/pictures.js';

const { server } = await startDaemon();

const LOOK = { ...SHINY, renderRanges: [FLESH, BONE], renderRangeMin: 0, renderRangeMax: 1100, backColor: [0, 0, 60] };
const phantom = phantomOf(GRIDS.upright, body);
const render = await rendererOf(server, phantom, LOOK);

test.each([
  [1, 1],
  [2, 3],
  [17, 1],
  [1, 65],
  [33, 31],
  [4096, 1],
  [1, 4096],
])('a picture of %i×%i has every pixel in its place', async (width, height) => {
  const view = { ...sized(width, height), zoom: Math.max(width, height) / 36, transform: cameraAt([0.4, 0.2], 3) };
  for (const renderType of ['parallel', 'mpr', 'thin-mip']) {
    const frame = await render({ ...view, renderType });
    expect([frame.width, frame.height]).toEqual([width, height]);
    expect(psnr(frame, renderExact(phantom, frame.params, { stepsPerVoxel: 6 })), renderType).toBeGreaterThan(35);
    const quick = await render({ ...view, renderType }, { stage: 'interactive' });
    expect(quick.data.length).toBe(quick.width * quick.height * 4);
    expect(quick.data.length).toBeGreaterThan(0);
  }
});

test('the largest picture is drawn to its last pixel', async () => {
  const view = { renderType: 'mpr', zoom: 200, transform: cameraAt('axial', 0) };
  const frame = await render({ ...view, ...sized(4096) });
  const corner = await render({ ...view, ...sized(2), zoom: 200 / 4095 });
  expect(frame.data.length).toBe(4096 * 4096 * 4);
  expect(frame.data.subarray(-4)).toEqual(corner.data.subarray(-4));
  expect(corner.data.at(-4)).toBeGreaterThan(50);
});

test.each([
  [1, 1, 1],
  [12, 9, 1],
  [1, 9, 12],
  [2, 1, 2],
])('a volume of %i×%i×%i voxels renders in every type', async (...dimension) => {
  const thin = phantomOf({ dimension, spacing: [2, 2, 3] }, (x, y, z) => 560 + 9 * x + 5 * y - 7 * z);
  const view = { ...LOOK, ...sized(20), zoom: 20 / Math.max(...dimension), slabThickness: 4 };
  const renderThin = await rendererOf(server, thin, view);
  for (const renderType of RENDER_TYPES) {
    const transform = cameraAt([0.5, 0.9], /^(mpr|thin)/.test(renderType) ? 0.3 : 25);
    const frame = await renderThin({ renderType, transform });
    expect(middlePixel(frame), renderType).not.toEqual(LOOK.backColor);
    expect.soft(psnr(frame, renderExact(thin, frame.params)), renderType).toBeGreaterThan(38);
  }
});

test('with nothing set, a single slice is seen square on', async () => {
  const slice = phantomOf({ ...GRIDS.oblique, dimension: [30, 30, 1] }, body);
  const frame = await (await rendererOf(server, slice))({ renderType: 'mpr', ...sized(64) });
  expect(middlePixel(frame)[0]).toBeGreaterThan(30);
  expect(levelCount(frame)).toBeGreaterThan(30);
});

test.each([0, 1, 2])('axis %i may be thousands of voxels long', async (axis) => {
  const dimension = [5, 5, 5].with(axis, 4200);
  const rod = phantomOf({ dimension, spacing: [1, 1, 1] }, (...point) => {
    const [along, across] = [point[axis], point[(axis + 1) % 3]];
    return along > 2080 ? 600 + 200 * Math.sin(along / 2) + 30 * across : 0;
  });
  const renderRod = await rendererOf(server, rod, { ...LOOK, ...sized(12), zoom: 2 });
  const endOn = cameraAt(['right', 'anterior', 'inferior'][axis], 2200);
  const farEnd = cameraAt([0.6, 0.5], 30).map((element, at) => (at === 12 + axis ? element + 2095 : element));
  for (const renderType of ['parallel', 'thick-mip', 'thick-average']) {
    for (const transform of [endOn, farEnd]) {
      const frame = await renderRod({ renderType, transform });
      const truth = renderExact(rod, frame.params, { stepsPerVoxel: transform === endOn ? 3 : 12 });
      expect(middlePixel(truth)).not.toEqual(LOOK.backColor);
      expect.soft(psnr(frame, truth), renderType).toBeGreaterThan(36);
    }
  }
});

test.each([
  ['across 2 GiB', () => 2 ** 31 - 2 ** 17],
  ['above 2 GiB', () => 3 * 2 ** 30],
  ['at the very end of 4 GiB', (byteLength) => 2 ** 32 - Math.ceil(byteLength / 16) * 16],
])('a volume that lies %s renders as it does anywhere', async (_place, offsetFor) => {
  // Pages that are never touched cost nothing.
  const memory = new WebAssembly.Memory({ initial: 65536, maximum: 65536, shared: true });
  const general = { alloc: (byteLength) => ({ memory, byteOffset: offsetFor(byteLength) }), free() {} };
  const high = await startDaemon({ allocators: { general } });
  const renderHigh = await rendererOf(high.server, phantom, LOOK);
  for (const renderType of RENDER_TYPES) {
    const view = { renderType, ...sized(48), zoom: 1, transform: cameraAt([0.4, 0.2], 12) };
    expect(Buffer.compare((await renderHigh(view)).data, (await render(view)).data), renderType).toBe(0);
  }
});

test('a volume past the limit is refused before any allocation, with the bytes that it needs', async () => {
  const asked = [];
  const general = { alloc: (byteLength) => (asked.push(byteLength), null), free() {} };
  const { server: watched, data } = await startDaemon({ allocators: { general } });
  const huge = await failureOf(
    watched.createVolume(new Int16Array(1), { ...phantom, samples: undefined, dimension: [2048, 2048, 600] }),
  );
  expect(huge.code).toBe('limit-exceeded');
  expect(huge.details.bytesNeeded).toBeGreaterThan(2048 * 2048 * 600 * 2);
  expect(huge.message).toContain(`${huge.details.bytesNeeded} bytes`);

  writeFileSync(join(data, 'long.raw'), new Uint8Array(32_001));
  const long = { dimension: [32_001, 1, 1], spacing: [1, 1, 1], files: [{ fileName: 'long.raw', numBits: 8 }] };
  expect((await failureOf(watched.loadRawFiles(long))).message).toContain('32000 voxels');
  expect(asked).toEqual([]);

  expect((await failureOf(createPhantom(watched, phantom))).details).toEqual({ bytesNeeded: asked[0] });
});
