import type { VolumeHeader } from '../../shared/volume-params.js';
import type { ThreadPool } from '../threads/pool.js';
import type { Task, Work } from '../threads/task.js';
import { bulkSize, distinct, FAR, IMPLAUSIBLE, NEAR } from './bulk.js';
import { decode, rangeOf, type Range, type SliceCoding } from './coding.js';
import { indexInSlice, sliceView, type Storage } from './layout.js';

/** A scanner blurs, so the neighbours of a true peak reach at least this share of it. */
const NEIGHBOUR_SHARE = 1 / 32;
/** A value that is this many times all smaller ones would leave them a single step. */
const GAP = 65536;
const SMALLEST_FILL_VALUE = 9999;
/** The share of the voxels from which an extreme value is a background. */
const BACKGROUND_SHARE = 0.1;
/** Nothing is clipped unless that makes the steps this many times finer. */
const LEAST_GAIN = 8;
/** Makes the binary exponent of any double positive. */
const EXPONENT_BIAS = 2048;
/** The modalities in which a peak is a finding, however small it is. */
const WITH_HOT_SPOTS = ['PT', 'NM', 'RTDOSE'];

/** The voxels of one sign whose magnitudes lie between two powers of two. */
export interface Band extends Range {
  count: number;
  /** Whether one of them has neighbours like itself. */
  isStructure: boolean;
}

/** Bands by rank: 0 holds the bulk, and those below and above it count outwards. */
type Bands = Map<number, Band>;

function addBand(bands: Bands, rank: number, band: Band): void {
  const known = bands.get(rank);
  if (!known) return void bands.set(rank, band);
  known.min = Math.min(known.min, band.min);
  known.max = Math.max(known.max, band.max);
  known.count += band.count;
  known.isStructure ||= band.isStructure;
}

/** Sorts the voxels of a slice into bands. `slices` are in order, and still in their own codings. */
export const bandsTask: Task<{ storage: Storage; slices: SliceCoding[]; near: number }, Bands> = {
  name: 'band-values',
  prepare({ storage, slices, near }) {
    const { layout } = storage;
    const [columns, rows] = layout.dimension;
    const views = slices.map(({ index }) => sliceView(storage, index));
    const valueAt = (i: number, j: number, k: number): number =>
      i < 0 || i >= columns || j < 0 || j >= rows || !slices[k]
        ? NaN
        : decode(slices[k], views[k]![indexInSlice(layout, i, j)]!);
    const hasNeighbours = (value: number, i: number, j: number, k: number): boolean =>
      [-1, 1]
        .flatMap((step) => [valueAt(i + step, j, k), valueAt(i, j + step, k), valueAt(i, j, k + step)])
        .filter((other) => other / value >= NEIGHBOUR_SHARE).length >= 2;

    return (k) => {
      const bands: Bands = new Map();
      const [slice, voxels] = [slices[k]!, views[k]!];
      const addBulk = (range: Range): Bands => bands.set(0, { ...range, count: 0, isStructure: true });
      const range = rangeOf([slice]);
      if (Math.max(-range.min, range.max) <= near) return addBulk(range);
      const addFar = (value: number, i: number, j: number): void => {
        const rank = Math.sign(value) * (Math.floor(Math.log2(Math.abs(value))) + EXPONENT_BIAS);
        const isStructure = bands.get(rank)?.isStructure || hasNeighbours(value, i, j, k);
        addBand(bands, rank, { min: value, max: value, count: 1, isStructure });
      };
      const { scale, offset, low, high } = slice;
      let min = Infinity;
      let max = -Infinity;
      for (let j = 0; j < rows; j++) {
        const rowAt = indexInSlice(layout, 0, j);
        for (let i = 0; i < columns; i++) {
          const stored = voxels[rowAt + i]!;
          if (stored < low) continue;
          const value = stored > high ? slice.extremes![stored - high - 1]! : stored * scale + offset;
          if (Math.abs(value) > near) {
            addFar(value, i, j);
            continue;
          }
          if (value < min) min = value;
          if (value > max) max = value;
        }
      }
      return addBulk({ min, max });
    };
  },
};

