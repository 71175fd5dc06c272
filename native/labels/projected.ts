// Hidden voxels in projections.
import { HIDDEN_BIT } from '../constants';
import { greyWindow } from '../frame';
import { scoresOf } from '../grey/score';
import { all, highestLane, lowestLane } from '../lanes';
import { heldWithin, locateAt, Packet, Sample } from '../rays/packet';
import { ensureCells } from '../rays/plane-sampling';
import { after } from '../records';
import { Beam } from '../skipping/beam';
import { HALF, readCorners, sharesOf, sideOf, valuesOf } from './corners';
import { EVERY_FUNCTION } from './labels';

/** Blends the sample's values from its visible corners alone, and returns the lanes in which it is visible. */
@inline
export function keepVisible(sample: Sample): v128 {
  readCorners(sample);
  const near = sideOf(sample.nearBits, EVERY_FUNCTION), far = sideOf(sample.farBits, EVERY_FUNCTION);
  if (i8x16.all_true(v128.and(near, far)) || !v128.any_true(v128.or(near, far))) return near;
  const shares = sharesOf(sample, near, far);
  sample.values = valuesOf(sample, near, far, shares);
  return f32x4.ge(shares, all(HALF));
}

/** Whether the cells at these depths have a hidden corner in any of some lanes. It overwrites a `spare` sample. */
export function touchesHidden(packet: Packet, spare: Sample, depths: v128, lanes: v128): bool {
  if (!v128.any_true(lanes)) return false;
  locateAt(spare, packet, heldWithin(packet, depths));
  readCorners(spare);
  return v128.any_true(v128.and(i8x16.eq(i8x16.min_u(spare.nearBits, spare.farBits), i8x16.splat(0)), lanes));
}

/**
 * Takes from samples what hidden voxels add to their scores. Hiding never raises a score, so that those below the
 * best so far need no look.
 */
export function lowerHiddenScores(packet: Packet, first: Sample, end: Sample, bestScores: v128): void {
  let best = bestScores;
  for (let sample = first; sample !== end; sample = after(sample)) {
    const plain = sample.values, plainScores = scoresOf(plain, sample.depths);
    if (!v128.any_true(f32x4.gt(plainScores, best))) continue;
    ensureCells(packet, sample);
    const isVisible = keepVisible(sample);
    const own = v128.bitselect(sample.values, greyWindow.zeroSample, isVisible);
    const ownScores = scoresOf(own, sample.depths);
    sample.values = v128.bitselect(own, plain, f32x4.lt(ownScores, plainScores));
    best = f32x4.pmax(best, f32x4.pmin(ownScores, plainScores));
  }
}

/** Samples that are checked against the beam's segments together. */
const GROUP_SAMPLES = 4;

@inline
function functionsBetween(beam: Beam, first: Sample, last: Sample): i32 {
  const from = <i32>(lowestLane(first.depths) / beam.segmentDepth);
  const to = <i32>(highestLane(last.depths) / beam.segmentDepth);
  let set = 0;
  for (let segment = from; segment <= to; segment++) set |= load<i32>(beam.notedFunctionsAt(segment));
  return set;
}

/** Sets the values of hidden samples to NaN. They must be in order of depth. */
export function dropHidden(beam: Beam, packet: Packet, first: Sample, end: Sample): void {
  if ((functionsBetween(beam, first, after(end, -1)) & HIDDEN_BIT) === 0) return;
  for (let group = first; changetype<usize>(group) < changetype<usize>(end); group = after(group, GROUP_SAMPLES)) {
    const groupEnd = changetype<Sample>(min(changetype<usize>(after(group, GROUP_SAMPLES)), changetype<usize>(end)));
    const set = functionsBetween(beam, group, after(groupEnd, -1));
    if ((set & HIDDEN_BIT) === 0) continue;
    for (let sample = group; sample !== groupEnd; sample = after(sample)) {
      ensureCells(packet, sample);
      const isVisible = set === HIDDEN_BIT ? all(0) : keepVisible(sample);
      sample.values = v128.bitselect(sample.values, all(NaN), isVisible);
    }
  }
}
