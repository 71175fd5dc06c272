// Where rays take their samples. Their principal axis is the grid axis that they follow most. It has planes of voxels
// across it, and on those a sample blends four voxels, not eight. The values along a ray also turn there, so thin
// sheets are met in full. Planes are numbered so that they rise along the rays, and a fraction is a place between two.
import { LINEAR } from '../constants';
import { camera, effort, frame } from '../frame';
import { all, greater, highestLane, laneOf, lengthOf, lesser, ROUNDER_BITS } from '../lanes';
import { create } from '../scratch';
import { volume } from '../volume';
import { directionAt, mmPerDepthAt, originAt, spreadAt } from './camera';

/** No ray is longer. It is enough for the longest volume, with room for a slant. */
export const MAX_PLANES = 60000;
/** How far apart neighbouring rays may be at the same depth. */
export const MAX_SKEW_PLANES = 256;
export const MAX_STEPS_PER_PLANE = 32;
/** Stands for the axis where neighbouring rays share none. Planes are then depths, about a voxel apart. */
export const NO_AXIS = 3;

/** The planes of one bundle. */
@unmanaged
export class Planes {
  /** Bytes from one voxel to the next: along the two axes within a plane, and from plane to plane. */
  uSteps: v128;
  vSteps: v128;
  planeSteps: v128;
  /** The address of the corner of plane 0, less all that rounding adds to the numbers of cells and planes. */
  planeZeroAt: v128;
  axis: i32;
  uAxis: i32;
  vAxis: i32;
  /** 1 where the rays go up the axis, and -1 where they go down. */
  sign: f32;
  /** For the middle ray. */
  depthPerPlane: f32;
  voxelsPerPlane: f32;
  /** Every plane has a sample, or every sample lies on a plane. */
  stepsPerPlane: f32;
  /** A sample on a plane blends one square of voxels. */
  blendsSquares: bool;
  /** All samples do. */
  keepsToPlanes: bool;

  /** The plane at a grid position, or the planes that a direction crosses. */
  @inline
  along(vector: v128): f32 {
    return laneOf(vector, this.axis) * this.sign;
  }
}

export function createPlanes(): Planes {
  const planes = create<Planes>();
  planes.axis = NO_AXIS;
  return planes;
}

/**
 * Whether the rays of a square go along the axis roughly abreast, and near enough for floats to tell its planes apart.
 */
function isShared(planes: Planes, right: f32, down: f32, toCorner: f32): bool {
  const skew = laneOf(f32x4.pmax(spreadAt(0), spreadAt(camera.depthMm)), planes.axis) * 2 * toCorner;
  if (skew > <f32>MAX_SKEW_PLANES || abs<f32>(planes.along(originAt(right, down))) > <f32>MAX_PLANES * 2) return false;
  for (let corner = 0; corner < 4; corner++) {
    const direction = directionAt(
      right + (corner & 1 ? toCorner : -toCorner),
      down + (corner & 2 ? toCorner : -toCorner),
    );
    if (planes.along(direction) * planes.depthPerPlane < 0.5) return false;
  }
  return true;
}

/** A whole number of steps for each plane, or of planes for each step. */
@inline
function wholeRatio(steps: f32): f32 {
  return steps > 0.5 ? ceil<f32>(steps - 0.01) : <f32>1 / floor<f32>(<f32>1 / steps);
}

function chooseSteps(planes: Planes): void {
  const steps = greater(<f32>1 / effort.stepVoxels, planes.depthPerPlane / effort.longestStepMm);
  planes.stepsPerPlane = wholeRatio(lesser(steps, <f32>MAX_STEPS_PER_PLANE));
  planes.blendsSquares = planes.axis !== NO_AXIS && frame.interpolation === LINEAR;
  planes.keepsToPlanes = planes.blendsSquares && planes.stepsPerPlane <= 1;
}

@inline
function bytesAlong(axis: i32): i32 {
  return axis === 0 ? 2 : <i32>(axis === 1 ? volume.rowBytes : volume.sliceBytes);
}

function findStrides(planes: Planes): void {
  const axis = planes.axis;
  planes.uAxis = axis === 0 ? 1 : 0;
  planes.vAxis = axis === 2 ? 1 : 2;
  const uBytes = bytesAlong(planes.uAxis), vBytes = bytesAlong(planes.vAxis);
  const planeBytes = planes.sign > 0 ? bytesAlong(axis) : -bytesAlong(axis);
  planes.uSteps = i32x4.splat(uBytes);
  planes.vSteps = i32x4.splat(vBytes);
  planes.planeSteps = i32x4.splat(planeBytes);
  planes.planeZeroAt = i32x4.splat(<i32>volume.voxelsAt - ROUNDER_BITS * (uBytes + vBytes + planeBytes));
}

/** For the rays of a square of pixels, given by its top left one. */
export function choosePlanes(planes: Planes, left: f32, top: f32, side: i32): void {
  const toCorner = <f32>(side - 1) / 2, right = left + toCorner, down = top + toCorner, depthMm = camera.depthMm;
  const direction = directionAt(right, down), speeds = f32x4.abs(direction), fastest = highestLane(speeds);
  const depthPerPlane = effort.isPlain ? effort.longestStepMm / mmPerDepthAt(right, down) : <f32>1 / fastest;
  planes.axis = ctz(i32x4.bitmask(f32x4.eq(speeds, all(fastest))) | 4);
  planes.sign = copysign<f32>(1, laneOf(direction, planes.axis));
  planes.depthPerPlane = greater(depthPerPlane, depthMm / <f32>MAX_PLANES);
  planes.voxelsPerPlane = lengthOf(direction) * planes.depthPerPlane;
  if (effort.isPlain || depthMm * fastest >= <f32>MAX_PLANES || !isShared(planes, right, down, toCorner)) {
    planes.axis = NO_AXIS;
  }
  chooseSteps(planes);
  findStrides(planes);
}