/** The values that a volume keeps, and what becomes of the others. */
export interface Clipping extends Range {
  below: number;
  above: number;
  /** Those above are a background, and become the lowest value as if they had none. */
  blanksAbove: boolean;
}

function clippingOf(bands: Bands, voxelCount: number, trustsPeaks: boolean): Clipping {
  const bulk = bands.get(0)!;
  const kept = { min: bulk.min, max: bulk.max };
  const outwards = [...bands].filter(([rank]) => rank !== 0).sort(([a], [b]) => Math.abs(a) - Math.abs(b));
  const isBackground = ({ count }: Band): boolean => count >= BACKGROUND_SHARE * voxelCount;
  for (const [, band] of outwards) {
    const magnitude = Math.min(Math.abs(band.min), Math.abs(band.max));
    const isBeyondGap = magnitude > GAP * Math.max(-kept.min, kept.max, 1);
    const isFill =
      band.min === band.max &&
      magnitude >= SMALLEST_FILL_VALUE &&
      (band.max < 0 || (isBackground(band) && !trustsPeaks));
    if (isBeyondGap || isFill || !(band.isStructure || trustsPeaks)) continue;
    kept.min = Math.min(kept.min, band.min);
    kept.max = Math.max(kept.max, band.max);
  }
  const below = [...bands.values()].filter(({ max }) => max < kept.min);
  const above = [...bands.values()].filter(({ min }) => min > kept.max);
  const total = (some: Band[]): number => some.reduce((sum, { count }) => sum + count, 0);
  return { ...kept, below: total(below), above: total(above), blanksAbove: above.some(isBackground) };
}

/** Values that stand for the volume. Where nearly all voxels are alike, the slices' extremes tell of the rest. */
export function valuesOf(slices: SliceCoding[]): number[] {
  const sample = slices.flatMap((slice) => slice.sample);
  if (new Set(sample).size >= 64) return sample;
  const rest = slices.flatMap((slice) => [
    ...(slice.low <= slice.high ? [decode(slice, slice.low), decode(slice, slice.high)] : []),
    ...(slice.extremes?.subarray(0, 16) ?? []),
  ]);
  return sample.concat(rest);
}

export interface Suspect {
  storage: Storage;
  slices: SliceCoding[];
  header: VolumeHeader;
  /** It was computed from another volume, whose peaks have been judged already. */
  isDerived: boolean;
}

/** Finds the outliers for which the other voxels would lose their precision. Most volumes take only a glance. */
export async function findClipping(pool: ThreadPool, suspect: Suspect, work: Work): Promise<Clipping | undefined> {
  const { storage, header, isDerived } = suspect;
  const { min, max } = rangeOf(suspect.slices);
  const values = valuesOf(suspect.slices);
  const [size, peak] = [bulkSize(values), Math.max(-min, max)];
  const trustsPeaks = isDerived || WITH_HOT_SPOTS.includes(header.modality);
  if (peak <= FAR * size) return undefined;
  if (trustsPeaks && peak <= GAP * Math.max(size, 1) && min > -SMALLEST_FILL_VALUE) return undefined;
  // The two values of a mask are the ends of the range, and so are kept as they are.
  if ((min === 0 || peak < IMPLAUSIBLE) && distinct([...values, min, max]).length <= 2) return undefined;

  const slices = suspect.slices.toSorted((a, b) => a.index - b.index);
  const bands: Bands = new Map();
  for (const ofSlice of await pool.run(bandsTask, { storage, slices, near: NEAR * size }, slices.length, work)) {
    for (const [rank, band] of ofSlice) addBand(bands, rank, band);
  }
  const [columns, rows] = header.dimension;
  const clipping = clippingOf(bands, columns * rows * slices.length, trustsPeaks);
  const keptSpan = clipping.max - clipping.min;
  return keptSpan >= 0 && max - min > LEAST_GAIN * keptSpan ? clipping : undefined;
}
