// A vessel that is one voxel wide can slip between two samples of a ray, or between two rays of a lattice. But its
// voxels are then corners of the cells that were sampled, and far more solid than the values found there.
import { SampleRanges } from '../description';
import { all, clamp, mulAdd } from '../lanes';
import { interpolateAll, locateAt, Sample } from '../rays/packet';
import { after } from '../records';
import { peaksOf, troughsOf, WEIGHT_UNIT } from '../voxels/sampling';
import { LitPacket } from './lit-packet';
import { Step, StepList } from './steps';
import { majorantsOfSet } from './transfer';

/** Samples that come within this share of their own rise of a voxel have seen it well enough. */
const SEEN_ENOUGH: f32 = 0.25;
/** What is this opaque already is not lost, whatever else lies close by. */
const SAFE_OPACITY: f32 = 0.25;
/** Per millimetre. To miss less than this does not break anything. */
const VISIBLE_EXTINCTION: f32 = 0.15;
/** Of the difference between the ends of a step. */
const NEGLIGIBLE_SHARE: f32 = 0.02;
/** Further samples that are taken within a step to probe for something thin. */
export const PROBES = 4;

/**
 * The lanes in which the values turn on a step, well short of a dense voxel beside it. `before` and `next` are those
 * of the samples on either side.
 */
@inline
export function mayStraddle(
  ranges: SampleRanges,
  start: Sample,
  end: Sample,
  low: v128,
  high: v128,
  before: v128,
  next: v128,
  hasTop: bool,
): v128 {
  const lowAround = f32x4.pmin(before, next), highAround = f32x4.pmax(before, next);
  const unseenPeaks = f32x4.pmax(
    mulAdd(f32x4.sub(high, lowAround), all(SEEN_ENOUGH), f32x4.add(high, ranges.denseGap)),
    ranges.lowestDense,
  );
  const peaks = v128.and(
    f32x4.ge(high, highAround),
    f32x4.ge(peaksOf(i16x8.max_s(start.highest, end.highest)), unseenPeaks),
  );
  if (!hasTop) return peaks;
  const unseenTroughs = f32x4.pmin(
    mulAdd(f32x4.sub(low, highAround), all(SEEN_ENOUGH), f32x4.sub(low, ranges.denseGap)),
    ranges.highestDense,
  );
  const troughs = v128.and(
    f32x4.le(low, lowAround),
    f32x4.le(troughsOf(i16x8.min_s(start.lowest, end.lowest)), unseenTroughs),
  );
  return v128.or(
    v128.and(peaks, f32x4.lt(high, ranges.highestDense)),
    v128.and(troughs, f32x4.gt(low, ranges.lowestDense)),
  );
}

/** The lanes in which a dense voxel beside a sample is well beyond its value. */
@inline
function fallsShort(ranges: SampleRanges, sample: Sample, next: v128): v128 {
  const values = sample.values, gaps = mulAdd(f32x4.abs(f32x4.sub(values, next)), all(SEEN_ENOUGH), ranges.denseGap);
  const ofPeak = f32x4.ge(peaksOf(sample.highest), f32x4.pmax(f32x4.add(values, gaps), ranges.lowestDense));
  const ofTrough = f32x4.le(troughsOf(sample.lowest), f32x4.pmin(f32x4.sub(values, gaps), ranges.highestDense));
  return v128.bitselect(ofTrough, ofPeak, f32x4.gt(values, ranges.highestDense));
}

/**
 * Marks the rays that fall short of a dense voxel on a row of samples. It does not count just before a wall, which is
 * two dense samples in a row, or anywhere behind one. So the row is read from the back.
 */
