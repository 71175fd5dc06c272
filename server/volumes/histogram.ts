import { createHash } from 'node:crypto';
import type { Histogram } from '../../shared/volume-params.js';
import type { ThreadPool } from '../threads/pool.js';
import type { Task, Work } from '../threads/task.js';
import { realValue, type Coding } from './coding.js';
import { indexInSlice, sliceView, type Storage } from './layout.js';

const SURVEY_SAMPLES = 65536;
const VOXELS_PER_ITEM = 1 << 22;
/** Steps of the R3 low-discrepancy sequence, which spreads points evenly and off any grid. */
const SPREAD = [0.8191725134, 0.6710436067, 0.5497004779] as const;

/** A sample of the stored values, spread over the volume and sorted. */
export const surveyTask: Task<Storage, Int16Array> = {
  name: 'survey-values',
  prepare: (storage) => () => {
    const { dimension } = storage.layout;
    const slices = Array.from({ length: dimension[2] }, (_, k) => sliceView(storage, k));
    const values = new Int16Array(SURVEY_SAMPLES);
    const along = (axis: 0 | 1 | 2, n: number): number => Math.floor(((n * SPREAD[axis]) % 1) * dimension[axis]);
    for (let n = 0; n < SURVEY_SAMPLES; n++) {
      values[n] = slices[along(2, n)]![indexInSlice(storage.layout, along(0, n), along(1, n))]!;
    }
    return values.sort();
  },
};

/** Estimates of how a volume's values are spread, for choosing a first look. */
export class ValueSurvey {
  constructor(
    private readonly sorted: Int16Array,
    private readonly coding: Coding,
  ) {}

  /** A hash of the sample, by which two scans on one grid can be told apart. */
  fingerprint(): string {
    return createHash('sha256').update(this.sorted).digest('base64url');
  }

  /** The value below which this share of the voxels lies, leaving out those up to `above`. */
  quantile(share: number, above = -Infinity): number {
    const first = this.sorted.findIndex((stored) => realValue(this.coding, stored) > above);
    if (first < 0) return realValue(this.coding, this.coding.high);
    return realValue(this.coding, this.sorted[first + Math.round(share * (this.sorted.length - 1 - first))]!);
  }
}

export async function surveyValues(
  pool: ThreadPool,
  storage: Storage,
  coding: Coding,
  work: Work,
): Promise<ValueSurvey> {
  return new ValueSurvey(await pool.runOnce(surveyTask, storage, work), coding);
}

export interface Counting {
  storage: Storage;
  coding: Coding;
  slicesPerItem: number;
  /** Shared among the threads. */
  counts: Uint32Array;
}

export const histogramTask: Task<Counting, void> = {
  name: 'count-values',
  prepare({ storage, coding: { low, high }, slicesPerItem, counts }) {
    const [columns, rows, slices] = storage.layout.dimension;
    const binsPerStep = counts.length / Math.max(high - low, 1);
    return (item) => {
      const perValue = new Uint32Array(high - low + 1);
      for (let k = item * slicesPerItem; k < Math.min((item + 1) * slicesPerItem, slices); k++) {
        const voxels = sliceView(storage, k);
        for (let j = 0; j < rows; j++) {
          const rowAt = indexInSlice(storage.layout, 0, j);
          for (let at = rowAt; at < rowAt + columns; at++) perValue[voxels[at]! - low]!++;
        }
      }
      perValue.forEach((count, step) => {
        if (count > 0) Atomics.add(counts, Math.min(Math.floor(step * binsPerStep), counts.length - 1), count);
      });
    };
  },
};

/** Counts every voxel. */
export async function countValues(
  pool: ThreadPool,
  { storage, coding }: { storage: Storage; coding: Coding },
  bins: number,
  work: Work,
): Promise<Histogram> {
  const [columns, rows, slices] = storage.layout.dimension;
  const slicesPerItem = Math.ceil(VOXELS_PER_ITEM / (columns * rows));
  const counts = new Uint32Array(new SharedArrayBuffer(bins * Uint32Array.BYTES_PER_ELEMENT));
  await pool.run(histogramTask, { storage, coding, slicesPerItem, counts }, Math.ceil(slices / slicesPerItem), work);
  return { min: realValue(coding, coding.low), max: realValue(coding, coding.high), counts: Array.from(counts) };
}
