// MIP, MinIP and faded MIP. A packet first samples the segments where the packet before it peaked, and then only
// those whose bound is a higher grey level than one of its rays has found. Last, it closes in on each ray's peak.
import { MAX_SEGMENTS, middleRankOf, segmentDepth, segments, segmentsEnd, SPARE_SEGMENTS, stepsPerSegment } from './beam';
import { halvings } from './effort';
import { hasHidden } from './labels/labels';
import { lowerHiddenScores } from './labels/projected';
import { addressAt, all, lowestLane, roundToInts } from './lanes';
import { Packet, Sample, sampleAll } from './packet';
import { rankPacket, sampleSteps } from './plane-sampling';
import { isAligned } from './planes';
import { approach } from './prefetch';
import { colorsOfScores, scoresOf } from './score';
import { after, countOf, reserve, reserveRecords } from './scratch';
import { nearestLevels, TOP_LEVEL } from './window';

/** Samples that are taken before the bounds are held against the peaks again. */
const BATCH_SAMPLES = 9;
const MAX_SAMPLES = 1024;

/** The beam's bounds as bytes, so that 16 are compared at once. */
let levelsAt: usize = 0;
let segmentCount = 0;
/** A vector: the segments in which the rays of the last packet peaked. */
let seedsAt: usize = 0;
let samples = changetype<Sample>(0);
/** Of the first samples in segment 0. */
let firstDepths = all(0);
export let bestScores = all(0);
export let bestDepths = all(0);

export function preparePeaks(): void {
  levelsAt = reserve(MAX_SEGMENTS + SPARE_SEGMENTS);
  seedsAt = reserve(16);
  samples = reserveRecords<Sample>(MAX_SAMPLES);
}

export function clearPeaks(): void {
  bestScores = bestDepths = all(0);
}

/** So that a tile's pixels do not depend on which tile the thread drew before. */
export function forgetPeaks(): void {
  v128.store(seedsAt, all(0));
}

export function levelBounds(): void {
  for (let segment = segments, at = levelsAt; segment !== segmentsEnd; segment = after(segment), at++) {
    store<u8>(at, i32x4.extract_lane(nearestLevels(all(segment.bound)), 0));
  }
  segmentCount = countOf(segments, segmentsEnd);
  v128.store(levelsAt + <usize>segmentCount, i8x16.splat(0));
  v128.store(levelsAt + <usize>segmentCount, i8x16.splat(0), 16);
}

function score(packet: Packet, end: Sample): void {
  if (hasHidden) lowerHiddenScores(packet, samples, end, bestScores);
  let scores = bestScores, depths = bestDepths;
  for (let sample = samples; sample !== end; sample = after(sample)) {
    const own = scoresOf(sample.values, sample.depths);
    depths = v128.bitselect(sample.depths, depths, f32x4.gt(own, scores));
    scores = f32x4.pmax(scores, own);
  }
  bestScores = scores;
  bestDepths = depths;
}

@inline
function scoreSteps(packet: Packet, end: Sample): void {
  sampleSteps(packet, samples, end);
  score(packet, end);
}

@inline
function addSegment(first: Sample, segment: i32, step: f32): Sample {
  approach(middleRankOf(segment));
  let depths = f32x4.add(all(<f32>segment * segmentDepth), firstDepths);
  const end = after(first, stepsPerSegment);
  for (let sample = first; sample !== end; sample = after(sample), depths = f32x4.add(depths, all(step))) sample.depths = depths;
  return end;
}

/** The lowest grey level that a ray of the packet has reached, in every byte. */
@inline
function weakestLevel(): v128 {
  return i8x16.splat(<i8>i32x4.extract_lane(nearestLevels(all(lowestLane(bestScores))), 0));
}

/** A bit for each of 32 segments, set where its bound is above the level. */
@inline
function segmentsAbove(level: v128, first: i32): i32 {
  const at = levelsAt + <usize>first;
  return i8x16.bitmask(i8x16.gt_u(v128.load(at), level)) | (i8x16.bitmask(i8x16.gt_u(v128.load(at, 16), level)) << 16);
}

export function peakPacket(packet: Packet): v128 {
  rankPacket(packet);
  const step = segmentDepth / <f32>stepsPerSegment;
  bestScores = v128.andnot(all(TOP_LEVEL), packet.crosses);
  bestDepths = all(0);
  const stepsToPlanes = f32x4.div(packet.depthsOfRankZero, all(step));
  firstDepths = f32x4.mul(isAligned ? f32x4.sub(stepsToPlanes, f32x4.floor(stepsToPlanes)) : all(0.5), all(step));

  const seed = <i32>addressAt(seedsAt, 1), otherSeed = <i32>addressAt(seedsAt, 3);
  let end = addSegment(samples, seed, step);
  if (otherSeed !== seed) end = addSegment(end, otherSeed, step);
  scoreSteps(packet, end);

  const full = changetype<usize>(after(samples, BATCH_SAMPLES));
  let level = weakestLevel();
  end = samples;
  for (let first = 0; first < segmentCount; first += 32) {
    let wanted = segmentsAbove(level, first);
    while (wanted !== 0) {
      const segment = after(segments, first + ctz(wanted)).number;
      if (segment !== seed && segment !== otherSeed) end = addSegment(end, segment, step);
      wanted &= wanted - 1;
      if (changetype<usize>(end) < full) continue;
      scoreSteps(packet, end);
      end = samples;
      level = weakestLevel();
      wanted &= segmentsAbove(level, first);
    }
  }
  scoreSteps(packet, end);

  let offset = step / 3;
  for (let round = 0; round < halvings; round++, offset /= 3) {
    samples.depths = f32x4.sub(bestDepths, all(offset));
    after(samples).depths = f32x4.add(bestDepths, all(offset));
    sampleAll(packet, samples, after(samples, 2));
    score(packet, after(samples, 2));
  }
  v128.store(seedsAt, roundToInts(f32x4.floor(f32x4.div(bestDepths, all(segmentDepth)))));
  return colorsOfScores(bestScores);
}
