// The ray that is being cast. Positions along it are depths: millimetres along the view direction.
import { depthMm, directionAt, directionMmAt, directionPerColumn, directionPerRow, originAt } from './camera';
import { gridHigh, gridLow } from './grid';
import { all, highestLane, lengthOf, lowestLane, mulAdd, spread } from './lanes';
import { sampleGradients, valuesAt } from './sampling';

/** The depths between which the ray is inside the volume. */
export let nearDepth: f32 = 0;
export let farDepth: f32 = 0;
/** How far the ray travels for each millimetre of depth. */
export let mmPerDepth: f32 = 0;
export let depthPerVoxel: f32 = 0;

let originX = all(0);
let originY = all(0);
let originZ = all(0);
let directionX = all(0);
let directionY = all(0);
let directionZ = all(0);
let depthPerAxis = all(0);
let isParallel = false;

/** Stands in for a direction of 0 along an axis, so that no division gives NaN. */
const ALMOST_STILL: f32 = 1e-20;

function turn(right: f32, down: f32): void {
  const direction = directionAt(right, down);
  directionX = spread(direction, 0);
  directionY = spread(direction, 1);
  directionZ = spread(direction, 2);
  const isStill = f32x4.lt(f32x4.abs(direction), all(ALMOST_STILL));
  depthPerAxis = f32x4.div(all(1), v128.bitselect(all(ALMOST_STILL), direction, isStill));
  depthPerVoxel = <f32>1 / lengthOf(direction);
  mmPerDepth = lengthOf(directionMmAt(right, down));
}

export function prepareRays(): void {
  isParallel = !v128.any_true(f32x4.ne(f32x4.pmax(f32x4.abs(directionPerColumn), f32x4.abs(directionPerRow)), all(0)));
  turn(0, 0);
}

/** Makes the ray through a pixel the current one. False if it misses the volume. */
@inline
export function aimRay(right: f32, down: f32): bool {
  if (!isParallel) turn(right, down);
  const origin = originAt(right, down);
  originX = spread(origin, 0);
  originY = spread(origin, 1);
  originZ = spread(origin, 2);
  const toLow = f32x4.mul(f32x4.sub(gridLow, origin), depthPerAxis);
  const toHigh = f32x4.mul(f32x4.sub(gridHigh, origin), depthPerAxis);
  nearDepth = highestLane(f32x4.replace_lane(f32x4.pmin(toLow, toHigh), 3, 0));
  farDepth = lowestLane(f32x4.replace_lane(f32x4.pmax(toLow, toHigh), 3, depthMm));
  return nearDepth <= farDepth;
}

/** The depths must lie between `nearDepth` and `farDepth`. */
@inline
export function valuesAlong(depths: v128): v128 {
  return valuesAt(mulAdd(depths, directionX, originX), mulAdd(depths, directionY, originY), mulAdd(depths, directionZ, originZ));
}

@inline
export function sampleGradientsAlong(depths: v128): void {
  sampleGradients(mulAdd(depths, directionX, originX), mulAdd(depths, directionY, originY), mulAdd(depths, directionZ, originZ));
}
