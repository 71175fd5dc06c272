import { add, dot, perAxis, scale, subtract, type Vector3 } from '../../../shared/geometry/vector.js';

/** A solid of one value, in patient millimetres. */
export interface Shape {
  value: number;
  /** Opposite corners of a box around it. */
  from: Vector3;
  to: Vector3;
  /** Roughly the distance to its surface; negative inside. */
  distance(x: number, y: number, z: number): number;
}

export function ellipsoid(value: number, center: Vector3, radii: Vector3): Shape {
  return {
    value,
    from: subtract(center, radii),
    to: add(center, radii),
    distance(x, y, z) {
      const [u, v, w] = [(x - center[0]) / radii[0], (y - center[1]) / radii[1], (z - center[2]) / radii[2]];
      const size = Math.sqrt(u * u + v * v + w * w);
      const slope = Math.sqrt((u / radii[0]) ** 2 + (v / radii[1]) ** 2 + (w / radii[2]) ** 2);
      return slope === 0 ? -Infinity : (size * (size - 1)) / slope;
    },
  };
}

/** An upright solid of elliptical section, whose radii follow the height. */
export function column(value: number, center: Vector3, radii: Vector3, taper: (z: number) => number = () => 1): Shape {
  return {
    value,
    from: subtract(center, radii),
    to: add(center, radii),
    distance(x, y, z) {
      const size = Math.sqrt(((x - center[0]) / radii[0]) ** 2 + ((y - center[1]) / radii[1]) ** 2);
      return Math.max((size - taper(z)) * Math.min(radii[0], radii[1]), Math.abs(z - center[2]) - radii[2]);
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
    distance(x, y, z) {
      const [u, v, w] = [x - start[0], y - start[1], z - start[2]];
      const along = Math.min(Math.max(u * perLength[0] + v * perLength[1] + w * perLength[2], 0), 1);
      return Math.sqrt((u - along * axis[0]) ** 2 + (v - along * axis[1]) ** 2 + (w - along * axis[2]) ** 2) - radius;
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
