// MIP, MinIP and faded MIP. A packet first samples where the packet before it peaked, and then only the ranks whose
// bound is a higher grey level than one of its rays has found. Last, it closes in on each ray's peak.
import { hasHidden } from '../labels/labels';
import { lowerHiddenScores, touchesHidden } from '../labels/projected';
import { all, greater, lesser, lowestLane, nearestInt } from '../lanes';
import { halvings } from '../rays/effort';
import { Packet, Sample, sampleAll } from '../rays/packet';
import { farthestRank, nearestRank, rankPacket, ranksAt, sampleRanks } from '../rays/plane-sampling';
import { keepsToPlanes, MAX_STEPS_PER_RANK, stepsPerRank } from '../rays/planes';
import { after, reserve, reserveRecords } from '../scratch';
import { baseRank, PAGE_RANKS, pageCount, preparePeakBounds, ranksAbove, ranksTrulyAbove } from './peak-bounds';
import { colorsOfScores, scoresOf } from './score';
import { nearestLevels, TOP_LEVEL } from './window';

/** Samples that are taken before the bounds are held against the peaks again. */
const BATCH_SAMPLES = 28;
const MAX_SAMPLES = BATCH_SAMPLES + MAX_STEPS_PER_RANK + 2;

export let bestScores = all(0);
export let bestDepths = all(0);

/** The ranks at which the rays of the last packet peaked. */
let seeds = all(0);
/** The ranks of a batch, as floats in rising order. */
let batchAt: usize = 0;
let batchEnd: usize = 0;
let samples = changetype<Sample>(0);

export function preparePeaks(): void {
  preparePeakBounds();
  batchAt = reserve(MAX_SAMPLES * 4);
  samples = reserveRecords<Sample>(MAX_SAMPLES);
}

export function clearPeaks(): void {
  bestScores = bestDepths = all(0);
}

/** So that a tile's pixels do not depend on which tile the thread drew before. */
export function forgetPeaks(): void {
  seeds = all(0);
}

@inline
function keepBest(end: Sample): void {
  let scores = bestScores, depths = bestDepths;
  for (let sample = samples; sample !== end; sample = after(sample)) {
    const own = scoresOf(sample.values, sample.depths);
    depths = v128.bitselect(sample.depths, depths, f32x4.gt(own, scores));
    scores = f32x4.pmax(scores, own);
  }
  bestScores = scores;
  bestDepths = depths;
}

function score(packet: Packet, end: Sample): void {
  const scores = bestScores, depths = bestDepths;
  keepBest(end);
  // Hiding never raises a score. So if no new peak touches a hidden voxel, the other samples need no look.
  if (!hasHidden || !touchesHidden(packet, end, bestDepths, f32x4.gt(bestScores, scores))) return;
  lowerHiddenScores(packet, samples, end, scores);
  bestScores = scores;
  bestDepths = depths;
  keepBest(end);
}

/** Returns the lowest grey level that a ray of the packet has reached, in every byte. */
function scoreBatch(packet: Packet): v128 {
  const end = after(samples, <i32>((batchEnd - batchAt) >> 2));
  batchEnd = batchAt;
  sampleRanks(packet, batchAt, samples, end, keepsToPlanes);
  score(packet, end);
  return i8x16.splat(<i8>i32x4.extract_lane(nearestLevels(all(lowestLane(bestScores))), 0));
}

/** Adds the steps for some ranks of a page to the batch until it is full, and returns the ranks that are left. */
@inline
function addSteps(ranks: u64, pageRank: f32, isEachPlane: bool): u64 {
  const fullAt = batchAt + 4 * BATCH_SAMPLES, perRank = stepsPerRank;
  let at = batchEnd, left = ranks;
  do {
    const rank = pageRank + <f32>(<i32>ctz<u64>(left));
    if (isEachPlane) {
      store<f32>(at, rank);
      at += 4;
    } else {
      for (let step = floor<f32>((rank - 1) * perRank) + 1; step <= rank * perRank; step++, at += 4) store<f32>(at, step / perRank);
    }
    left &= left - 1;
  } while (left !== 0 && at < fullAt);
  batchEnd = at;
  return left;
}

function closeIn(packet: Packet): void {
  let offsets = f32x4.div(packet.depthsPerRank, all(3 * stepsPerRank));
  for (let round = 0; round < halvings; round++, offsets = f32x4.div(offsets, all(3))) {
    samples.depths = f32x4.sub(bestDepths, offsets);
    after(samples).depths = f32x4.add(bestDepths, offsets);
    sampleAll(packet, samples, after(samples, 2));
    score(packet, after(samples, 2));
  }
}

export function peakPacket(packet: Packet): v128 {
  rankPacket(packet);
  bestScores = v128.andnot(all(TOP_LEVEL), packet.crosses);
  bestDepths = all(0);

  const upper = f32x4.extract_lane(seeds, 1), lower = f32x4.extract_lane(seeds, 3);
  store<f32>(batchAt, lesser(upper, lower));
  store<f32>(batchAt, greater(upper, lower), 4);
  batchEnd = batchAt + 8;
  let level = scoreBatch(packet);

  const first = max(nearestInt(floor<f32>(nearestRank(packet)) - baseRank), 0);
  const last = min(nearestInt(ceil<f32>(farthestRank(packet)) - baseRank), pageCount * PAGE_RANKS - 1);
  for (let place = first; place <= last; place = (place | (PAGE_RANKS - 1)) + 1) {
    const page = <i32>(<u32>place / PAGE_RANKS), pageRank = baseRank + <f32>(page * PAGE_RANKS);
    const within = (<u64>-1 << <u64>place) & (<u64>-1 >> <u64>max((place | (PAGE_RANKS - 1)) - last, 0));
    let wanted = ranksTrulyAbove(level, page, within);
    while (wanted !== 0) {
      wanted = keepsToPlanes && stepsPerRank === 1 ? addSteps(wanted, pageRank, true) : addSteps(wanted, pageRank, false);
      if (batchEnd < batchAt + 4 * BATCH_SAMPLES) break;
      level = scoreBatch(packet);
      wanted &= ranksAbove(level, page);
    }
  }
  if (batchEnd !== batchAt) scoreBatch(packet);

  seeds = f32x4.nearest(ranksAt(packet, bestDepths));
  closeIn(packet);
  return colorsOfScores(bestScores);
}
