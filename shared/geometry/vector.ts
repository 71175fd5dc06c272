/** A point, a direction, or one number for each axis. Points are in volume space unless they are said not to be. */
export type Vector3 = [x: number, y: number, z: number];
/**
 * A vector that a function only reads.
 * @inline
 */
export type ReadonlyVector3 = Readonly<Vector3>;

// gl-matrix's vec3 writes into Float32Arrays. These keep doubles, and the plain tuples that cross the wire.

export function perAxis(component: (axis: 0 | 1 | 2) => number): Vector3 {
  return [component(0), component(1), component(2)];
}

export function add(a: ReadonlyVector3, b: ReadonlyVector3): Vector3 {
  return perAxis((axis) => a[axis] + b[axis]);
}

export function subtract(a: ReadonlyVector3, b: ReadonlyVector3): Vector3 {
  return perAxis((axis) => a[axis] - b[axis]);
}

export function scale(vector: ReadonlyVector3, factor: number): Vector3 {
  return perAxis((axis) => vector[axis] * factor);
}

export function dot(a: ReadonlyVector3, b: ReadonlyVector3): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

export function cross(a: ReadonlyVector3, b: ReadonlyVector3): Vector3 {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

export function length(vector: ReadonlyVector3): number {
  return Math.hypot(...vector);
}

export function normalize(vector: ReadonlyVector3): Vector3 {
  return scale(vector, 1 / length(vector));
}

/** What is left of a vector without its part along a unit axis. */
export function across(vector: ReadonlyVector3, axis: ReadonlyVector3): Vector3 {
  return subtract(vector, scale(axis, dot(vector, axis)));
}

/** A unit vector at right angles to a unit axis: the nearest to `preferred`, unless that lies along the axis. */
export function perpendicular(axis: ReadonlyVector3, preferred: ReadonlyVector3 = [1, 0, 0]): Vector3 {
  const rest = across(preferred, axis);
  if (length(rest) > 1e-3 * length(preferred)) return normalize(rest);
  return normalize(across(Math.abs(axis[0]) < 0.7 ? [1, 0, 0] : [0, 1, 0], axis));
}
