// The four rays that are being cast, one in each lane. Positions along them are depths: millimetres along the view.
import {
  depthMm,
  direction,
  directionMm,
  directionMmPerColumn,
  directionMmPerRow,
  directionPerColumn,
  directionPerRow,
  origin,
  originPerColumn,
  originPerRow,
} from './camera';
import { LINEAR } from './constants';
import { climbOver, cuts, cutsEnd, hasCuts, heightsOver } from './cuts';
import { gridHigh, gridLow, rowBytes, sliceBytes } from './grid';
import { interpolate, interpolation } from './interpolation';
import { all, clamp, mulAdd, spread } from './lanes';
import { Cells, locate, valuesIn } from './sampling';
import { after } from './scratch';
import { Triple } from './triples';

/** One place on each of the four rays. */
@unmanaged
export class Sample extends Cells {
  depths: v128;
  values: v128;
  /** Only near a boundary between labels: the function of each corner. See labels/corners.ts. */
  nearBits: v128;
  farBits: v128;
}

/** The lanes whose rays cross the volume, and the depths between which they are in it. */
export let crosses = all(0);
export let nearDepths = all(0);
export let farDepths = all(0);
/** How far each ray travels for a millimetre of depth. */
export let mmPerDepth = all(0);

let originX = all(0);
let originY = all(0);
let originZ = all(0);
let directionX = all(0);
let directionY = all(0);
let directionZ = all(0);

/** Stands in for a direction of 0 along an axis, so that no division gives NaN. */
const ALMOST_STILL: f32 = 1e-20;

@inline
function component(axis: u8, middle: v128, perColumn: v128, perRow: v128, rights: v128, downs: v128): v128 {
  return mulAdd(spread(perRow, axis), downs, mulAdd(spread(perColumn, axis), rights, spread(middle, axis)));
}

@inline
function clipAlong(axis: u8, origins: v128, directions: v128): void {
  const isStill = f32x4.lt(f32x4.abs(directions), all(ALMOST_STILL));
  const depthPerVoxel = f32x4.div(all(1), v128.bitselect(all(ALMOST_STILL), directions, isStill));
  const toLow = f32x4.mul(f32x4.sub(gridLow, origins), depthPerVoxel);
  const toHigh = f32x4.mul(f32x4.sub(spread(gridHigh, axis), origins), depthPerVoxel);
  nearDepths = f32x4.pmax(nearDepths, f32x4.pmin(toLow, toHigh));
  farDepths = f32x4.pmin(farDepths, f32x4.pmax(toLow, toHigh));
}

function clipByCuts(): void {
  for (let cut = cuts; cut !== cutsEnd; cut = after(cut)) {
    const heights = heightsOver(cut, originX, originY, originZ);
    const exact = climbOver(cut, directionX, directionY, directionZ);
    const climbs = v128.bitselect(all(-ALMOST_STILL), exact, f32x4.lt(f32x4.abs(exact), all(ALMOST_STILL)));
    const depths = f32x4.neg(f32x4.div(heights, climbs)), enters = f32x4.gt(climbs, all(0));
    nearDepths = v128.bitselect(f32x4.pmax(nearDepths, depths), nearDepths, enters);
    farDepths = v128.bitselect(farDepths, f32x4.pmin(farDepths, depths), enters);
  }
}

/**
 * The depths up to which the rays are within some millimetres of a cut face that they have come through: along the
 * ray, or at right angles to the face. The projection plane, at depth `front`, is such a face.
 */
export function depthsBehindCuts(mm: f32, isSquarely: bool, front: f32): v128 {
  const alongRay = f32x4.div(all(mm), mmPerDepth);
  let depths = f32x4.add(all(front), isSquarely ? all(mm) : alongRay);
  for (let cut = cuts; cut !== cutsEnd; cut = after(cut)) {
    const climbs = climbOver(cut, directionX, directionY, directionZ);
    const faces = f32x4.neg(f32x4.div(heightsOver(cut, originX, originY, originZ), climbs));
    const behind = f32x4.add(faces, isSquarely ? f32x4.div(all(mm), climbs) : alongRay);
    depths = v128.bitselect(f32x4.pmax(depths, behind), depths, f32x4.gt(climbs, all(ALMOST_STILL)));
  }
  return depths;
}

