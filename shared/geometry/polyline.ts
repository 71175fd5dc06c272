import { add, length, normalize, scale, subtract, type ReadonlyVector3, type Vector3 } from './vector.js';

/**
 * The points of a line, in order.
 * @inline
 */
export type Polyline = readonly ReadonlyVector3[];

export function distance(a: ReadonlyVector3, b: ReadonlyVector3): number {
  return length(subtract(a, b));
}

export function between(a: ReadonlyVector3, b: ReadonlyVector3, share: number): Vector3 {
  return add(a, scale(subtract(b, a), share));
}

/** The distance of each point from the first, along the line. */
export function arcLengths(points: Polyline): number[] {
  let sum = 0;
  return points.map((point, at) => (sum += at > 0 ? distance(point, points[at - 1]!) : 0));
}

/** Where a distance along a line falls, as an index of its points with a fraction. The ends hold beyond them. */
export function indexAtArc(arcs: readonly number[], arc: number): number {
  let [low, high] = [0, arcs.length - 1];
  if (arc >= arcs[high]!) return high;
  if (arc <= 0) return 0;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (arcs[middle]! <= arc) low = middle;
    else high = middle;
  }
  return low + (arc - arcs[low]!) / (arcs[high]! - arcs[low]!);
}

export function pointAtIndex(points: Polyline, index: number): Vector3 {
  return between(points[Math.floor(index)]!, points[Math.ceil(index)]!, index % 1);
}

/** The same line from end to end, with points evenly spaced and at most `spacing` apart. */
export function resample(points: Polyline, spacing: number): Vector3[] {
  const arcs = arcLengths(points);
  const pieces = Math.ceil(arcs.at(-1)! / spacing);
  return Array.from({ length: pieces + 1 }, (_, at) =>
    pointAtIndex(points, indexAtArc(arcs, at && (arcs.at(-1)! * at) / pieces)),
  );
}

/** The unit direction of the line at each point, taken over `reach(index)` to either side. It needs a length. */
export function tangents(points: Polyline, reach: (index: number) => number): Vector3[] {
  const arcs = arcLengths(points);
  const at = (arc: number): Vector3 => pointAtIndex(points, indexAtArc(arcs, arc));
  return arcs.map((arc, index) => {
    const chord = subtract(at(arc + reach(index)), at(arc - reach(index)));
    // A line that doubles back on itself has no chord there.
    return normalize(length(chord) > 1e-9 ? chord : subtract(at(arc + reach(index)), points[index]!));
  });
}
