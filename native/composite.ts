// Lit ray casting of a packet: leap, sample, classify, blend. Shading follows apart, from a queue.
import { boundOf, endSegment, firstSegment, MAX_SEGMENTS, segmentDepth, stepsPerSegment } from './beam';
import { faintShare, heavyShare, lightShare, mostSplits, stopShare } from './effort';
import { all, highestLane, mulAdd, roundToInts } from './lanes';
import { crosses, mmPerDepth, Sample, sampleAll } from './packet';
import { after, reserve, reserveRecords } from './scratch';
import { addColors, blue, clearColors, enqueue, green, lightQueue, red } from './shading';
import {
  binsOf,
  classify,
  classifyUnlit,
  extinctionPerSum,
  hasUnlit,
  sumBlue,
  sumExtinction,
  sumGreen,
  sumRed,
  withinTable,
} from './transfer';
import { background } from './window';

/** Steps that are sampled together. More overlap better, but more are wasted when the rays stop among them. */
const BATCH_STEPS = 10;
const MAX_SAMPLES = 256;

/** The numbers of the beam's segments that may show. */
let shownAt: usize = 0;
let shownEnd: usize = 0;
let steps = changetype<Sample>(0);
let splits = changetype<Sample>(0);

/** The share of each ray's light that still gets through. */
let clearness = all(0);
/** Absorbed, and not yet queued for lighting: colours, their shares of the pixels, and the sum of share times depth. */
let heldRed = all(0);
let heldGreen = all(0);
let heldBlue = all(0);
let heldShares = all(0);
let heldMoments = all(0);
let isHolding = false;

export function prepareCompositing(): void {
  shownAt = reserve((MAX_SEGMENTS + 1) * 4);
  steps = reserveRecords<Sample>(MAX_SAMPLES);
  splits = reserveRecords<Sample>(MAX_SAMPLES);
}

export function listShownSegments(): void {
  let at = shownAt;
  for (let segment = firstSegment, end = endSegment; segment < end; segment++) {
    store<i32>(at, segment);
    at += <usize>(boundOf(segment) > 0) << 2;
  }
  shownEnd = at;
}

/** `exp(-x)` for x from 0 up. */
@inline
function decay(x: v128): v128 {
  const root = mulAdd(mulAdd(mulAdd(x, all(0.03), all(0.12)), x, all(0.5)), x, all(1));
  return f32x4.div(all(1), f32x4.mul(root, root));
}

@inline
function release(): void {
  enqueue(f32x4.div(heldMoments, f32x4.pmax(heldShares, all(1e-20))), heldRed, heldGreen, heldBlue, heldShares);
  heldRed = heldGreen = heldBlue = heldShares = heldMoments = all(0);
  isHolding = false;
}

/** Faint steps in a row are lit together, at their centre of weight. */
@inline
function hold(depths: v128, perExtinction: v128, shares: v128): void {
  heldRed = mulAdd(sumRed, perExtinction, heldRed);
  heldGreen = mulAdd(sumGreen, perExtinction, heldGreen);
  heldBlue = mulAdd(sumBlue, perExtinction, heldBlue);
  heldMoments = mulAdd(depths, shares, heldMoments);
  heldShares = f32x4.add(heldShares, shares);
  isHolding = true;
  if (v128.any_true(f32x4.gt(heldShares, all(lightShare)))) release();
}

/** Adds the share that is not lit, and returns the share that is. */
function absorbUnlit(from: v128, to: v128, perExtinction: v128, shares: v128): v128 {
  classifyUnlit(from, to);
  const gains = f32x4.mul(perExtinction, all(255));
  addColors(f32x4.mul(sumRed, gains), f32x4.mul(sumGreen, gains), f32x4.mul(sumBlue, gains));
  const lit = f32x4.pmax(all(0), f32x4.sub(shares, f32x4.mul(sumExtinction, perExtinction)));
  classify(from, to);
  return lit;
}

