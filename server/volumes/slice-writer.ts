import { VoxcastError } from '../../shared/errors.js';
import type { Samples, Slice } from '../formats/source.js';
import type { Thread } from '../threads/task.js';
import { sampleOf } from './bulk.js';
import { STORED_MAX, STORED_MIN, type Coding, type SliceCoding } from './coding.js';
import { kernelsFor, type Kernels } from './kernels.js';
import { indexInSlice, sliceView, type Storage } from './layout.js';
import type { Clipping } from './outliers.js';
import { surveySlice } from './slice-survey.js';

/** How many values the slices of a volume report between them. */
const VOLUME_SAMPLE = 4096;

/** How samples were turned into voxels: `sample = stored · scale + offset`. */
type Packing = Omit<SliceCoding, 'index' | 'sample'>;

/** Puts slices into a volume's memory. It runs on a worker thread. */
export class SliceWriter {
  private readonly kernels: Kernels;

  constructor(
    private readonly storage: Storage,
    thread: Thread,
  ) {
    this.kernels = kernelsFor(storage, thread);
  }

  write({ index, samples, lowest, slope, intercept, doubt }: Slice): SliceCoding {
    const [columns, rows, slices] = this.storage.layout.dimension;
    if (!Number.isInteger(index) || index < 0 || index >= slices || samples.length !== columns * rows) {
      const found = `Slice ${index} has ${samples.length} samples`;
      throw new VoxcastError('invalid-data', `${found}; the volume has ${slices} slices of ${columns}×${rows}.`);
    }
    if (!Number.isFinite(slope) || slope === 0 || !Number.isFinite(intercept)) {
      throw new VoxcastError('invalid-data', `Slice ${index} has slope ${slope} and intercept ${intercept}.`);
    }
    const packing = samples.BYTES_PER_ELEMENT <= 2 ? this.copy(index, samples) : this.quantize(index, samples);
    if (lowest !== undefined) Object.assign(packing, { low: lowest - packing.offset, hasBlanks: true });
    const real = (sample: number): number => sample * slope + intercept;
    const sample = sampleOf(samples, Math.ceil(VOLUME_SAMPLE / slices), index);
    return {
      ...packing,
      index,
      doubt,
      scale: packing.scale * slope,
      offset: real(packing.offset),
      extremes: packing.extremes?.map(real),
      sample: sample.filter((each) => each >= (lowest ?? -Infinity)).map(real),
    };
  }

  /** Moves a slice from its own coding to the volume's. */
  recode(from: SliceCoding, to: Coding, clipping?: Clipping): void {
    const voxels = sliceView(this.storage, from.index);
    const { scale, offset, low, high, extremes } = from;
    const { offset: toOffset, low: toLow, high: toHigh } = to;
    if (scale === to.scale && offset === toOffset && !extremes && !clipping) {
      // Only blanks change, as in a CT with padding around its field of view.
      for (let at = 0; at < voxels.length; at++) if (voxels[at]! < low) voxels[at] = toLow;
      return;
    }
    const stepsPerUnit = 1 / to.scale;
    const above = clipping?.blanksAbove ? toLow : toHigh;
    for (let at = 0; at < voxels.length; at++) {
      const stored = voxels[at]!;
      const value = stored > high ? extremes![stored - high - 1]! : stored * scale + offset;
      const recoded = Math.floor((value - toOffset) * stepsPerUnit + 0.5);
      voxels[at] = stored < low || recoded < toLow ? toLow : recoded > toHigh ? above : recoded;
    }
  }

  /** Integers of up to 16 bits go in as they are; unsigned ones are moved into the signed range. */
  private copy(index: number, samples: Samples): Packing {
    const { layout } = this.storage;
    const [columns, rows] = layout.dimension;
    const unsigned = samples instanceof Uint16Array;
    const source = unsigned ? new Int16Array(samples.buffer, samples.byteOffset, samples.length) : samples;
    const voxels = sliceView(this.storage, index);
    for (let j = 0; j < rows; j++) {
      voxels.set(source.subarray(j * columns, (j + 1) * columns), indexInSlice(layout, 0, j));
    }
    const offset = unsigned ? -STORED_MIN : 0;
    const range = this.kernels.finishSlice(index, offset);
    return { scale: 1, offset, low: (range << 16) >> 16, high: range >> 16, hasBlanks: false, isRounded: false };
  }

  private quantize(index: number, samples: Samples): Packing {
    const { layout } = this.storage;
    const [columns, rows] = layout.dimension;
    const { min, max, whole, hasBlanks, extremes } = surveySlice(samples);
    const low = hasBlanks ? STORED_MIN + 1 : STORED_MIN;
    const steps = STORED_MAX - low - (extremes?.size ?? 0);
    const isRounded = min < max && !(whole && max - min <= steps);
    const scale = isRounded ? (max - min) / steps : 1;
    if (!(scale > 0 && scale < Infinity)) {
      throw new VoxcastError('invalid-data', `Slice ${index} has values from ${min} to ${max}, which no scan has.`);
    }
    const high = min > max ? STORED_MIN : low + Math.round((max - min) / scale);
    const voxels = sliceView(this.storage, index);
    for (let j = 0; j < rows; j++) {
      const rowAt = indexInSlice(layout, 0, j);
      for (let i = 0; i < columns; i++) {
        const sample = samples[j * columns + i]!;
        if (sample >= min && sample <= max) voxels[rowAt + i] = (((sample - min) / scale + 0.5) | 0) + low;
        else voxels[rowAt + i] = Number.isFinite(sample) ? high + 1 + extremes!.get(sample)! : STORED_MIN;
      }
    }
    this.kernels.finishSlice(index, 0);
    const offset = min > max ? 0 : min - low * scale;
    return { scale, offset, low, high, hasBlanks, isRounded, extremes: extremes && Float64Array.from(extremes.keys()) };
  }
}