export function noteNearMisses(ranges: SampleRanges, packet: LitPacket, first: Sample, last: Sample): void {
  const wallSteps = all(packet.planes.stepsPerPlane + 1);
  let nearMisses = all(0), stepsToWall = all(Infinity), next = last.values, isNextClear = i32x4.splat(-1);
  for (let sample = last; sample !== after(first, -1); sample = after(sample, -1)) {
    const isClear = v128.or(f32x4.lt(sample.values, ranges.lowestDense), f32x4.gt(sample.values, ranges.highestDense));
    const isNoWall = v128.or(isClear, isNextClear);
    stepsToWall = v128.and(f32x4.add(stepsToWall, all(1)), isNoWall);
    nearMisses = v128.or(
      v128.and(nearMisses, isNoWall),
      v128.and(fallsShort(ranges, sample, next), f32x4.gt(stepsToWall, wallSteps)),
    );
    isNextClear = isClear;
    next = sample.values;
  }
  packet.nearMisses = v128.or(
    packet.nearMisses,
    v128.and(nearMisses, f32x4.gt(packet.transmittance, all(SAFE_OPACITY))),
  );
}

/** The depths at which the rays cross the planes of one axis that are nearest to the middle of a step. */
@inline
function crossings(step: Step, origins: v128, directions: v128): v128 {
  const positions = mulAdd(step.middles, directions, origins);
  const depths = f32x4.add(step.middles, f32x4.div(f32x4.sub(f32x4.nearest(positions), positions), directions));
  return clamp(v128.bitselect(depths, step.middles, f32x4.eq(depths, depths)), step.start.depths, step.end.depths);
}

@inline
function majorantsBetween(functions: i32, low: v128, high: v128): v128 {
  const minima = f32x4.mul(low, all(<f32>1 / WEIGHT_UNIT)), maxima = f32x4.mul(high, all(<f32>1 / WEIGHT_UNIT));
  return majorantsOfSet(functions, minima, maxima);
}

/**
 * True if something solid lies between the step's ends. Its `middles` are then moved there. The values along a ray
 * turn sharply only where it crosses a plane of voxels, and gently only about the middle of a cell.
 */
function findStraddled(step: Step, functions: i32, probes: Sample): bool {
  const packet = step.packet, end = after(probes, PROBES);
  probes.depths = step.middles;
  after(probes).depths = crossings(step, packet.originX, packet.directionX);
  after(probes, 2).depths = crossings(step, packet.originY, packet.directionY);
  after(probes, 3).depths = crossings(step, packet.originZ, packet.directionZ);
  for (let probe = probes; probe !== end; probe = after(probe)) locateAt(probe, packet, probe.depths);
  interpolateAll(probes, end);

  const low = f32x4.pmin(step.start.values, step.end.values), high = f32x4.pmax(step.start.values, step.end.values);
  let farthest = all(0), depths = step.middles, values = low;
  for (let probe = probes; probe !== end; probe = after(probe)) {
    const beyond = f32x4.pmax(f32x4.sub(probe.values, high), f32x4.sub(low, probe.values));
    const isFarther = f32x4.gt(beyond, farthest);
    farthest = f32x4.pmax(farthest, beyond);
    depths = v128.bitselect(probe.depths, depths, isFarther);
    values = v128.bitselect(probe.values, values, isFarther);
  }
  if (!v128.any_true(f32x4.gt(farthest, f32x4.mul(f32x4.sub(high, low), all(NEGLIGIBLE_SHARE))))) return false;
  const withProbes = majorantsBetween(functions, f32x4.pmin(low, values), f32x4.pmax(high, values));
  const missed = f32x4.sub(withProbes, majorantsBetween(functions, low, high));
  const isFound = f32x4.gt(missed, all(VISIBLE_EXTINCTION));
  step.middles = v128.bitselect(depths, step.middles, isFound);
  return v128.any_true(isFound);
}

/** For a step that has suspects. They are cleared unless it is to be halved. */
export function examine(steps: StepList, step: Step, probes: Sample): void {
  const matters = v128.and(
    f32x4.lt(step.opacity, all(SAFE_OPACITY)),
    f32x4.gt(step.packet.transmittance, all(SAFE_OPACITY)),
  );
  const straddles = (step.suspects & i32x4.bitmask(matters)) !== 0 && findStraddled(step, steps.functions, probes);
  // Among labels, what is thin may be a label and not a value.
  if (!straddles && !steps.isMixed) step.suspects = 0;
}
