// Where rays take their samples. The grid axis that they follow most has planes of voxels across it, and on those
// planes a sample blends four voxels, not eight. The values along a ray also turn there, so thin sheets are met in full.
// A rank is a position along that axis, signed so that it rises along the rays: whole ranks are planes.
import { LINEAR } from '../constants';
import { all, greater, highestLane, laneOf, lengthOf, lesser } from '../lanes';
import { interpolation } from '../voxels/interpolation';
import { depthMm, directionAt, mmPerDepthAt, originAt, spreadAt } from './camera';
import { isPlain, longestStepMm, stepVoxels } from './effort';

/** No ray is longer. It is enough for the longest volume, with room for a slant. */
export const MAX_RANKS = 60000;
/** How far apart neighbouring rays may be at the same depth. */
export const MAX_SKEW_RANKS = 256;
export const MAX_STEPS_PER_RANK = 32;
/** Stands for the axis where neighbouring rays share none. Ranks are then depths, in units of about a voxel. */
export const NO_AXIS = 3;

export let axis = NO_AXIS;
/** 1 or -1. */
export let rankPerVoxel: f32 = 1;
/** For the middle ray. */
export let depthPerRank: f32 = 0;
export let voxelsPerRank: f32 = 0;
/** Every whole rank has a sample, or every sample a whole rank. */
export let stepsPerRank: f32 = 0;
/** A sample at a whole rank blends one square of voxels. */
export let blendsSquares = false;
/** All samples do. */
export let keepsToPlanes = false;

/** Whether the rays of a square go along the axis roughly abreast, and near enough for floats to tell its planes apart. */
function isShared(right: f32, down: f32, toCorner: f32): bool {
  const skew = laneOf(f32x4.pmax(spreadAt(0), spreadAt(depthMm)), axis) * 2 * toCorner;
  if (skew > <f32>MAX_SKEW_RANKS || abs<f32>(laneOf(originAt(right, down), axis)) > <f32>MAX_RANKS * 2) return false;
  for (let corner = 0; corner < 4; corner++) {
    const direction = directionAt(right + (corner & 1 ? toCorner : -toCorner), down + (corner & 2 ? toCorner : -toCorner));
    if (laneOf(direction, axis) * rankPerVoxel * depthPerRank < 0.5) return false;
  }
  return true;
}

/** A whole number of steps for each rank, or of ranks for each step. */
@inline
function wholeRatio(steps: f32): f32 {
  return steps > 0.5 ? ceil<f32>(steps - 0.01) : <f32>1 / floor<f32>(<f32>1 / steps);
}

function chooseSteps(): void {
  const steps = lesser(greater(<f32>1 / stepVoxels, depthPerRank / longestStepMm), <f32>MAX_STEPS_PER_RANK);
  stepsPerRank = wholeRatio(steps);
  blendsSquares = axis !== NO_AXIS && interpolation === LINEAR;
  keepsToPlanes = blendsSquares && stepsPerRank <= 1;
}

/** For the rays of a square of pixels, given by its top left one. */
export function choosePlanes(left: f32, top: f32, side: i32): void {
  const toCorner = <f32>(side - 1) / 2, right = left + toCorner, down = top + toCorner;
  const direction = directionAt(right, down), speeds = f32x4.abs(direction), fastest = highestLane(speeds);
  axis = ctz(i32x4.bitmask(f32x4.eq(speeds, all(fastest))) | 4);
  rankPerVoxel = copysign<f32>(1, laneOf(direction, axis));
  depthPerRank = greater(isPlain ? longestStepMm / mmPerDepthAt(right, down) : <f32>1 / fastest, depthMm / <f32>MAX_RANKS);
  voxelsPerRank = lengthOf(direction) * depthPerRank;
  if (isPlain || depthMm * fastest >= <f32>MAX_RANKS || !isShared(right, down, toCorner)) axis = NO_AXIS;
  chooseSteps();
}