/** Blends the step between two samples. If it would take more of a pixel than `limit`, returns that share instead. */
@inline
function absorb(start: Sample, end: Sample, limit: f32): f32 {
  const startBins = binsOf(start.values), endBins = binsOf(end.values);
  const low = i32x4.min_s(startBins, endBins), high = i32x4.add(i32x4.max_s(startBins, endBins), i32x4.splat(1));
  const from = withinTable(low), to = withinTable(high);
  if (!v128.any_true(v128.xor(from, to))) {
    if (isHolding) release();
    return 0;
  }
  classify(from, to);
  const lengths = f32x4.mul(f32x4.sub(end.depths, start.depths), f32x4.mul(mmPerDepth, extinctionPerSum));
  const thickness = f32x4.mul(sumExtinction, f32x4.div(lengths, f32x4.convert_i32x4_s(i32x4.sub(high, low))));
  const left = f32x4.mul(clearness, decay(thickness));
  let shares = f32x4.sub(clearness, left);
  if (v128.any_true(f32x4.gt(shares, all(limit)))) return highestLane(shares);
  clearness = left;
  const perExtinction = f32x4.div(shares, f32x4.pmax(sumExtinction, all(1)));
  if (hasUnlit) shares = absorbUnlit(from, to, perExtinction, shares);
  hold(f32x4.mul(f32x4.add(start.depths, end.depths), all(0.5)), perExtinction, shares);
  return 0;
}

/** Blends a step that decides much of a pixel, in shorter ones. */
function absorbInParts(start: Sample, end: Sample, share: f32): void {
  const parts = min(<i32>(share / heavyShare) + 1, mostSplits);
  const first = splits, last = after(first, parts);
  first.depths = start.depths;
  first.values = start.values;
  last.depths = end.depths;
  last.values = end.values;
  const part = f32x4.div(f32x4.sub(end.depths, start.depths), all(<f32>parts));
  for (let split = first; after(split) !== last; split = after(split)) after(split).depths = f32x4.add(split.depths, part);
  sampleAll(after(first), last);
  for (let split = first; split !== last; split = after(split)) absorb(split, after(split), 1);
}

/** Fewer steps where nothing in a segment can add much to a pixel. */
@inline
function stepsIn(segment: i32, exposure: f32): i32 {
  return min(<i32>(sqrt<f32>(boundOf(segment) * exposure)) + 1, stepsPerSegment);
}

@inline
function levelsOf(colors: v128, gains: v128, backgroundShares: v128, channel: i32): v128 {
  const behind = all(<f32>((background >> (8 * channel)) & 0xff));
  const levels = roundToInts(f32x4.pmin(mulAdd(colors, gains, f32x4.mul(behind, backgroundShares)), all(255)));
  return i32x4.shl(levels, 8 * channel);
}

/** A ray that has stopped is taken to go on through more of the same. */
@inline
function pixels(): v128 {
  const hasStopped = v128.and(f32x4.lt(clearness, all(stopShare)), crosses);
  const gains = f32x4.div(all(1), f32x4.sub(all(1), v128.and(clearness, hasStopped)));
  const shares = v128.bitselect(v128.andnot(clearness, hasStopped), all(1), crosses);
  const warm = v128.or(levelsOf(red, gains, shares, 0), levelsOf(green, gains, shares, 1));
  return v128.or(v128.or(warm, levelsOf(blue, gains, shares, 2)), i32x4.splat(0xff000000));
}

export function compositePacket(): v128 {
  clearColors();
  clearness = v128.and(all(1), crosses);
  const first = steps, full = after(first, BATCH_STEPS), length = segmentDepth;
  const exposureAtFront = (length * highestLane(mmPerDepth)) / faintShare;
  let reached = -1;
  let brightest: f32 = 1;
  for (let at = shownAt; at < shownEnd && brightest >= stopShare; brightest = highestLane(clearness)) {
    // The first sample is the last of the batch before, so that the steps join up.
    const isFirstBatch = reached < 0;
    let end = isFirstBatch ? first : after(first);
    for (; at < shownEnd && changetype<usize>(end) < changetype<usize>(full); at += 4) {
      const segment = load<i32>(at), count = stepsIn(segment, exposureAtFront * brightest);
      const step = all(length / <f32>count);
      let depths = all(<f32>segment * length);
      end.depths = depths;
      end = after(end, <i32>(segment !== reached));
      for (let taken = 0; taken < count; taken++, end = after(end)) end.depths = depths = f32x4.add(depths, step);
      reached = segment + 1;
    }
    sampleAll(isFirstBatch ? first : after(first), end);
    let start = first;
    for (; after(start) !== end; start = after(start)) {
      const share = absorb(start, after(start), heavyShare);
      if (share > 0) absorbInParts(start, after(start), share);
      if (!v128.any_true(f32x4.ge(clearness, all(stopShare)))) break;
    }
    first.depths = start.depths;
    first.values = start.values;
  }
  if (isHolding) release();
  lightQueue();
  return pixels();
}
