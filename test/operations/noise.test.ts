// Noise is the worst case for all that grows with the data: runs, components, differences and surfaces.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { connect } from '../../client-sdk/index.js';
import { Flood, floodState } from '../../server/analysis/segmentation/flood.js';
import { createServer } from '../../server/index.js';
import { bytesNeeded, SPARE_SCRATCH_BYTES } from '../../server/volumes/layout.js';
import { planLabelLayout } from '../../server/volumes/labels/storage.js';
import { failureOf, scratchFolder } from '../support/daemon.js';

function noiseOf(count, seed) {
  return new Int16Array(count).map(() => ((seed = Math.imul(seed, 1_664_525) + 1_013_904_223) >>> 21) - 1024);
}

/** The plainest flood: voxel by voxel. */
function reached(mask, [columns, rows, slices], connectivity, start) {
  const found = new Set([start]);
  for (const at of found) {
    const [i, j, k] = [at % columns, Math.floor(at / columns) % rows, Math.floor(at / columns / rows)];
    for (let move = 0; move < 27; move++) {
      const [di, dj, dk] = [(move % 3) - 1, (Math.floor(move / 3) % 3) - 1, Math.floor(move / 9) - 1];
      if (connectivity === 6 && Math.abs(di) + Math.abs(dj) + Math.abs(dk) > 1) continue;
      if (Math.min(i + di, j + dj, k + dk) < 0 || i + di >= columns || j + dj >= rows || k + dk >= slices) continue;
      const next = at + di + (dj + dk * rows) * columns;
      if (mask[next]) found.add(next);
    }
  }
  return found;
}

test.each([
  [[61, 47, 29], 6, 200],
  [[61, 47, 29], 26, 700],
  [[1, 200, 200], 26, 0],
  [[200, 200, 1], 6, -400],
])(
  'a flood of %j with %i neighbours reaches the right voxels, however often it is broken off',
  (dimension, connectivity, min) => {
    const mask = Uint8Array.from(noiseOf(dimension[0] * dimension[1] * dimension[2], 7), (value) => value >= min);
    const starts = [0.2, 0.5, 0.8].map((share) => mask.indexOf(1, Math.floor(share * mask.length)));
    const expected = mask.slice();
    for (const start of starts) for (const at of reached(mask, dimension, connectivity, start)) expected[at] = 2;
    const state = floodState(mask, dimension, connectivity, {});
    const newTurn = () => new Flood(state, { isTurnOver: () => true });
    for (const start of starts) newTurn().seed(start);
    let turns = 1;
    while (!newTurn().fill(1, 2)) turns++;
    expect(turns).toBeGreaterThan(1);
    expect(Buffer.compare(mask, expected)).toBe(0);
  },
);

const dimension = [128, 128, 48];
const VOXELS = 128 * 128 * 48;
const ROOM = 5 * VOXELS;
const data = scratchFolder();
let server, volume, labels;

beforeAll(async () => {
  const memoryBytes =
    2 * bytesNeeded(dimension, 1) + planLabelLayout(dimension, 1).endAt - 3 * SPARE_SCRATCH_BYTES + ROOM;
  const daemon = createServer({ data, threads: 1, limits: { memoryBytes }, logLevel: 'silent' });
  server = await connect(daemon.openChannel());
  volume = await server.createVolume(noiseOf(VOXELS, 1), { dimension, spacing: [1, 1, 1], modality: 'CT' });
  labels = await server.createSegmentation(volume);
  await labels.threshold({ min: 0, label: 1 });
  return () => daemon.close();
});

/** All that is free, which a request for too much is told. */
async function available() {
  const huge = volume.filter({ type: 'resample', dimension: [512, 512, 512] });
  return (await failureOf(huge)).details.bytesAvailable;
}

test('a long list of points is answered in order, and a faulty one is refused at its first fault', async () => {
  const points = Array.from({ length: 5000 }, (_, at) => [(at % 128) - 63.5, Math.floor(at / 128) - 63.5, -23.5]);
  const values = Array.from(noiseOf(5000, 1));
  expect(await volume.getValuesAt(points)).toEqual(values);
  expect(await labels.getLabelsAt(points)).toEqual(values.map((value) => Number(value >= 0)));
  const { message } = await failureOf(volume.getValuesAt([...points, [0, NaN, 0], ...Array(1000).fill('far')]));
  expect(message).toMatch(/^getValuesAt: points\.5000\.1: [^;]+$/);
});

const region = { seeds: [[0, 0, 0]], min: 0, connectivity: 26 };
const filtered = (filter) => async () => (await volume.filter(filter)).releaseSessionResources();
const undone = (edit) => async () => (await edit()).voxels > 0 && labels.undo();

test.each(
  Object.entries({
    growRegion: undone(() => labels.growRegion({ ...region, label: 2, marginMm: 1 })),
    dilate: undone(() => labels.dilate({ label: 1, radiusMm: 2 })),
    erode: undone(() => labels.erode({ label: 1, radiusMm: 2 })),
    clear: undone(() => labels.clear()),
    removeTable: undone(() => labels.removeTable()),
    export: () => labels.export('nrrd'),
    gaussian: filtered({ type: 'gaussian', sigmaMm: 1 }),
    threshold: filtered({ type: 'threshold', min: 0 }),
    connectivity: filtered({ type: 'connectivity', ...region }),
    diffusion: filtered({ type: 'diffusion', threshold: 100, iterations: 1 }),
    'dilate-erode': filtered({ type: 'dilate-erode', dilateValue: 0, erodeValue: 1, radiusMm: 2 }),
    'remove-table': filtered({ type: 'remove-table' }),
  }),
)('%s of noise takes a few bytes a voxel, and gives them back', async (_name, operation) => {
  const before = await available();
  await operation();
  // A step of the history may stay.
  expect(before - (await available())).toBeLessThan(VOXELS / 2);
});

test.each(
  Object.entries({
    'a surface': () => volume.extractSurface({ threshold: 0 }),
    "a label's surface": () => labels.extractSurface({ label: 1 }),
    'the mesh of a small OBJ file'() {
      writeFileSync(join(data, 'fans.obj'), `v 0 0 0\nv 1 0 0\n${`l${' 1 2'.repeat(5000)}\n`.repeat(200)}`);
      return server.loadVertexCallList('fans.obj');
    },
  }),
)('%s that outgrows the budget is refused, and leaves nothing behind', async (_name, operation) => {
  const before = await available();
  expect(await failureOf(operation())).toMatchObject({ code: 'limit-exceeded', details: { limit: 'memoryBytes' } });
  expect(await available()).toBe(before);
});
