export const STORED_MIN = -32768;
export const STORED_MAX = 32767;
const STORED_STEPS = STORED_MAX - STORED_MIN;

/** How 16-bit voxels stand for real values: `stored · scale + offset`. */
export interface Coding {
  scale: number;
  offset: number;
  /** The lowest and highest stored values in use. */
  low: number;
  high: number;
}

/** A slice is first stored in a coding of its own, as the volume's range is known only once all are read. */
export interface SliceCoding extends Coding {
  index: number;
  /** As in `Slice`. */
  doubt?: string;
  /** Stored values below `low` stand for samples without a value. Where there are no others, `low` is above `high`. */
  hasBlanks: boolean;
  /** The real values for which the stored ones above `high` stand. They lie too far out to share the others' steps. */
  extremes?: Float64Array;
  /** Whether the samples lay between the steps. */
  isRounded: boolean;
  /** Some of its real values, as they were before any rounding. */
  sample: number[];
}

export interface Range {
  min: number;
  max: number;
}

export function realValue({ scale, offset }: Coding, stored: number): number {
  return stored * scale + offset;
}

export function storedValue({ scale, offset }: Coding, real: number): number {
  return (real - offset) / scale;
}

function isWhole(number: number): boolean {
  return Math.abs(number - Math.round(number)) < 1e-6;
}

/** The real value of a voxel that is still in its slice's own coding, or NaN where it has none. */
export function decode(slice: SliceCoding, stored: number): number {
  if (stored < slice.low) return NaN;
  return stored > slice.high ? slice.extremes![stored - slice.high - 1]! : realValue(slice, stored);
}

const hasValues = ({ low, high }: Coding): boolean => low <= high;

const endsOf = (slice: SliceCoding): number[] => [realValue(slice, slice.low), realValue(slice, slice.high)];

/** Whether any of a slice's steps lie within a range. */
export function overlaps(slice: SliceCoding, { min, max }: Range): boolean {
  const ends = endsOf(slice);
  return Math.max(...ends) >= min && Math.min(...ends) <= max;
}

/** The lowest and highest real value. Where there is none, `min` is above `max`. */
export function rangeOf(slices: SliceCoding[]): Range {
  let [min, max] = [Infinity, -Infinity];
  const include = (value: number): void => {
    min = Math.min(min, value);
    max = Math.max(max, value);
  };
  for (const slice of slices.filter(hasValues)) {
    endsOf(slice).forEach(include);
    slice.extremes?.forEach(include);
  }
  return { min, max };
}

/**
 * The one coding for a volume's values within a range. It is exact, and loses nothing, where they all lie on a ladder
 * of at most 65536 even steps.
 */
export function commonCoding(allSlices: SliceCoding[], { min, max }: Range): { coding: Coding; isExact: boolean } {
  const slices = allSlices.filter(hasValues);
  if (slices.length === 0) return { coding: { scale: 1, offset: 0, low: 0, high: 0 }, isExact: true };
  const isKept = (value: number): boolean => value >= min && value <= max;
  const varied = slices.filter((slice) => slice.low < slice.high && overlaps(slice, { min, max }));
  const model = varied[0] ?? slices.find((slice) => endsOf(slice).some(isKept)) ?? slices[0]!;

  const fits = (step: number): boolean => {
    const isOnLadder = (value: number): boolean => !isKept(value) || isWhole((value - min) / step);
    return (
      Math.round((max - min) / step) <= STORED_STEPS &&
      slices.every((slice) => endsOf(slice).every(isOnLadder) && (slice.extremes?.every(isOnLadder) ?? true)) &&
      varied.every(({ scale }) => Math.abs(scale) > step / 2 && isWhole(scale / step))
    );
  };
  const ladder = [Math.abs(model.scale), 1].find(fits);
  const scale = ladder ?? ((max - min) / STORED_STEPS || 1);

  const withOffset = (offset: number): Coding => {
    const [low, high] = [Math.round((min - offset) / scale), Math.round((max - offset) / scale)];
    return { scale, offset, low, high };
  };
  // Keeping the slices' own offset spares them a second pass.
  const kept = withOffset(model.offset);
  const canKeep =
    scale === model.scale && endsOf(model).every(isKept) && kept.low >= STORED_MIN && kept.high <= STORED_MAX;
  return {
    coding: canKeep ? kept : withOffset(min - STORED_MIN * scale),
    isExact: ladder !== undefined && !slices.some(({ isRounded }) => isRounded),
  };
}
