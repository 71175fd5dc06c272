import { VoxcastError } from '../../../shared/errors.js';
import { perAxis, type Vector3 } from '../../../shared/geometry/vector.js';
import { voxelFromVolume, type VolumeGeometry } from '../../../shared/geometry/volume-space.js';
import type { ThreadPool } from '../../threads/pool.js';
import { Unfinished, type Task, type Work } from '../../threads/task.js';
import { nearestVoxel } from '../../volumes/labels/access.js';
import { Flood, floodState, type FloodState } from './flood.js';
import { MARKED, REACHED } from './mask.js';

/** A point that was picked on a surface lies between voxels, and the nearest may be just outside the range. */
const SEED_REACH_VOXELS = 2;

/** The place in the mask of the marked voxel nearest to a seed. */
function startNear({ mask, dimension }: FloodState, seed: Vector3): number | undefined {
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

/** An item is one seed. It gives the place in the mask to start from. */
export const findSeedsTask: Task<{ state: FloodState; seeds: Vector3[] }, number> = {
  name: 'find-seeds',
  prepare:
    ({ state, seeds }) =>
    (index) =>
      startNear(state, seeds[index]!) ?? -1,
};

export const floodTask: Task<{ state: FloodState; starts: number[] }, void> = {
  name: 'flood-mask',
  prepare({ state, starts }, thread) {
    const flood = new Flood(state, thread);
    return () => {
      for (const start of starts) if (state.mask[start] === MARKED) flood.seed(start);
      return flood.fill(MARKED, REACHED) ? undefined : new Unfinished();
    };
  },
};

/** Turns the `MARKED` voxels that are joined to a seed into `REACHED` ones. Seeds are in voxels. */
export async function reachFromSeeds(
  pool: ThreadPool,
  {
    mask,
    dimension,
    connectivity,
    seeds,
  }: Pick<FloodState, 'mask' | 'dimension' | 'connectivity'> & { seeds: Vector3[] },
  work: Work,
): Promise<void> {
  const state = floodState(mask, dimension, connectivity, work);
  const starts = await pool.run(findSeedsTask, { state, seeds }, seeds.length, { ...work, report: undefined });
  const seed = starts.indexOf(-1);
  if (seed >= 0) {
    const message = `No voxel at seed ${seed} is between min and max (and, among labels, has one that takes part). Move the seed, or widen the range.`;
    throw new VoxcastError('invalid-argument', message, { seed });
  }
  await pool.runOnce(floodTask, { state, starts }, work);
}
