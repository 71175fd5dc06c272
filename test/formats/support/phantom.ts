import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'vitest';
import { add, cross, scale } from '../../../shared/geometry/vector.js';

export const COLUMNS = 9;
export const ROWS = 7;
export const SLICES = 6;
export const ORIGIN = [-4, 3, -5];

/** Every phantom holds this function of patient position, so a mirrored or misplaced voxel has the wrong value. */
export const truth = ([x, y, z]) => 1000 + 11 * x + 23 * y + 37 * z;

export const AXIAL = [
  [1, 0, 0],
  [0, 1, 0],
];
export const SAGITTAL = [
  [0, 1, 0],
  [0, 0, -1],
];
export const OBLIQUE = [
  [2 / 3, 2 / 3, -1 / 3],
  [-1 / 3, 2 / 3, 2 / 3],
];

/** The steps along i, j and k of a phantom in the given plane. */
export const stepsOf = ([row, column] = AXIAL) => [scale(row, 1), scale(column, 2), scale(cross(row, column), 3)];

export const positionOf = (steps, index, origin = ORIGIN) =>
  steps.reduce((sum, step, axis) => add(sum, scale(step, index[axis])), origin);

export function sliceValues(steps, origin, columns = COLUMNS, rows = ROWS) {
  return Array.from({ length: columns * rows }, (_, n) =>
    truth(positionOf(steps.slice(0, 2), [n % columns, Math.floor(n / columns)], origin)),
  );
}

export const volumeValues = (steps = stepsOf()) =>
  Array.from({ length: SLICES }, (_, k) => sliceValues(steps, positionOf(steps, [0, 0, k]))).flat();

export function bytesOf(values, Type = Int16Array, bigEndian = false) {
  const whole = Type.name.startsWith('Big') ? (value) => BigInt(Math.round(value)) : Math.round;
  const bytes = Buffer.from(Type.from(values, Type.name.startsWith('Float') ? Number : whole).buffer);
  return bigEndian && Type.BYTES_PER_ELEMENT > 1 ? bytes[`swap${8 * Type.BYTES_PER_ELEMENT}`]() : bytes;
}

/** Checks values between voxel centres, all over the phantom. */
export async function expectPhantom(volume, { steps = stepsOf(), value = (real) => real, tolerance = 1 } = {}) {
  const indices = [0.5, 3.25, 4.75].flatMap((k) => [1.5, 4.25].flatMap((j) => [2.5, 6.25].map((i) => [i, j, k])));
  const positions = indices.map((index) => positionOf(steps, index));
  const found = await volume.getValuesAt(positions.map((position) => volume.fromPatient(position)));
  const errors = found.map((real, n) => Math.abs((real ?? Infinity) - value(truth(positions[n]))));
  expect(Math.max(...errors)).toBeLessThanOrEqual(tolerance);
}

let folderCount = 0;

/** Writes `{ name: content }`, or a list of contents, into a new folder under `data`, and gives its path there. */
export function folderOf(data, files) {
  const folder = `case-${++folderCount}`;
  mkdirSync(join(data, folder));
  for (const [name, content] of Object.entries(files)) {
    const path = join(data, folder, Array.isArray(files) ? `IM${name}` : name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
  }
  return folder;
}
