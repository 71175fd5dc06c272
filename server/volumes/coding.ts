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
  /** Stored values below `low` stand for samples without a value. Where there are no others, `low` is above `high`. */
  hasBlanks: boolean;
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

/** The one coding for a volume. It loses nothing where all values lie on a ladder of at most 65536 even steps. */
export function commonCoding(allSlices: SliceCoding[]): Coding {
  const slices = allSlices.filter(({ low, high }) => low <= high);
  if (slices.length === 0) return { scale: 1, offset: 0, low: 0, high: 0 };
  const ends = slices.flatMap((slice) => [realValue(slice, slice.low), realValue(slice, slice.high)]);
  const min = ends.reduce((a, b) => Math.min(a, b));
  const max = ends.reduce((a, b) => Math.max(a, b));
  const varied = slices.filter(({ low, high }) => low < high);
  const model = varied[0] ?? slices[0]!;

  const isExact = (step: number): boolean =>
    Math.round((max - min) / step) <= STORED_STEPS &&
    ends.every((end) => isWhole((end - min) / step)) &&
    varied.every(({ scale }) => Math.abs(scale) > step / 2 && isWhole(scale / step));
  const scale = [Math.abs(model.scale), 1].find(isExact) ?? (max - min) / STORED_STEPS;

  const withOffset = (offset: number): Coding => {
    const [low, high] = [Math.round((min - offset) / scale), Math.round((max - offset) / scale)];
    return { scale, offset, low, high };
  };
  // Keeping the slices' own offset spares them a second pass.
  const kept = withOffset(model.offset);
  const canKeep = scale === model.scale && kept.low >= STORED_MIN && kept.high <= STORED_MAX;
  return canKeep ? kept : withOffset(min - STORED_MIN * scale);
}
