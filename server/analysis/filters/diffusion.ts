// Anisotropic diffusion: smoothing that stops at edges.
import { perAxis, type Vector3 } from '../../../shared/geometry/vector.js';
import type { FilterOf } from '../../../shared/protocol/methods/filters.js';
import { stageOf, type Work } from '../../threads/task.js';
import { realValue } from '../../volumes/coding.js';
import { indexInSlice, sliceView } from '../../volumes/layout.js';
import { SliceWriter } from '../../volumes/slice-writer.js';
import type { Volume } from '../../volumes/volume.js';
import { derive, headerAfter, type FilterServices, type SliceTask } from './derive.js';

/** By the number of axes along which a neighbour is offset, from 1. */
const KINDS = ['faces', 'edges', 'corners'] as const;

interface Neighbor {
  offset: Vector3;
  distanceMm: number;
  weight: number;
}

export interface Plan {
  neighbors: Neighbor[];
  spacing: Vector3;
  threshold: number;
  byGradient: boolean;
}

/** Each counts by its nearness, and together they count `factor`. */
function neighborsOf(spacing: Vector3, kinds: readonly string[], factor: number): Neighbor[] {
  const chosen = Array.from({ length: 27 }, (_, index) => perAxis((axis) => (Math.floor(index / 3 ** axis) % 3) - 1))
    .filter((offset) => kinds.includes(KINDS[offset.filter(Boolean).length - 1] ?? 'itself'))
    .map((offset) => ({ offset, distanceMm: Math.hypot(...perAxis((axis) => offset[axis] * spacing[axis])) }));
  const total = chosen.reduce((sum, { distanceMm }) => sum + 1 / distanceMm, 0);
  return chosen.map((each) => ({ ...each, weight: factor / each.distanceMm / total }));
}

/** Adds to each voxel of a row its share of the difference to one neighbour, where that is below the limit. */
function addFlow(flow: Float64Array, own: Int16Array, other: Int16Array, limit: number, weight: number): void {
  for (let i = 0; i < flow.length; i++) {
    const difference = other[i]! - own[i]!;
    // A mask rather than a branch, which noise would make unpredictable.
    flow[i]! += weight * (difference & ((Math.abs(difference) - limit) >> 31));
  }
}

/** One iteration. The border repeats the outer voxels, so every voxel has all its neighbours. */
export const diffusionTask: SliceTask<Plan> = {
  name: 'filter-diffusion',
  prepare({ neighbors, spacing, threshold, byGradient, source, coding, target }, thread) {
    const [columns, rows] = source.layout.dimension;
    const storedPerMm = threshold / coding.scale;
    const limits = neighbors.map(({ distanceMm }) =>
      Math.min(byGradient ? Infinity : Math.ceil(storedPerMm * distanceMm), 2 ** 16),
    );
    const [flow, samples] = [new Float64Array(columns), new Float32Array(columns * rows)];
    const writer = new SliceWriter(target, thread);
    return (index) => {
      const slices = [-1, 0, 1].map((dk) => sliceView(source, index + dk));
      for (let j = 0; j < rows; j++) {
        const rowAt = ([di, dj, dk]: Vector3): Int16Array =>
          slices[dk + 1]!.subarray(indexInSlice(source.layout, di, j + dj));
        const own = rowAt([0, 0, 0]);
        flow.fill(0);
        neighbors.forEach(({ offset, weight }, index) => addFlow(flow, own, rowAt(offset), limits[index]!, weight));
        if (byGradient) holdSteep(flow, rowAt, spacing, storedPerMm);
        for (let i = 0; i < columns; i++) samples[j * columns + i] = own[i]! - coding.low + flow[i]!;
        thread.checkpoint();
      }
      return writer.write({ index, samples, slope: coding.scale, intercept: realValue(coding, coding.low) });
    };
  },
};

/** Takes the flow from the voxels whose gradient, by central differences, is above the limit. */
function holdSteep(flow: Float64Array, rowAt: (offset: Vector3) => Int16Array, spacing: Vector3, limit: number): void {
  const squares = new Float64Array(flow.length);
  for (const [axis, mm] of spacing.entries()) {
    const [before, after] = [-1, 1].map((way) => rowAt(perAxis((each) => (each === axis ? way : 0))));
    for (let i = 0; i < flow.length; i++) squares[i]! += ((after![i]! - before![i]!) / (2 * mm)) ** 2;
  }
  for (let i = 0; i < flow.length; i++) if (squares[i]! > limit ** 2) flow[i] = 0;
}

export async function diffuse(
  services: FilterServices,
  volume: Volume,
  filter: FilterOf<'diffusion'>,
  work: Work,
): Promise<Volume> {
  const { threshold, iterations = 4, factor = 1, neighbors = KINDS, measure } = filter;
  const { spacing } = volume.params;
  const plan = {
    neighbors: neighborsOf(spacing, neighbors, factor),
    spacing,
    threshold,
    byGradient: measure === 'gradient',
  };
  const pass = { header: headerAfter(volume), task: diffusionTask, plan };
  let latest = volume.retain();
  for (let done = 0; done < iterations; done++) {
    const before = latest;
    const stage = stageOf(work, done / iterations, (done + 1) / iterations);
    latest = await derive(services, before, pass, stage).finally(() => before.release());
  }
  return latest;
}
