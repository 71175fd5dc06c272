import type { Color, RenderRange, RenderRangePoint } from '../../../client-sdk/index.js';
import { clamp } from '../../geometry/vector.js';

export const MOST_RANGES = 8;
export const MOST_POINTS = 50;

/** Which point of which range. */
export type Selection = [range: number, point: number];

function withPoints(ranges: RenderRange[], index: number, points: RenderRangePoint[]): RenderRange[] {
  return ranges.with(index, { ...ranges[index]!, points });
}

/** A point cannot pass its neighbours. */
export function changePoint(
  ranges: RenderRange[],
  [range, index]: Selection,
  change: Partial<RenderRangePoint>,
): RenderRange[] {
  const { points } = ranges[range]!;
  const point = { ...points[index]!, ...change };
  point.value = clamp(point.value, points[index - 1]?.value ?? -Infinity, points[index + 1]?.value ?? Infinity);
  point.opacity = clamp(point.opacity, 0, 1);
  return withPoints(ranges, range, points.with(index, point));
}

/** The new point has the colour of the curve at its value, and unless one is given its opacity too. */
export function addPoint(
  ranges: RenderRange[],
  range: number,
  value: number,
  opacity?: number,
): [RenderRange[], Selection] {
  const { points } = ranges[range]!;
  const index = points.filter((point) => point.value <= value).length;
  const [below, above] = [points[index - 1] ?? points[0]!, points[index] ?? points.at(-1)!];
  const share = above.value > below.value ? (value - below.value) / (above.value - below.value) : 0;
  const mix = (from: number, to: number): number => from + (to - from) * share;
  const color = below.color.map((level, channel) => Math.round(mix(level, above.color[channel]!))) as Color;
  const point = { ...below, value, color, opacity: opacity ?? mix(below.opacity, above.opacity) };
  return [withPoints(ranges, range, points.toSpliced(index, 0, point)), [range, index]];
}

/** A range keeps at least two. */
export function removePoint(ranges: RenderRange[], [range, index]: Selection): RenderRange[] {
  const { points } = ranges[range]!;
  return points.length > 2 ? withPoints(ranges, range, points.toSpliced(index, 1)) : ranges;
}

export function shiftRange(ranges: RenderRange[], range: number, by: number): RenderRange[] {
  return withPoints(
    ranges,
    range,
    ranges[range]!.points.map((point) => ({ ...point, value: point.value + by })),
  );
}

/** A low tent about a value. */
export function newRange(value: number, halfWidth: number): RenderRange {
  const point = (side: number): RenderRangePoint => ({
    value: value + side * halfWidth,
    opacity: side ? 0 : 0.08,
    color: [110, 180, 240],
  });
  return { points: [-1, 0, 1].map(point) };
}
