// Turns a beam's segments into runs: the few ranks in a row over which its rays take steps in a lit picture.
// Segments that adjoin are a chain. What the octree lets through is held against the voxels, four planes at a time,
// and only as far as the rays get.
import { CUBIC } from '../constants';
import { hasLabels, setOfAll } from '../labels/labels';
import { boundsOfSet, setAt } from '../labels/survey';
import { all, greater, highestLane, nearestInt } from '../lanes';
import { isPlain } from '../rays/effort';
import { axis, NO_AXIS } from '../rays/planes';
import { after, reserve, reserveRecords } from '../scratch';
import {
  firstRankOf,
  lastRankOf,
  MAX_SEGMENTS,
  nodeAt,
  nodeHigh,
  nodeLow,
  Segment,
  segmentAfter,
  segmentBefore,
  segments,
  segmentsEnd,
} from '../skipping/beam';
import { Footprint } from '../skipping/footprint';
import { maximaOf, minimaOf } from '../skipping/octree';
import { approach } from '../skipping/prefetch';
import { beginVoxelBounds, boundPlanes } from '../skipping/voxel-bounds';
import { interpolation } from '../voxels/interpolation';

const LONGEST_RUN: f32 = 4;
/** Runs that are made in one go, so that the processor overlaps their loads. */
const RUNS_AT_ONCE = 4;

@unmanaged
export class Run {
  firstRank: f32;
  ranks: f32;
  /** The highest extinction in it. */
  bound: f32;
  /** The functions that its labels may have. */
  set: i32;
}

export const NO_END = changetype<Run>(0);
export let runs = changetype<Run>(0);
let runsEnd = changetype<Run>(0);

let beam = changetype<Footprint>(0);
let readsVoxels = false;
/** The segments of the chain that may still matter, and the ranks of the chain that have given no runs yet. */
let chain = changetype<Segment>(0);
let chainEnd = changetype<Segment>(0);
let fromRank: f32 = 0;
let toRank: f32 = 0;
/** Vectors with the bounds of four planes each. The first is of those up to `fromRank`. */
let planesAt: usize = 0;

export function prepareRuns(): void {
  runs = reserveRecords<Run>(2 * MAX_SEGMENTS);
  beam = reserveRecords<Footprint>(1);
  planesAt = reserve(16 * (RUNS_AT_ONCE + 1));
}

/** For the beam that has just been surveyed. */
export function beginRuns(left: f32, top: f32, side: i32): void {
  runsEnd = runs;
  chain = chainEnd = segments;
  fromRank = toRank = -Infinity;
  readsVoxels = false;
  if (axis === NO_AXIS) return;
  beam.trace(left, top, side, firstRankOf(segments.number) - 2, lastRankOf(after(segmentsEnd, -1).number) + 2 * LONGEST_RUN);
  readsVoxels = beginVoxelBounds(beam, side);
}

@inline
function boundsOf(nodes: v128, set: i32): v128 {
  return boundsOfSet(set, minimaOf(nodes), maximaOf(nodes));
}

/** The nodes of the segments before and after a chain are loose. Where they are empty, that holds some way into it. */
function trimChain(before: i32, behind: i32): void {
  const nodes = v128.load32_lane(nodeAt(behind), v128.load32_splat(nodeAt(before)), 1);
  const empty = i32x4.bitmask(f32x4.eq(boundsOf(nodes, setOfAll), all(0)));
  fromRank += beam.ranksWithin(nodeLow(before), nodeHigh(before), fromRank, 1) * <f32>(empty & 1);
  toRank -= beam.ranksWithin(nodeLow(behind), nodeHigh(behind), toRank, -1) * <f32>((empty >> 1) & 1);
}

