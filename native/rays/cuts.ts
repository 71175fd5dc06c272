// Cut planes. Together they keep a convex region, so they only move the two ends of a ray.
import { MAX_CUT_PLANES } from '../constants';
import { all, mulAdd, spread } from '../lanes';
import { after, reserveRecords } from '../scratch';

/** Keeps the grid positions whose height above it, in millimetres, is positive. */
@unmanaged
export class Cut {
  x: v128;
  y: v128;
  z: v128;
  offset: v128;
  /** The most that the height can differ between positions that are one voxel apart along every axis. */
  mmPerVoxel: v128;
}

export let hasCuts = false;
export let cuts = changetype<Cut>(0);
export let cutsEnd = changetype<Cut>(0);

export function addCut(x: f32, y: f32, z: f32, offset: f32): void {
  if (!hasCuts) cuts = cutsEnd = reserveRecords<Cut>(MAX_CUT_PLANES);
  hasCuts = true;
  cutsEnd.x = all(x);
  cutsEnd.y = all(y);
  cutsEnd.z = all(z);
  cutsEnd.offset = all(offset);
  cutsEnd.mmPerVoxel = all(abs(x) + abs(y) + abs(z));
  cutsEnd = after(cutsEnd);
}

/** How much the height grows along these directions. */
@inline
export function climbOver(cut: Cut, x: v128, y: v128, z: v128): v128 {
  return mulAdd(cut.x, x, mulAdd(cut.y, y, f32x4.mul(cut.z, z)));
}

@inline
export function heightsOver(cut: Cut, x: v128, y: v128, z: v128): v128 {
  return f32x4.add(climbOver(cut, x, y, z), cut.offset);
}

/** The lanes that are kept, or may be within `reach` voxels of what is. */
export function areKept(x: v128, y: v128, z: v128, reach: v128): v128 {
  let kept = i32x4.splat(-1);
  for (let cut = cuts; cut !== cutsEnd; cut = after(cut)) {
    kept = v128.and(kept, f32x4.gt(mulAdd(cut.mmPerVoxel, reach, heightsOver(cut, x, y, z)), all(0)));
  }
  return kept;
}

/** The numbers of steps between which the last line that was cut is kept. */
export let keptFrom = all(0);
export let keptTo = all(0);

/** Cuts the line that goes from one grid position in even steps. */
export function cutLine(start: v128, step: v128): void {
  keptFrom = all(-Infinity);
  keptTo = all(Infinity);
  for (let cut = cuts; cut !== cutsEnd; cut = after(cut)) {
    const height = f32x4.extract_lane(heightsOver(cut, spread(start, 0), spread(start, 1), spread(start, 2)), 0);
    const climb = f32x4.extract_lane(climbOver(cut, spread(step, 0), spread(step, 1), spread(step, 2)), 0);
    if (climb > 0) keptFrom = f32x4.pmax(keptFrom, all(-height / climb));
    else if (climb < 0) keptTo = f32x4.pmin(keptTo, all(-height / climb));
    else if (height <= 0) keptTo = all(-Infinity);
  }
}
