// Turns a beam's segments into runs: the few ranks in a row over which its rays take steps in a lit picture.
// What the octree lets through is held against the voxels, plane by plane, and only as far as the rays get.
import { approach, halfSizesOfSegments, labelNodeOf, MAX_SEGMENTS, middleOf, Segment, segmentDepth, segments, segmentsEnd } from './beam';
import { CUBIC } from './constants';
import { interpolation } from './interpolation';
import { hasLabels, setOfNode } from './labels/labels';
import { boundsOfSet } from './labels/survey';
import { greater, highestLane, laneOf } from './lanes';
import { maximaOf, minimaOf } from './octree';
import { axis, depthPerRank, NO_AXIS, rankPerVoxel, stepsPerRank } from './planes';
import { after, reserveRecords } from './scratch';
import { extinctionBounds } from './transfer';
import { boundPlanes, traceFootprint } from './voxel-bounds';

export const LONGEST_RUN = 4;

@unmanaged
export class Run {
  firstRank: f32;
  /** The highest extinction in it. */
  bound: f32;
  ranks: u8;
  steps: u8;
  /** The functions that its labels may have. */
  set: u16;
}

export let runs = changetype<Run>(0);
let runsEnd = changetype<Run>(0);

/** The first segment that has given no runs yet, and the rank up to which all before it have. */
let pending = changetype<Segment>(0);
let covered = 0;
/** Segment n lies within `halfRanks` of `middleRank + n · ranksPerSegment`. */
let middleRank: f32 = 0;
let ranksPerSegment: f32 = 0;
let halfRanks: f32 = 0;
let readsVoxels = false;
/** The bounds of the four planes up to `covered`. */
let lastNodes = i32x4.splat(0);

export function prepareRuns(): void {
  runs = reserveRecords<Run>(2 * MAX_SEGMENTS);
}

@inline
function firstRankOf(segment: Segment): i32 {
  return <i32>floor<f32>(middleRank + <f32>segment.number * ranksPerSegment - halfRanks);
}

@inline
function lastRankOf(segment: Segment): i32 {
  return <i32>ceil<f32>(middleRank + <f32>segment.number * ranksPerSegment + halfRanks);
}

/** For the beam that has just been surveyed. */
export function beginRuns(left: f32, top: f32, side: i32): void {
  runsEnd = runs;
  pending = segments;
  covered = i32.MIN_VALUE;
  if (axis === NO_AXIS) {
    ranksPerSegment = segmentDepth / depthPerRank;
    middleRank = halfRanks = ranksPerSegment / 2;
    readsVoxels = false;
    return;
  }
  middleRank = laneOf(middleOf(0), axis) * rankPerVoxel;
  ranksPerSegment = laneOf(f32x4.sub(middleOf(MAX_SEGMENTS), middleOf(0)), axis) * rankPerVoxel / <f32>MAX_SEGMENTS;
  halfRanks = laneOf(halfSizesOfSegments, axis);
  // For a single packet, sampling a plane costs no more than reading it.
  readsVoxels = side > 2 && interpolation !== CUBIC
    && traceFootprint(left, top, side, <f32>firstRankOf(segments), <f32>(lastRankOf(after(segmentsEnd, -1)) + LONGEST_RUN));
}

/** Runs reach into segments that the octree has held back, so each of those is asked again. */
function setBetween(firstRank: i32, lastRank: i32): i32 {
  const last = <i32>floor<f32>((<f32>lastRank + halfRanks - middleRank) / ranksPerSegment);
  let set = 0;
  for (let segment = <i32>ceil<f32>((<f32>firstRank - halfRanks - middleRank) / ranksPerSegment); segment <= last; segment++) {
    set |= setOfNode(labelNodeOf(segment));
  }
  return set;
}

@inline
function addRun(firstRank: i32, ranks: i32, bound: f32): void {
  const run = runsEnd;
  run.firstRank = <f32>firstRank;
  run.bound = bound;
  run.ranks = <u8>ranks;
  run.steps = <u8>ceil<f32>(<f32>ranks * stepsPerRank - 0.001);
  if (hasLabels) run.set = <u16>setBetween(firstRank, firstRank + ranks);
  runsEnd = after(run);
}

/** Takes the octree's word. */
function coverWhole(segment: Segment): void {
  const lastRank = lastRankOf(segment);
  let bound = segment.bound;
  for (let next = after(segment); next !== segmentsEnd && firstRankOf(next) < lastRank; next = after(next)) bound = greater(bound, next.bound);
  for (let rank = max(firstRankOf(segment), covered); rank < lastRank; rank += LONGEST_RUN) addRun(rank, min(lastRank - rank, LONGEST_RUN), bound);
  covered = lastRank;
}

/** Keeps the steps between planes whose voxels may show. */
function coverShown(segment: Segment): void {
  let isJoined = firstRankOf(segment) <= covered;
  if (!isJoined) covered = firstRankOf(segment) - 1;
  for (const lastRank = lastRankOf(segment); covered < lastRank; covered += LONGEST_RUN, isJoined = true) {
    const ends = boundPlanes(<f32>(covered + 1));
    const starts = isJoined ? v128.shuffle<i32>(lastNodes, ends, 3, 4, 5, 6) : v128.shuffle<i32>(ends, ends, 0, 0, 1, 2);
    const nodes = i16x8.max_s(starts, ends), minima = minimaOf(nodes), maxima = maximaOf(nodes);
    lastNodes = ends;
    const bounds = hasLabels ? boundsOfSet(setBetween(covered, covered + LONGEST_RUN), minima, maxima) : extinctionBounds(minima, maxima);
    const shown = i32x4.bitmask(i32x4.gt_s(bounds, i32x4.splat(0)));
    if (shown !== 0) addRun(covered + ctz(shown), 32 - clz(shown) - ctz(shown), highestLane(bounds));
  }
}

/** False if nothing more may show. */
function addRuns(): bool {
  const before = runsEnd;
  for (; runsEnd === before && pending !== segmentsEnd; pending = after(pending)) {
    approach(pending.number);
    if (readsVoxels) coverShown(pending);
    else coverWhole(pending);
  }
  return runsEnd !== before;
}

export const NO_END = changetype<Run>(0);

/** Whether a place in the list of runs, before `end`, holds one. */
@inline
export function isRun(run: Run, end: Run): bool {
  return run !== end && (run !== runsEnd || addRuns());
}