/** Lanes that miss are sampled with the rest. They get a ray of no length at a corner of the volume. */
@inline
function parkMisses(): void {
  originX = v128.bitselect(originX, gridLow, crosses);
  originY = v128.bitselect(originY, gridLow, crosses);
  originZ = v128.bitselect(originZ, gridLow, crosses);
  nearDepths = v128.and(nearDepths, crosses);
  farDepths = v128.and(farDepths, crosses);
}

/** Finds where the rays are in the volume. False if none is. */
@inline
function clip(farthest: f32): bool {
  nearDepths = all(0);
  farDepths = all(farthest);
  clipAlong(0, originX, directionX);
  clipAlong(1, originY, directionY);
  clipAlong(2, originZ, directionZ);
  if (hasCuts) clipByCuts();
  crosses = f32x4.le(nearDepths, farDepths);
  if (!i32x4.all_true(crosses)) parkMisses();
  return v128.any_true(crosses);
}

/** Aims the rays through four pixels. False if all miss the volume. */
export function aimPacket(rights: v128, downs: v128): bool {
  originX = component(0, origin, originPerColumn, originPerRow, rights, downs);
  originY = component(1, origin, originPerColumn, originPerRow, rights, downs);
  originZ = component(2, origin, originPerColumn, originPerRow, rights, downs);
  directionX = component(0, direction, directionPerColumn, directionPerRow, rights, downs);
  directionY = component(1, direction, directionPerColumn, directionPerRow, rights, downs);
  directionZ = component(2, direction, directionPerColumn, directionPerRow, rights, downs);
  const x = component(0, directionMm, directionMmPerColumn, directionMmPerRow, rights, downs);
  const y = component(1, directionMm, directionMmPerColumn, directionMmPerRow, rights, downs);
  const z = component(2, directionMm, directionMmPerColumn, directionMmPerRow, rights, downs);
  mmPerDepth = f32x4.sqrt(mulAdd(x, x, mulAdd(y, y, f32x4.mul(z, z))));
  return clip(depthMm);
}

/** Aims rays from any grid positions. `course` is what they travel in the grid for each millimetre. */
export function aimAlong(start: Triple, course: Triple, reachMm: f32): bool {
  originX = start.x;
  originY = start.y;
  originZ = start.z;
  directionX = course.x;
  directionY = course.y;
  directionZ = course.z;
  mmPerDepth = all(1);
  return clip(reachMm);
}

export function copyRays(start: Triple, course: Triple): void {
  start.set(originX, originY, originZ);
  course.set(directionX, directionY, directionZ);
}

/** For the packet's own rays, after others have been cast in their lanes. */
export function restoreCrosses(lanes: v128): void {
  crosses = lanes;
}

/** Narrows the rays to a stretch of their way through the volume. */
@inline
export function setDepths(near: v128, far: v128): void {
  nearDepths = near;
  farDepths = far;
}

/** Finds the cells of a row of records from their `depths`, which are first held within the rays. */
@inline
export function locateAll<Record extends Sample>(first: Record, end: Record): void {
  const near = nearDepths, far = farDepths;
  const x = originX, y = originY, z = originZ, towardX = directionX, towardY = directionY, towardZ = directionZ;
  for (let sample = first; sample !== end; sample = after(sample)) {
    const depths = clamp(sample.depths, near, far);
    sample.depths = depths;
    locate(sample, mulAdd(depths, towardX, x), mulAdd(depths, towardY, y), mulAdd(depths, towardZ, z));
  }
}

/**
 * Fills in the `values` of a row of samples. Two short loops, not one long: the processor then overlaps many samples,
 * and no load waits for its address.
 */
export function sampleAll(first: Sample, end: Sample): void {
  locateAll(first, end);
  if (interpolation !== LINEAR) return interpolateAll(first, end);
  const row = rowBytes, slice = sliceBytes;
  for (let sample = first; sample !== end; sample = after(sample)) sample.values = valuesIn(sample, row, slice);
}

function interpolateAll(first: Sample, end: Sample): void {
  for (let sample = first; sample !== end; sample = after(sample)) sample.values = interpolate(sample);
}
