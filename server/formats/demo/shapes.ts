import { add, dot, perAxis, scale, subtract, type Vector3 } from '../../../shared/geometry/vector.js';

/** A solid of one value, in patient millimetres. */
export interface Shape {
  value: number;
  /** Opposite corners of a box around it. */
  from: Vector3;
  to: Vector3;
  /** Replaces each x of a row with roughly the distance of that point from the surface; negative inside. */
  measureRow(row: Float64Array, y: number, z: number): void;
}

const square = (number: number): number => number * number;

export function ellipsoid(value: number, center: Vector3, radii: Vector3): Shape {
  return {
    value,
    from: subtract(center, radii),
    to: add(center, radii),
    measureRow(row, y, z) {
      const v = (y - center[1]) / radii[1];
      const w = (z - center[2]) / radii[2];
      const [slopeY, slopeZ] = [square(v / radii[1]), square(w / radii[2])];
      for (let at = 0; at < row.length; at++) {
        const u = (row[at]! - center[0]) / radii[0];
        const size = Math.sqrt(u * u + v * v + w * w);
        const slope = Math.sqrt(square(u / radii[0]) + slopeY + slopeZ);
        row[at] = slope === 0 ? -Infinity : (size * (size - 1)) / slope;
      }
    },
  };
}

/** An upright solid of elliptical section, whose radii follow the height. */
export function column(value: number, center: Vector3, radii: Vector3, taper: (z: number) => number = () => 1): Shape {
  return {
    value,
    from: subtract(center, radii),
    to: add(center, radii),
    measureRow(row, y, z) {
      const girth = taper(z);
      const across = square((y - center[1]) / radii[1]);
      const radius = Math.min(radii[0], radii[1]);
      const beyondEnd = Math.abs(z - center[2]) - radii[2];
      for (let at = 0; at < row.length; at++) {
        const size = Math.sqrt(square((row[at]! - center[0]) / radii[0]) + across);
        row[at] = Math.max((size - girth) * radius, beyondEnd);
      }
    },
  };
}

function capsule(value: number, start: Vector3, end: Vector3, radius: number): Shape {
  const axis = subtract(end, start);
  const perLength = scale(axis, 1 / dot(axis, axis));
  return {
    value,
    from: perAxis((at) => Math.min(start[at], end[at]) - radius),
    to: perAxis((at) => Math.max(start[at], end[at]) + radius),
    measureRow(row, y, z) {
      const v = y - start[1];
      const w = z - start[2];
      for (let at = 0; at < row.length; at++) {
        const u = row[at]! - start[0];
        const along = Math.min(Math.max(u * perLength[0] + v * perLength[1] + w * perLength[2], 0), 1);
        row[at] =
          Math.sqrt(square(u - along * axis[0]) + square(v - along * axis[1]) + square(w - along * axis[2])) - radius;
      }
    },
  };
}

/** A round tube through the points, as the capsules from each to the next. */
export function tube(value: number, radius: number | ((share: number) => number), points: Vector3[]): Shape[] {
  const radiusAt = (index: number): number =>
    typeof radius === 'number' ? radius : radius((index + 0.5) / (points.length - 1));
  return points.slice(1).map((end, index) => capsule(value, points[index]!, end, radiusAt(index)));
}

/** Points along a curve, for `share` from 0 to 1. */
export function curve(pointAt: (share: number) => Vector3, segments = 16): Vector3[] {
  return Array.from({ length: segments + 1 }, (_, index) => pointAt(index / segments));
}
