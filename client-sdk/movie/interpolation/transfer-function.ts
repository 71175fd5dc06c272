import type { RenderRange, RenderRangePoint } from '../../../shared/render-params/schema.js';
import { mix, mixNumbers } from './values.js';

type Points = RenderRangePoint[];

function mixPoints(from: RenderRangePoint, to: RenderRangePoint, share: number): RenderRangePoint {
  return {
    ...from,
    value: mix(from.value, to.value, share),
    opacity: mix(from.opacity, to.opacity, share),
    color: mixNumbers(from.color, to.color, share),
  };
}

/** The same function with `count` points: the new ones lie on its lines, spread evenly among them. */
function withPointCount(points: Points, count: number): Points {
  const slotOf = (index: number): number => Math.round((index * (count - 1)) / (points.length - 1));
  const leading = points.slice(0, -1).flatMap((point, index) => {
    const slots = slotOf(index + 1) - slotOf(index);
    return Array.from({ length: slots }, (_, slot) => mixPoints(point, points[index + 1]!, slot / slots));
  });
  return [...leading, points.at(-1)!];
}

const shownPoints = (range?: RenderRange): Points | undefined => (range?.enabled === false ? undefined : range?.points);
const faded = (points: Points): Points => points.map((point) => ({ ...point, opacity: 0 }));

/** Each range moves to the one at its place in the other list. One that has no partner fades in or out. */
export function mixRanges(from: RenderRange[], to: RenderRange[], share: number): RenderRange[] {
  return Array.from({ length: Math.max(from.length, to.length) }, (_, index) => {
    const [first, last] = [shownPoints(from[index]), shownPoints(to[index])];
    if (!first && !last) return (from[index] ?? to[index])!;
    const count = Math.max(first?.length ?? 0, last?.length ?? 0);
    const [start, end] = [withPointCount(first ?? faded(last!), count), withPointCount(last ?? faded(first!), count)];
    const points = start.map((point, at) => mixPoints(point, end[at]!, share));
    // Two points at one value may come out in the wrong order by a rounding.
    return { points: points.sort((a, b) => a.value - b.value) };
  });
}
