import { expect, test } from 'vitest';
import { startDaemon } from '../support/daemon.js';
import { inBall, labelsOf, phantom, sampled } from './support.js';

const { server } = await startDaemon();

const trunk = (x, y) => Math.hypot(x / 45, y / 30) <= 1;
const lung = (x, y) => Math.hypot(x - 15, y) <= 18;
const vesselInLung = (x, y) => Math.abs(x - 15) <= 10 && Math.abs(y) <= 1.5;
const arm = (x, y) => Math.hypot(x + 62, y - 10) <= 9;
/** A thin flap that reaches the side of the table. */
const ear = (x, y, z) => x > 40 && x < 60 && Math.abs(y) <= 2 && Math.abs(z) <= 10;
const bead = inBall([0, -45, 0], 3);
const patient = (x, y, z) => trunk(x, y) || arm(x, y) || ear(x, y, z);
const table = (x, y) => (Math.abs(y - 40) <= 2 && Math.abs(x) <= 63) || (Math.abs(x - 61.5) <= 2 && y > -15 && y < 40);

function valueAt(x, y, z) {
  if (table(x, y) || bead(x, y, z)) return 500;
  if (lung(x, y)) return vesselInLung(x, y) ? 40 : -850;
  return patient(x, y, z) ? 40 : -1000;
}

test.each([
  ['axial slices', { dimension: [101, 71, 40], spacing: [1.5, 1.5, 3] }, (x, y, z) => [x, y, z]],
  [
    'coronal slices',
    {
      dimension: [101, 40, 71],
      spacing: [1.5, 3, 1.5],
      orientation: [1, 0, 0, 0, 0, 0, -1, 0, 0, 1, 0, 0, 0, 0, 0, 1],
    },
    (x, y, z) => [x, z, -y],
  ],
])('in %s, the whole table goes, and the patient stays with arm, ear and lung vessel', async (_, grid, turned) => {
  const { segmentation } = await phantom(server, grid, (...point) => valueAt(...turned(...point)));
  const { label, warnings } = await segmentation.removeTable();
  const labels = await labelsOf(segmentation);
  const labelsIn = (part) => {
    const isIn = sampled(grid, (...point) => part(...turned(...point)));
    return [...new Set(labels.filter((_, at) => isIn[at]))];
  };
  expect(labelsIn(table)).toEqual([label]);
  // The margin of the table takes the very tip of what touches it.
  expect(labelsIn((x, y, z) => (patient(x, y, z) && x < 55) || bead(x, y, z))).toEqual([0]);
  expect((await segmentation.getLabels())[1]).toMatchObject({ label, name: 'Table', hidden: true });
  expect(warnings).toEqual([]);
});

test('a scan without a table loses nothing, and says so', async () => {
  const segmentation = await server.createSegmentation(await server.loadVolume('demo:torso'));
  expect(await segmentation.removeTable()).toEqual({ voxels: 0, ml: 0, warnings: ['No table was found.'] });
});

test('an MR is left alone', async () => {
  const { segmentation } = await phantom(server, { dimension: [8, 8, 8], modality: 'MR' }, (x) => 100 + x);
  expect(await segmentation.removeTable()).toMatchObject({ voxels: 0, warnings: [expect.stringMatching(/not a CT/)] });
});
