import { VoxcastError } from '../shared/errors.js';
import type { Matrix44Like } from '../shared/geometry/matrix44.js';

/** One row of planes along a path, or a row for each slice. */
export type ReformatPlanes = readonly Matrix44Like[] | readonly (readonly Matrix44Like[])[];

export function wirePlanes(planes: readonly Matrix44Like[]): number[][] {
  if (!Array.isArray(planes) || planes.some((plane) => typeof plane !== 'object' || !plane)) {
    throw new VoxcastError('invalid-argument', 'Planes are an array of matrices, as getCurvedMPRPlanes gives.');
  }
  return planes.map((plane: Matrix44Like) => Array.from(plane));
}

export function wireSlices(planes: ReformatPlanes): number[][][] {
  const first: unknown = planes?.[0];
  const isStack = Array.isArray(first) && typeof first[0] === 'object';
  return ((isStack ? planes : [planes]) as Matrix44Like[][]).map(wirePlanes);
}
