/** No scan measures anything this large: such a value is a fill value or a fault. */
export const IMPLAUSIBLE = 1e15;
/** Values of up to this many times the bulk's size are always kept. */
export const NEAR = 16;
/** From this many times the bulk's size, one value leaves the bulk about a thousand of the 65536 steps. */
export const FAR = 64;

/** The golden ratio's steps spread places evenly and off any grid. */
const SPREAD = 0.6180339887498949;

/** Up to `count` of the finite samples, from all over a slice. Each `turn` gives other places. */
export function sampleOf(samples: ArrayLike<number>, count: number, turn = 0): number[] {
  const taken: number[] = [];
  for (let n = 0; n < Math.min(count, samples.length); n++) {
    const at = count >= samples.length ? n : Math.floor((((turn * count + n) * SPREAD) % 1) * samples.length);
    if (Number.isFinite(samples[at])) taken.push(samples[at]!);
  }
  return taken;
}

/** In order and each once, so that a background or a fill value counts for no more than any other value. */
export function distinct(values: number[]): Float64Array {
  return Float64Array.from(values)
    .sort()
    .filter((value, rank, all) => value !== all[rank - 1]);
}

/** The magnitude that most of the distinct values stay below. Extreme ones do not change it, up to half of all. */
export function bulkSize(values: number[]): number {
  const all = distinct(values.map(Math.abs)).filter((magnitude) => magnitude > 0);
  const plausible = all.filter((magnitude) => magnitude < IMPLAUSIBLE);
  // Many different values are data, whatever their unit.
  const magnitudes = plausible.length === 0 && all.length > 8 ? all : plausible;
  const quantile = (share: number): number => magnitudes[Math.floor(share * (magnitudes.length - 1))] ?? 0;
  return Math.min(quantile(0.9), 1024 * Math.max(quantile(0.5), 1));
}
