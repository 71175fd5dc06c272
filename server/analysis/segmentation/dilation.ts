import { VoxcastError } from '../../../shared/errors.js';
import type { VolumeGeometry } from '../../../shared/geometry/volume-space.js';
import type { ThreadPool } from '../../threads/pool.js';
import { stageOf, type Task, type Work } from '../../threads/task.js';
import { FAR, SliceDistances } from './distance.js';
import { emptyMask, NEAR } from './mask.js';

/** What a byte can count. */
const MAX_REACH_SLICES = 254;

export interface Dilation extends Pick<VolumeGeometry, 'dimension' | 'spacing'> {
  mask: Uint8Array;
  bits: number;
  radiusMm: number;
  /** For each voxel, how many slices a ball around some source in its own slice covers from there on, either way. */
  reaches: Uint8Array;
}

/** An item is one slice. */
export const measureReachTask: Task<Dilation, void> = {
  name: 'measure-reach',
  prepare({ dimension: [columns, rows], spacing, mask, bits, radiusMm, reaches }, thread) {
    thread.charge(SliceDistances.BYTES_PER_PIXEL * columns * rows);
    const distances = new SliceDistances(columns, rows, spacing);
    const limit = SliceDistances.squaredLimit(radiusMm);
    return (k) => {
      const sliceAt = k * columns * rows;
      reaches.fill(0, sliceAt, sliceAt + columns * rows);
      const squares = distances.measure(mask.subarray(sliceAt), bits, radiusMm);
      for (let at = 0; at < squares.length; at++) {
        if (squares[at] === FAR) continue;
        reaches[sliceAt + at] = Math.floor(Math.sqrt(Math.max(limit - squares[at]!, 0)) / spacing[2]) + 1;
      }
    };
  },
};

/** An item is one j, through all slices and back. */
export const spreadReachTask: Task<Dilation, void> = {
  name: 'spread-reach',
  prepare({ dimension: [columns, rows, slices], mask, reaches }) {
    const left = new Uint8Array(columns);
    const pass = (rowAt: number): void => {
      for (let i = 0; i < columns; i++) {
        const reach = Math.max(left[i]! - 1, reaches[rowAt + i]!);
        left[i] = reach;
        if (reach > 0) mask[rowAt + i]! |= NEAR;
      }
    };
    return (j) => {
      left.fill(0);
      for (let k = 0; k < slices; k++) pass((k * rows + j) * columns);
      left.fill(0);
      for (let k = slices - 1; k >= 0; k--) pass((k * rows + j) * columns);
    };
  },
};

/** Sets `NEAR` in every voxel whose centre is within the radius of one that has a bit of `bits`, and in that too. */
export async function markNear(
  pool: ThreadPool,
  { dimension, spacing }: VolumeGeometry,
  source: Pick<Dilation, 'mask' | 'bits' | 'radiusMm'> & Partial<Pick<Dilation, 'reaches'>>,
  work: Work,
): Promise<void> {
  if (source.radiusMm / spacing[2] > MAX_REACH_SLICES) {
    const message = `${source.radiusMm} mm is more than ${MAX_REACH_SLICES} slices of this volume. Give a smaller radius.`;
    throw new VoxcastError('limit-exceeded', message);
  }
  const input = { ...source, dimension, spacing, reaches: source.reaches ?? emptyMask(dimension, work) };
  await pool.run(measureReachTask, input, dimension[2], stageOf(work, 0, 0.7));
  await pool.run(spreadReachTask, input, dimension[1], stageOf(work, 0.7, 1));
}
