// Lit ray casting: leap, sample, classify, shade, blend. A ray advances four steps at a time, one in each lane.
import { boundOf, boundsAt, endSegment, firstSegment, MAX_SEGMENTS, segmentDepth, SPARE_SEGMENTS } from './beam';
import { faintShare, finestShare, heavyShare, longestStepMm, stepVoxels, stopShare } from './effort';
import { all, greater, highestLane, lesser, mulAdd, roundToInts, runningSum, shiftIn, spread, sumOfLanes } from './lanes';
import { depthPerVoxel, farDepth, mmPerDepth, nearDepth, sampleGradientsAlong, valuesAlong } from './ray';
import { reserve } from './scratch';
import { decay, diffuse, shade, specular } from './shading';
import {
  binsOf,
  classify,
  classifyUnlit,
  EXTINCTION_PER_UNIT,
  hasUnlit,
  sumBlue,
  sumExtinction,
  sumGreen,
  sumRed,
  withinTable,
} from './transfer';
import { background } from './window';

/** The depths at which the beam's runs of segments that may show start and end, in turn. */
let runsAt: usize = 0;
let runsEnd: usize = 0;

/** The colour so far, in levels, still spread over the lanes. */
let red = all(0);
let green = all(0);
let blue = all(0);
/** In every lane: the optical depth so far, and the share of light that gets through it. */
let thickness = all(0);
let clearness = all(0);

export function prepareCompositing(): void {
  runsAt = reserve((MAX_SEGMENTS + SPARE_SEGMENTS) * 4);
}

export function findRuns(): void {
  let at = runsAt;
  let wasShown = false;
  for (let segment = firstSegment; segment <= endSegment; segment++) {
    const isShown = boundOf(segment) > 0;
    store<f32>(at, <f32>segment * segmentDepth);
    at += <usize>(isShown !== wasShown) << 2;
    wasShown = isShown;
  }
  runsEnd = at;
}

@inline
function addColor(gains: v128, white: v128): void {
  red = f32x4.add(red, mulAdd(sumRed, gains, white));
  green = f32x4.add(green, mulAdd(sumGreen, gains, white));
  blue = f32x4.add(blue, mulAdd(sumBlue, gains, white));
}

/** Adds four classified and shaded steps, which take these shares of the pixel. */
@inline
function blend(shares: v128, from: v128, to: v128): void {
  const perExtinction = f32x4.div(shares, f32x4.pmax(sumExtinction, all(1)));
  addColor(f32x4.mul(perExtinction, diffuse), f32x4.mul(shares, specular));
  if (!hasUnlit) return;
  classifyUnlit(from, to);
  addColor(f32x4.mul(perExtinction, all(255)), f32x4.neg(f32x4.mul(f32x4.mul(perExtinction, sumExtinction), specular)));
}

/** Twice or four times the step where nothing ahead can add much to the pixel. */
@inline
function strideAt(depth: f32, step: f32): f32 {
  const aheadAt = boundsAt + (<usize>(depth / segmentDepth) << 2);
  const exposure = f32x4.extract_lane(clearness, 0) * step * mmPerDepth * highestLane(v128.load(aheadAt));
  if (exposure * 2 >= faintShare) return step;
  if (exposure * 4 >= faintShare) return 2 * step;
  return 3 * step;
}

/** Blends the ray between two depths. True once so little light gets through that the rest cannot show. */
@inline
function march(start: f32, end: f32, usualStep: f32): bool {
  const limit = all(farDepth);
  let depth = start;
  let step = usualStep;
  let binsBefore = binsOf(valuesAlong(all(depth)));
  while (depth < end) {
    const depths = f32x4.pmin(mulAdd(f32x4(1, 2, 3, 4), all(step), all(depth)), limit);
    const bins = binsOf(valuesAlong(depths));
    const earlier = shiftIn(binsBefore, bins);
    const low = i32x4.min_s(earlier, bins), high = i32x4.add(i32x4.max_s(earlier, bins), i32x4.splat(1));
    const from = withinTable(low), to = withinTable(high);
    const touched = i32x4.bitmask(i32x4.ne(from, to));
    let nextStep = usualStep;
    if (touched !== 0) {
      classify(from, to);
      const lengths = f32x4.sub(depths, shiftIn(all(depth), depths));
      const perSum = f32x4.div(f32x4.mul(lengths, all(mmPerDepth * EXTINCTION_PER_UNIT)), f32x4.convert_i32x4_s(i32x4.sub(high, low)));
      const thicknesses = f32x4.add(thickness, runningSum(f32x4.mul(sumExtinction, perSum)));
      const clearnesses = decay(thicknesses);
      const shares = f32x4.sub(shiftIn(clearness, clearnesses), clearnesses);
      if (step > usualStep * finestShare && v128.any_true(f32x4.gt(shares, all(heavyShare)))) {
        // Too much of the pixel is decided in one step: go on from the first step that shows, at half the length.
        const clear = ctz(touched);
        binsBefore = v128.swizzle(earlier, i32x4.splat(0x03020100 + 0x04040404 * clear));
        depth += <f32>clear * step;
        step /= 2;
        continue;
      }
      if (v128.any_true(sumExtinction)) {
        sampleGradientsAlong(mulAdd(lengths, all(-0.5), depths));
        shade();
        blend(shares, from, to);
      }
      thickness = spread(thicknesses, 3);
      clearness = spread(clearnesses, 3);
      if (f32x4.extract_lane(clearness, 0) < stopShare) return true;
      nextStep = strideAt(depth + 4 * step, usualStep);
    }
    binsBefore = bins;
    depth += 4 * step;
    step = nextStep;
  }
  return false;
}

@inline
function pixelOver(backgroundShare: f32, gain: f32): u32 {
  const own = f32x4.mul(f32x4(sumOfLanes(red), sumOfLanes(green), sumOfLanes(blue), 0), all(gain));
  const behind = f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(i32x4.splat(background))));
  const levels = roundToInts(mulAdd(behind, all(backgroundShare), own));
  const shorts = i16x8.narrow_i32x4_s(levels, levels);
  return <u32>i32x4.extract_lane(i8x16.narrow_i16x8_u(shorts, shorts), 0) | 0xff000000;
}

export function compositeRay(): u32 {
  red = green = blue = thickness = all(0);
  clearness = all(1);
  const step = lesser(stepVoxels * depthPerVoxel, longestStepMm / mmPerDepth);
  for (let at = runsAt; at < runsEnd; at += 8) {
    const start = greater(load<f32>(at), nearDepth), end = lesser(load<f32>(at, 4), farDepth);
    if (start < end && march(start, end, step)) return pixelOver(0, <f32>1 / (<f32>1 - f32x4.extract_lane(clearness, 0)));
  }
  return pixelOver(f32x4.extract_lane(clearness, 0), 1);
}
