import {
  add,
  cross,
  perpendicular,
  scale,
  type ReadonlyVector3,
  type Vector3,
} from '../../../shared/geometry/vector.js';
import type { Field } from './field.js';

/** The values that count as lumen. Below `floor` is the wall; above `ceiling` is bone, calcium or metal. */
export interface Band {
  floor: number;
  ceiling: number;
}

const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));
const MAX_RAY_STEPS = 400;

/** Unit vectors spread evenly over the part of a sphere where z is above `lowestZ`. */
export function spreadOverCap(count: number, lowestZ: number): Vector3[] {
  return Array.from({ length: count }, (_, at) => {
    const z = 1 - ((1 - lowestZ) * (at + 0.5)) / count;
    const radius = Math.sqrt(1 - z * z);
    return [radius * Math.cos(at * GOLDEN_ANGLE), radius * Math.sin(at * GOLDEN_ANGLE), z];
  });
}

/** Directions all round, each with its opposite, so that their pulls cancel in the middle of a channel. */
export const ALL_ROUND = spreadOverCap(32, 0).flatMap((direction) => [direction, scale(direction, -1)]);

/** Directions at right angles to a unit axis, in order round it. */
export function ringAround(axis: ReadonlyVector3, count: number): Vector3[] {
  const first = perpendicular(axis);
  const second = cross(axis, first);
  return Array.from({ length: count }, (_, at) => {
    const angle = (2 * Math.PI * at) / count;
    return add(scale(first, Math.cos(angle)), scale(second, Math.sin(angle)));
  });
}

export function rayStepMm(field: Field, reachMm: number): number {
  return Math.max(field.voxelMm / 3, reachMm / MAX_RAY_STEPS);
}

/** How far a ray runs before it leaves the band for two samples in a row; `reachMm` if it does not. */
export function distanceToWall(
  field: Field,
  { floor, ceiling }: Band,
  from: ReadonlyVector3,
  direction: ReadonlyVector3,
  reachMm: number,
): number {
  const stepMm = rayStepMm(field, reachMm);
  const [i, j, k] = field.voxelOf(from);
  const [di, dj, dk] = field.voxelOf(direction, true);
  let before = field.atVoxel(i, j, k);
  let wallMm = before < floor || before > ceiling ? 0 : -1;
  for (let mm = stepMm; mm < reachMm; mm += stepMm) {
    const value = field.atVoxel(i + di * mm, j + dj * mm, k + dk * mm);
    if (value >= floor && value <= ceiling) wallMm = -1;
    else if (wallMm >= 0) return wallMm;
    else wallMm = mm - (stepMm * (value - (value < floor ? floor : ceiling))) / (value - before);
    before = value;
  }
  return reachMm;
}

export function quantile(values: ArrayLike<number>, share: number): number {
  return Float64Array.from(values).sort()[Math.round(share * (values.length - 1))]!;
}

export function mean(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** The mean of the points where rays end, from where they start. */
export function meanEnd(directions: Vector3[], lengths: number[]): Vector3 {
  const sum: Vector3 = [0, 0, 0];
  for (const [at, direction] of directions.entries()) {
    for (const axis of [0, 1, 2] as const) sum[axis] += direction[axis] * lengths[at]!;
  }
  return scale(sum, 1 / directions.length);
}
