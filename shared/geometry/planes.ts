import { VoxcastError } from '../errors.js';
import { Matrix44, type Matrix44Like } from './matrix44.js';
import { cross, dot, length, normalize, perAxis, scale, subtract, type ReadonlyVector3 } from './vector.js';

/** `ax + by + cz + d = 0`. With a unit normal, the left side is the signed distance in millimetres. */
export type PlaneEquation = [a: number, b: number, c: number, d: number];

/** The plane through a point, positive on the side that the normal points to. */
export function getPlaneEquation(point: ReadonlyVector3, normal: ReadonlyVector3): PlaneEquation;
/** The plane through three points, positive on the side from which they run anticlockwise. */
export function getPlaneEquation(a: ReadonlyVector3, b: ReadonlyVector3, c: ReadonlyVector3): PlaneEquation;
export function getPlaneEquation(a: ReadonlyVector3, b: ReadonlyVector3, c?: ReadonlyVector3): PlaneEquation {
  const normal = c ? cross(subtract(b, a), subtract(c, a)) : b;
  if (!(length(normal) > 1e-12)) {
    throw new VoxcastError('invalid-argument', c ? 'The three points lie on one line.' : 'The normal has no length.');
  }
  const unit = normalize(normal);
  return [...unit, -dot(unit, a)];
}

/** The six `cutPlanes` that keep a box between two opposite corners. A `transform` carries the box into volume space. */
export function getCropBoxPlanes(
  corner: ReadonlyVector3,
  opposite: ReadonlyVector3,
  transform: Matrix44Like = new Matrix44(),
): {
  /** Its positive side is inside the box. */
  plane: PlaneEquation;
}[] {
  const volumeFromBox = new Matrix44(transform);
  const normals = volumeFromBox.inverse().transpose();
  const low = volumeFromBox.mul(perAxis((axis) => Math.min(corner[axis], opposite[axis])));
  const high = volumeFromBox.mul(perAxis((axis) => Math.max(corner[axis], opposite[axis])));
  return [normals.getXVector(), normals.getYVector(), normals.getZVector()].flatMap((normal) => [
    { plane: getPlaneEquation(low, normal) },
    { plane: getPlaneEquation(high, scale(normal, -1)) },
  ]);
}
