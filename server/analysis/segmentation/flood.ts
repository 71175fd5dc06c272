import { VoxcastError } from '../../../shared/errors.js';
import { perAxis, type Vector3 } from '../../../shared/geometry/vector.js';
import { voxelFromVolume, type VolumeGeometry } from '../../../shared/geometry/volume-space.js';
import type { Task } from '../../threads/task.js';
import { nearestVoxel } from '../../volumes/labels/access.js';
import { MARKED, REACHED } from './mask.js';

/** A point that was picked on a surface lies between voxels, and the nearest may be just outside the range. */
const SEED_REACH_VOXELS = 2;
const RUNS_PER_CHECKPOINT = 1 << 14;

export interface Flooding {
  mask: Uint8Array;
  dimension: Vector3;
  connectivity: 6 | 26;
}

/** Turns the `MARKED` voxels that are joined to a start into `REACHED` ones. `visit` is told of each run along i. */
export function flood(
  { mask, dimension: [columns, rows, slices], connectivity }: Flooding,
  start: number,
  visit: (from: number, end: number) => void,
): void {
  const slack = connectivity === 26 ? 1 : 0;
  const waiting = [start];
  for (let at; (at = waiting.pop()) !== undefined;) {
    if (mask[at] !== MARKED) continue;
    const line = Math.floor(at / columns);
    const rowAt = line * columns;
    const j = line % rows;
    const k = (line - j) / rows;
    let from = at;
    let end = at + 1;
    while (from > rowAt && mask[from - 1] === MARKED) from--;
    while (end < rowAt + columns && mask[end] === MARKED) end++;
    for (let each = from; each < end; each++) mask[each] = REACHED;
    visit(from, end);
    for (let dk = k > 0 ? -1 : 0; dk <= 1 && k + dk < slices; dk++) {
      for (let dj = j > 0 ? -1 : 0; dj <= 1 && j + dj < rows; dj++) {
        if (dj === 0 ? dk === 0 : dk !== 0 && slack === 0) continue;
        const shift = (dk * rows + dj) * columns;
        const last = Math.min(end + slack, rowAt + columns) + shift;
        for (let each = Math.max(from - slack, rowAt) + shift, previous = 0; each < last; each++) {
          if (mask[each] === MARKED && previous !== MARKED) waiting.push(each);
          previous = mask[each]!;
        }
      }
    }
  }
}

/** The place in the mask of the marked voxel nearest to a seed. */
function startNear({ mask, dimension }: Flooding, seed: Vector3): number | undefined {
  const side = 2 * SEED_REACH_VOXELS + 1;
  const distanceOf = (voxel: Vector3): number => Math.hypot(...perAxis((axis) => voxel[axis] - seed[axis]));
  return Array.from({ length: side ** 3 }, (_, index) =>
    perAxis((axis) => Math.round(seed[axis]) + (Math.floor(index / side ** axis) % side) - SEED_REACH_VOXELS),
  )
    .filter((voxel) => voxel.every((at, axis) => at >= 0 && at < dimension[axis]!))
    .sort((a, b) => distanceOf(a) - distanceOf(b))
    .map(([i, j, k]) => (k * dimension[1] + j) * dimension[0] + i)
    .find((at) => mask[at] !== 0);
}

/** Seeds in volume space, as voxels. */
export function seedVoxels(geometry: VolumeGeometry, points: Vector3[]): Vector3[] {
  const matrix = voxelFromVolume(geometry);
  const seeds = points.map((seed) => matrix.mul(seed));
  const stray = seeds.findIndex((seed) => !nearestVoxel(seed, geometry.dimension));
  if (stray < 0) return seeds;
  const message = `Seed ${stray} lies outside the volume. Give seeds in volume space; fromPatient converts to it.`;
  throw new VoxcastError('invalid-argument', message, { seed: stray });
}

/** Seeds are in voxels. */
export const floodTask: Task<Flooding & { seeds: Vector3[] }, void> = {
  name: 'flood-mask',
  prepare: (flooding, thread) => () => {
    let runs = 0;
    for (const [index, seed] of flooding.seeds.entries()) {
      const start = startNear(flooding, seed);
      if (start === undefined) {
        const message = `No voxel at seed ${index} is between min and max (and, among labels, has one that takes part). Move the seed, or widen the range.`;
        throw new VoxcastError('invalid-argument', message, { seed: index });
      }
      flood(flooding, start, () => {
        if (++runs % RUNS_PER_CHECKPOINT === 0) thread.checkpoint();
      });
    }
  },
};
