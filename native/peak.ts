// MIP, MinIP and faded MIP. A ray first samples the segment where its neighbour peaked, and then only the segments
// whose bound is a higher grey level than it has found.
import { boundsAt, endSegment, firstSegment, MAX_SEGMENTS, segmentDepth, SPARE_SEGMENTS } from './beam';
import { finestShare, stepVoxels } from './effort';
import { all, clamp, highestLane, mulAdd } from './lanes';
import { depthPerVoxel, farDepth, nearDepth, valuesAlong } from './ray';
import { colorOfScore, scoresOf } from './score';
import { reserve } from './scratch';
import { nearestLevels } from './window';

/** The beam's bounds as bytes, from `firstSegment` on, so that 16 are compared at once. */
let levelsAt: usize = 0;
let neighbourPeak = 0;

/** For each lane, the highest score so far and its depth. */
let bestScores = all(0);
let bestDepths = all(0);

export function preparePeaks(): void {
  levelsAt = reserve(MAX_SEGMENTS + SPARE_SEGMENTS);
}

@inline
function levelsOfEight(at: usize): v128 {
  return i16x8.narrow_i32x4_s(nearestLevels(v128.load(at)), nearestLevels(v128.load(at, 16)));
}

export function levelBounds(): void {
  let top = i8x16.splat(0);
  for (let segment = firstSegment; segment < endSegment; segment += 16) {
    const at = boundsAt + (<usize>segment << 2);
    const levels = i8x16.narrow_i16x8_u(levelsOfEight(at), levelsOfEight(at + 32));
    v128.store(levelsAt + <usize>(segment - firstSegment), levels);
    top = i8x16.max_u(top, levels);
  }
  v128.store(levelsAt + <usize>(endSegment - firstSegment), i8x16.splat(0));
  v128.store(levelsAt + <usize>(endSegment - firstSegment), i8x16.splat(0), 16);
}

@inline
function sampleAt(wanted: v128): void {
  const depths = clamp(wanted, all(nearDepth), all(farDepth));
  const scores = scoresOf(valuesAlong(depths), depths);
  bestDepths = v128.bitselect(depths, bestDepths, f32x4.gt(scores, bestScores));
  bestScores = f32x4.pmax(bestScores, scores);
}

@inline
function sampleSegment(segment: i32, groups: i32, step: f32): void {
  let depths = mulAdd(f32x4(0.5, 1.5, 2.5, 3.5), all(step), all(<f32>segment * segmentDepth));
  for (let group = 0; group < groups; group++) {
    sampleAt(depths);
    depths = f32x4.add(depths, all(4 * step));
  }
}

@inline
function bestLevel(): i32 {
  return i32x4.extract_lane(nearestLevels(all(highestLane(bestScores))), 0);
}

@inline
function bestDepth(): f32 {
  return highestLane(v128.and(bestDepths, f32x4.eq(bestScores, all(highestLane(bestScores)))));
}

/** A bit for each of 32 segments, set where its bound is above the level. */
@inline
function segmentsAbove(level: i32, first: i32): i32 {
  const at = levelsAt + <usize>(first - firstSegment), levels = i8x16.splat(<i8>level);
  return i8x16.bitmask(i8x16.gt_u(v128.load(at), levels)) | (i8x16.bitmask(i8x16.gt_u(v128.load(at, 16), levels)) << 16);
}

export function peakRay(): u32 {
  const groups = max(<i32>(segmentDepth / (4 * stepVoxels * depthPerVoxel) + 0.9), 1);
  const step = segmentDepth / <f32>(groups << 2);
  bestScores = all(0);
  bestDepths = all(0);
  const seed = neighbourPeak;
  sampleSegment(seed, groups, step);
  for (let first = firstSegment; first < endSegment; first += 32) {
    let wanted = segmentsAbove(bestLevel(), first);
    if (<u32>(seed - first) < 32) wanted &= ~(1 << (seed - first));
    for (; wanted !== 0; wanted &= wanted - 1) sampleSegment(first + ctz(wanted), groups, step);
  }
  if (highestLane(bestScores) > 0) {
    const peak = bestDepth();
    neighbourPeak = <i32>(peak / segmentDepth);
    sampleAt(mulAdd(f32x4(-0.5, -0.22, 0.22, 0.5), all(step), all(peak)));
    if (finestShare < 0.2) sampleAt(mulAdd(f32x4(-0.15, -0.07, 0.07, 0.15), all(step), all(bestDepth())));
  }
  return colorOfScore(bestLevel());
}
