import { Matrix44, standardView, type Vector3, type VolumeDataContext } from '../../client-sdk/index.js';
import { refuse } from '../faults.js';
import type { SliceStack } from '../widgets/messages.js';

export const perAxis = (valueOf: (axis: 0 | 1 | 2) => number): Vector3 => [valueOf(0), valueOf(1), valueOf(2)];
export const dot = (a: Vector3, b: Vector3): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const cross = (a: Vector3, b: Vector3): Vector3 => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];
export const scale = (vector: Vector3, factor: number): Vector3 => perAxis((axis) => vector[axis] * factor);
export const unit = (vector: Vector3): Vector3 => scale(vector, 1 / Math.hypot(...vector));
export const clamp = (value: number, min: number, max: number): number => Math.min(Math.max(value, min), max);

export function triple(values: number[], input: string): Vector3 {
  return values.length === 3 ? (values as Vector3) : refuse(`${input} needs three numbers, and has ${values.length}.`);
}

export function patientFromVoxel({ params: { orientation, spacing } }: VolumeDataContext): Matrix44 {
  return new Matrix44(orientation).mul(Matrix44.createScaleMatrix(spacing));
}

/** Of some directions, the one that lies most along `wanted`, turned its way. */
function mostAlong(directions: Vector3[], wanted: Vector3): Vector3 {
  const [best] = directions.toSorted((a, b) => Math.abs(dot(b, wanted)) - Math.abs(dot(a, wanted)));
  return scale(best!, dot(best!, wanted) < 0 ? -1 : 1);
}

/** A camera in one slice of voxels. It is turned as the nearest of the three standard planes is, however the scan is stored. */
export function sliceCamera(
  volume: VolumeDataContext,
  axis: number,
  slice: number,
): { transform: number[]; stack: SliceStack } {
  const matrix = patientFromVoxel(volume);
  const steps = [matrix.getXVector(), matrix.getYVector(), matrix.getZVector()];
  const inPlane = steps.filter((_, each) => each !== axis).map(unit);
  const normal = unit(cross(inPlane[0]!, inPlane[1]!));
  const [standard] = (['axial', 'coronal', 'sagittal'] as const)
    .map(standardView)
    .sort((a, b) => Math.abs(dot(b.getZVector(), normal)) - Math.abs(dot(a.getZVector(), normal)));
  const forward = mostAlong([normal], standard!.getZVector());
  const right = mostAlong(inPlane, standard!.getXVector());
  const [count, stepMm] = [volume.params.dimension[axis]!, dot(steps[axis]!, forward)];
  const firstMm = ((1 - count) / 2) * stepMm;
  const position = scale(forward, firstMm + clamp(slice, 0, count - 1) * stepMm);
  return {
    transform: new Matrix44(right, cross(forward, right), forward, position).toArray(),
    stack: { count, firstMm, stepMm },
  };
}
