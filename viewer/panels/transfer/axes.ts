import type { Histogram, RenderRange } from '../../../client-sdk/index.js';
import { clamp } from '../../geometry/vector.js';

/** The plot's own units. */
export const WIDTH = 280;
export const HEIGHT = 160;
/** Opacities of a few thousandths matter as much as large ones, so the axis shows their cube root. */
const OPACITY_POWER = 3;
/** So few voxels may lie off the plot at each end. */
const OUTLIER_SHARE = 2e-4;

export type Span = [low: number, high: number];

export const xOf = (value: number, [low, high]: Span): number => ((value - low) / (high - low)) * WIDTH;
export const valueAt = (x: number, [low, high]: Span): number => low + (x / WIDTH) * (high - low);
export const yOf = (opacity: number): number => HEIGHT * (1 - opacity ** (1 / OPACITY_POWER));
export const opacityAt = (y: number): number => clamp(1 - y / HEIGHT, 0, 1) ** OPACITY_POWER;

function bulkOf({ min, max, counts }: Histogram): Span {
  const limit = counts.reduce((sum, count) => sum + count) * OUTLIER_SHARE;
  const outlying = (ordered: number[]): number => {
    let sum = 0;
    return (ordered.findIndex((count) => (sum += count) > limit) * (max - min)) / counts.length;
  };
  return [min + outlying(counts), max - outlying(counts.toReversed())];
}

/** The values to plot: those of the curve, and unless `close` most of the scan's. Points beyond the scan do not count. */
export function spanOf(histogram: Histogram, ranges: RenderRange[], close: boolean): Span {
  const values = ranges.flatMap(({ points }) => points.map(({ value }) => value));
  const within = values.filter((value) => value > histogram.min && value < histogram.max);
  const isClose = close && new Set(within).size > 1;
  const shown = isClose ? within : [...within, ...bulkOf(histogram)];
  const [low, high] = [Math.min(...shown), Math.max(...shown)];
  const margin = (high - low) * (isClose ? 0.2 : 0.03) || 1;
  return [low - margin, high + margin];
}

/** Round values along the axis. */
export function ticksOf([low, high]: Span): number[] {
  const decade = 10 ** Math.floor(Math.log10((high - low) / 6));
  const step = decade * [1, 2, 5, 10].find((factor) => (high - low) / (factor * decade) <= 6)!;
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, at) => (first + at) * step);
}

/** The outline of the counts, on a logarithmic scale. */
export function histogramPath({ min, max, counts }: Histogram, span: Span): string {
  const tallest = Math.log1p(Math.max(...counts));
  const xOfBin = (bin: number): number => xOf(min + (bin * (max - min)) / counts.length, span);
  // Whole numbers leave bins empty between them, which are passed over.
  const tops = counts.flatMap((count, bin) =>
    count > 0 ? `${xOfBin(bin + 0.5)},${HEIGHT * (1 - (0.95 * Math.log1p(count)) / tallest)}` : [],
  );
  return `M${[`${xOfBin(0)},${HEIGHT}`, ...tops, `${xOfBin(counts.length)},${HEIGHT}`].join('L')}Z`;
}

/** The corners of a range's curve. Straight stretches of opacity are bent on this axis. */
export function curveOf({ points }: RenderRange, span: Span): string {
  const PIECES = 16;
  const corners = points.slice(1).flatMap((to, index) => {
    const from = points[index]!;
    const [start, end] = [from, to].map(({ value }) => clamp(value, ...span)) as Span;
    if (start === end) return [];
    return Array.from({ length: PIECES + 1 }, (_, piece) => {
      const value = start + ((end - start) * piece) / PIECES;
      const share = clamp((value - from.value) / (to.value - from.value), 0, 1);
      return `${xOf(value, span)},${yOf(from.opacity + (to.opacity - from.opacity) * share)}`;
    });
  });
  const [left, right] = [points[0]!, points.at(-1)!].map(
    ({ value }) => `${xOf(clamp(value, ...span), span)},${HEIGHT}`,
  );
  return [left, ...corners, right].join(' ');
}
