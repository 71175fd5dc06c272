// Where rays take their samples. The grid axis that they follow most has planes of voxels across it, and on those
// planes a sample blends four voxels, not eight. The values along a ray also turn there, so thin sheets are met in full.
// A rank is a position along that axis, signed so that it rises along the rays: whole ranks are planes.
import { directionAt } from './camera';
import { LINEAR } from './constants';
import { longestStepMm, mostDrift, overshoot, stepVoxels } from './effort';
import { interpolation } from './interpolation';
import { all, greater, highestLane, laneOf, lengthOf, lesser } from './lanes';

export const MAX_STEPS_PER_RANK = 32;
/** Stands for the axis where neighbouring rays share none. Ranks are then depths, in units of about a voxel. */
export const NO_AXIS = 3;

export let axis = NO_AXIS;
/** 1 or -1. */
export let rankPerVoxel: f32 = 1;
/** For the middle ray. */
export let depthPerRank: f32 = 0;
export let stepsPerRank: f32 = 0;
/** No sample is between planes. */
export let keepsToPlanes = false;
/** How far past two samples the values are taken to go where they turn, for each unit that they rose on the way. */
export let overshootPerRise: f32 = 0;

/** Whether the rays at the corners of a square all follow the axis at least half as fast as its middle one. */
function isShared(right: f32, down: f32, toCorner: f32): bool {
  const climb = rankPerVoxel * 2 * depthPerRank;
  for (let corner = 0; corner < 4; corner++) {
    const direction = directionAt(right + (corner & 1 ? toCorner : -toCorner), down + (corner & 2 ? toCorner : -toCorner));
    if (laneOf(direction, axis) * climb < 1) return false;
  }
  return true;
}

/** A whole number of steps for each rank, or of ranks for each step. */
@inline
function wholeRatio(steps: f32): f32 {
  return steps > 0.5 ? ceil<f32>(steps - 0.01) : <f32>1 / floor<f32>(<f32>1 / steps);
}

/** For the rays of a square of pixels, given by its top left one. */
export function choosePlanes(left: f32, top: f32, side: i32): void {
  const toCorner = <f32>(side - 1) / 2, right = left + toCorner, down = top + toCorner;
  const direction = directionAt(right, down), speeds = f32x4.abs(direction), fastest = highestLane(speeds);
  axis = ctz(i32x4.bitmask(f32x4.eq(speeds, all(fastest))) | 4);
  rankPerVoxel = copysign<f32>(1, laneOf(direction, axis));
  depthPerRank = <f32>1 / fastest;
  // From plane to plane a ray drifts sideways. The more it does, the less the planes tell of what lies between.
  const kept = f32x4.sub(all(1), f32x4.mul(speeds, all(depthPerRank)));
  const drift = <f32>1 - laneOf(kept, (axis + 1) % 3) * laneOf(kept, (axis + 2) % 3);
  if (!isShared(right, down, toCorner)) axis = NO_AXIS;

  const isAligned = axis !== NO_AXIS && drift <= mostDrift;
  const voxelsPerRank = isAligned ? <f32>1 : lengthOf(direction) * depthPerRank;
  const steps = lesser(greater(voxelsPerRank / stepVoxels, depthPerRank / longestStepMm), <f32>MAX_STEPS_PER_RANK);
  stepsPerRank = isAligned ? wholeRatio(steps) : steps;
  keepsToPlanes = isAligned && stepsPerRank <= 1 && interpolation === LINEAR;
  overshootPerRise = isAligned ? overshoot * lesser(drift * 2, 1) : overshoot;
}