function beginChain(): void {
  const covered = fromRank;
  let last = (chain = chainEnd);
  while (after(last) !== segmentsEnd && after(last).number === last.number + 1) last = after(last);
  chainEnd = after(last);
  fromRank = firstRankOf(chain.number);
  toRank = lastRankOf(last.number);
  if (axis !== NO_AXIS && interpolation !== CUBIC) trimChain(chain.number - 1, last.number + 1);
  toRank = ceil<f32>(toRank);
  fromRank = floor<f32>(fromRank);
  // The first plane that is read ends no step, and plain steps are up to a rank out of line.
  const firstRank = fromRank - <f32>(readsVoxels || isPlain);
  if (fromRank >= toRank) {
    fromRank = toRank = covered;
  } else if (firstRank <= covered) {
    fromRank = covered;
  } else {
    fromRank = firstRank;
    v128.store(planesAt, i16x8.splat(i16.MIN_VALUE));
  }
}

/** Runs reach into segments that the octree has held back, so each of those is asked again. */
function setBetween(from: f32, to: f32): i32 {
  let set = 0;
  for (let segment = segmentAfter(from), last = segmentBefore(to); segment <= last; segment++) set |= setAt(segment);
  return set;
}

/** Keeps those of four steps from `fromRank` on that may show, and any between them. */
@inline
function addRun(bounds: v128, set: i32): void {
  const run = runsEnd, shown = i32x4.bitmask(i32x4.gt_s(bounds, i32x4.splat(0)));
  run.firstRank = fromRank + <f32>ctz(shown);
  run.ranks = <f32>(<i32>32 - clz<i32>(shown) - ctz<i32>(shown));
  run.bound = highestLane(bounds);
  run.set = set;
  runsEnd = after(run, <i32>(shown !== 0));
}

function addRunsByOctree(): void {
  approach(fromRank + 2);
  while (after(chain) !== chainEnd && lastRankOf(chain.number) < fromRank) chain = after(chain);
  let bound = chain.bound;
  for (let next = after(chain); next !== chainEnd && firstRankOf(next.number) < fromRank + LONGEST_RUN; next = after(next)) {
    bound = greater(bound, next.bound);
  }
  const isInChain = f32x4.lt(f32x4(0, 1, 2, 3), all(toRank - fromRank));
  addRun(v128.and(all(bound), isInChain), hasLabels ? setBetween(fromRank, fromRank + LONGEST_RUN) : 0);
  fromRank = fromRank + LONGEST_RUN < toRank ? fromRank + LONGEST_RUN : toRank;
}

function addRunsByVoxels(): void {
  const endAt = planesAt + (<usize>min(nearestInt(ceil<f32>((toRank - fromRank) / LONGEST_RUN)), RUNS_AT_ONCE) << 4);
  for (let at = planesAt, rank = fromRank; at !== endAt; at += 16, rank += LONGEST_RUN) {
    approach(rank + 1);
    approach(rank + LONGEST_RUN);
    v128.store(at, boundPlanes(beam, rank + 1), 16);
  }
  for (let at = planesAt; at !== endAt; at += 16, fromRank += LONGEST_RUN) {
    const ends = v128.load(at, 16), starts = v128.shuffle<i32>(v128.load(at), ends, 3, 4, 5, 6);
    const set = hasLabels ? setBetween(fromRank, fromRank + LONGEST_RUN) : 0;
    addRun(boundsOf(i16x8.max_s(starts, ends), set), set);
  }
  v128.store(planesAt, v128.load(endAt));
}

/** False if nothing more may show. */
function addRuns(): bool {
  const before = runsEnd;
  while (runsEnd === before) {
    if (fromRank >= toRank) {
      if (chainEnd === segmentsEnd) return false;
      beginChain();
    } else if (readsVoxels) {
      addRunsByVoxels();
    } else {
      addRunsByOctree();
    }
  }
  return true;
}

/** Whether a place in the list of runs, before `end`, holds one. */
@inline
export function isRun(run: Run, end: Run): bool {
  return run !== end && (run !== runsEnd || addRuns());
}
