// Lit ray casting of a packet: leap, sample, classify, blend. Shading follows apart, from a queue.
import { approach, Segment, segmentDepth, segments, stepsPerSegment } from './beam';
import { faintShare, stopShare } from './effort';
import { hasLabels } from './labels/labels';
import { beginBatch, noteSegment } from './labels/lit';
import { all, highestLane, mulAdd, roundToInts } from './lanes';
import { hasOcclusion, occlude } from './occlusion';
import { crosses, mmPerDepth, Sample, sampleAll } from './packet';
import { after, countOf, reserveRecords } from './scratch';
import { blue, clearColors, green, lightQueue, prepareShading, red } from './shading';
import { blendSteps, clearness, MAX_SAMPLES, prepareSpans, setClearness } from './spans';
import { prepareThinning, thinFurther, thinnedEnd } from './thinning';
import { background } from './window';

/** Steps that are sampled together. More overlap better, but more are wasted when the rays stop among them. */
const BATCH_STEPS = 10;

export const NO_END = changetype<Segment>(0);

let steps = changetype<Sample>(0);

export function prepareCompositing(): void {
  steps = reserveRecords<Sample>(MAX_SAMPLES);
  prepareThinning();
  prepareSpans();
  prepareShading();
}

/** Puts the depths of a segment's steps into samples from `first` on, and returns their end. */
@inline
function addSteps(first: Sample, from: v128, count: i32, step: v128): Sample {
  const end = after(first, count);
  for (let sample = first, depths = from; sample !== end; sample = after(sample)) sample.depths = depths = f32x4.add(depths, step);
  return end;
}

@inline
function levelsOf(colors: v128, gains: v128, backgroundShares: v128, channel: i32): v128 {
  const behind = all(<f32>((background >> (8 * channel)) & 0xff));
  const levels = roundToInts(f32x4.pmin(mulAdd(colors, gains, f32x4.mul(behind, backgroundShares)), all(255)));
  return i32x4.shl(levels, 8 * channel);
}

/** A ray that has stopped is taken to go on through more of the same. */
@inline
export function pixels(): v128 {
  if (hasOcclusion) occlude();
  const hasStopped = v128.and(f32x4.lt(clearness, all(stopShare)), crosses);
  const gains = f32x4.div(all(1), f32x4.sub(all(1), v128.and(clearness, hasStopped)));
  const shares = v128.bitselect(v128.andnot(clearness, hasStopped), all(1), crosses);
  const warm = v128.or(levelsOf(red, gains, shares, 0), levelsOf(green, gains, shares, 1));
  return v128.or(v128.or(warm, levelsOf(blue, gains, shares, 2)), i32x4.splat(0xff000000));
}

@inline
export function startRays(): void {
  clearColors();
  setClearness(v128.and(all(1), crosses));
}

/** Whether a place in the list of segments, before `end`, holds one. */
@inline
export function isShown(segment: Segment, end: Segment): bool {
  return segment !== end && (segment !== thinnedEnd || thinFurther());
}

/** Takes the rays on through a row of the beam's segments. */
export function castSegments(firstSegment: Segment, endSegment: Segment): void {
  const first = steps, full = after(first, BATCH_STEPS), length = segmentDepth;
  const exposureAtFront = (length * highestLane(mmPerDepth)) / faintShare;
  const usualStep = all(length / <f32>stepsPerSegment);
  let reached = -1;
  let brightest: f32 = 1;
  for (let shown = firstSegment; brightest >= stopShare && isShown(shown, endSegment); brightest = highestLane(clearness)) {
    // The first sample is the last of the batch before, so that the steps join up.
    const isFirstBatch = reached < 0;
    const exposure = exposureAtFront * brightest, faintBound = <f32>((stepsPerSegment - 1) * (stepsPerSegment - 1)) / exposure;
    let end = isFirstBatch ? first : after(first);
    for (; changetype<usize>(end) < changetype<usize>(full) && isShown(shown, endSegment); shown = after(shown)) {
      const segment = shown.number, from = all(<f32>segment * length);
      approach(segment);
      if (hasLabels) noteSegment(segment, segment !== reached, countOf(first, end));
      end.depths = from;
      end = after(end, <i32>(segment !== reached));
      if (shown.bound >= faintBound) {
        end = addSteps(end, from, stepsPerSegment, usualStep);
      } else {
        // Nothing here can add much to a pixel, so fewer steps do.
        const count = <i32>sqrt<f32>(shown.bound * exposure) + 1;
        end = addSteps(end, from, count, all(length / <f32>count));
      }
      reached = segment + 1;
    }
    sampleAll(isFirstBatch ? first : after(first), end);
    const last = after(end, -1);
    if (hasLabels) beginBatch(first, last);
    blendSteps(first, last);
    first.depths = last.depths;
    first.values = last.values;
  }
  lightQueue();
}

export function compositePacket(): v128 {
  startRays();
  castSegments(segments, NO_END);
  return pixels();
}
