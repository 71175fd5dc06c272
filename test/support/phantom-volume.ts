import { Matrix44 } from '../../client-sdk/index.js';

/** A volume about the patient position `center`, whose values come from `valueAt(patientPosition)`. */
export function createPhantom(server, { center = [0, 0, 0], turn = new Matrix44(), ...grid }, valueAt) {
  const { dimension, spacing } = grid;
  const first = turn.mul(dimension.map((count, axis) => ((1 - count) / 2) * spacing[axis]));
  const orientation = new Matrix44(turn).setOffsetVector(first.map((mm, axis) => mm + center[axis])).toArray();
  const [columns, rows, slices] = dimension;
  const samples = Float32Array.from({ length: columns * rows * slices }, (_, at) => {
    const index = [at % columns, Math.floor(at / columns) % rows, Math.floor(at / (columns * rows))];
    const along = (row) => index.reduce((mm, n, axis) => mm + n * spacing[axis] * orientation[4 * axis + row], 0);
    return valueAt([0, 1, 2].map((row) => orientation[12 + row] + along(row)));
  });
  return server.createVolume(samples, { ...grid, orientation });
}

/** A Gaussian blob that peaks at 1000. */
export const blobAt =
  (center, sigmaMm = 5) =>
  (point) =>
    1000 * Math.exp(-point.reduce((sum, mm, axis) => sum + (mm - center[axis]) ** 2, 0) / (2 * sigmaMm ** 2));

/** The centre of brightness of one channel of an RGBA frame. */
export function centroid({ data, width, height }, channel = 0) {
  let [x, y, total] = [0, 0, 0];
  for (let at = 0; at < width * height; at++) {
    const level = data[4 * at + channel];
    x += level * ((at % width) + 0.5);
    y += level * (Math.floor(at / width) + 0.5);
    total += level;
  }
  return { x: x / total, y: y / total };
}
