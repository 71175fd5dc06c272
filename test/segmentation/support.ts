import { gunzipSync } from 'node:zlib';
import { phantomOf } from '../support/phantoms.js';

/** What `at(x, y, z)` gives for every voxel, i running fastest. */
export function sampled({ dimension, spacing = [1, 1, 1] }, at, Samples = Uint8Array) {
  return phantomOf({ dimension, spacing }, (x, y, z) => Math.trunc(at(x, y, z)), Samples).samples;
}

export async function phantom(server, grid, valueAt) {
  const description = { spacing: [1, 1, 1], modality: 'CT', ...grid };
  const volume = await server.createVolume(sampled(grid, valueAt, Int16Array), description);
  return { volume, segmentation: await server.createSegmentation(volume) };
}

/** Every voxel's label, out of an exported file. */
export async function labelsOf(segmentation) {
  const file = Buffer.from(await segmentation.export('nrrd'));
  return new Uint8Array(gunzipSync(file.subarray(file.indexOf('\n\n') + 2)));
}

/** How many voxels have another label than expected. */
export async function wrongVoxels(segmentation, expected) {
  const labels = await labelsOf(segmentation);
  return Math.abs(labels.length - expected.length) + labels.filter((label, at) => label !== expected[at]).length;
}

export const inBall = (center, radius) => (x, y, z) =>
  Math.hypot(x - center[0], y - center[1], z - center[2]) <= radius;
