// Cut planes. Together they keep a convex region, so they only move the two ends of a ray.
import { Cut } from '../description';
import { frame } from '../frame';
import { all, mulAdd, spread, zipLow } from '../lanes';
import { after } from '../records';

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
  for (let cut = frame.cuts.first, end = frame.cuts.end; cut !== end; cut = after(cut)) {
    kept = v128.and(kept, f32x4.gt(mulAdd(cut.mmPerVoxel, reach, heightsOver(cut, x, y, z)), all(0)));
  }
  return kept;
}

/**
 * Cuts the line that goes from one grid position in even steps. Lanes 0 and 1 are the steps between which it is kept.
 */
export function cutLine(start: v128, step: v128): v128 {
  let keptFrom = all(-Infinity), keptTo = all(Infinity);
  for (let cut = frame.cuts.first, end = frame.cuts.end; cut !== end; cut = after(cut)) {
    const height = f32x4.extract_lane(heightsOver(cut, spread(start, 0), spread(start, 1), spread(start, 2)), 0);
    const climb = f32x4.extract_lane(climbOver(cut, spread(step, 0), spread(step, 1), spread(step, 2)), 0);
    if (climb > 0) keptFrom = f32x4.pmax(keptFrom, all(-height / climb));
    else if (climb < 0) keptTo = f32x4.pmin(keptTo, all(-height / climb));
    else if (height <= 0) keptTo = all(-Infinity);
  }
  return zipLow(keptFrom, keptTo);
}
