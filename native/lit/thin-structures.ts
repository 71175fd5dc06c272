// A vessel that is one voxel wide can slip between two samples of a ray, or between two rays of a lattice. But its
// voxels are then corners of the cells that were sampled, and far more solid than the values found there.
import { isMixed } from '../labels/lit';
import { boundsOfSet } from '../labels/survey';
import { all, clamp, mulAdd } from '../lanes';
import { interpolateAll, locateAt, Sample } from '../rays/packet';
import { stepsPerRank } from '../rays/planes';
import { after, reserveRecords } from '../scratch';
import { peaksOf, troughsOf, WEIGHT_UNIT } from '../voxels/sampling';
import { legSet } from './legs';
import { LitPacket } from './lit-packet';
import { Span } from './spans';
import { highestDense, lowestDense, tellingGap } from './transfer';

/** Samples that come within this share of their own rise of a voxel have seen it well enough. */
const SEEN_ENOUGH: f32 = 0.25;
/** What is this opaque already is not lost, whatever else lies close by. */
const PLAIN_OPACITY: f32 = 0.25;
/** Per millimetre. To miss less than this does not break anything. */
const TELLING_EXTINCTION: f32 = 0.15;
/** Of the difference between the ends of a span. */
const NEGLIGIBLE_SHARE: f32 = 0.02;
const LOOKS = 4;

let looks = changetype<Sample>(0);

export function prepareThinStructures(): void {
  looks = reserveRecords<Sample>(LOOKS);
}

/**
 * The lanes in which the values turn on a step, well short of a dense voxel beside it. `before` and `next` are those
 * of the samples on either side.
 */
@inline
export function mayStraddle(start: Sample, end: Sample, low: v128, high: v128, before: v128, next: v128, hasTop: bool): v128 {
  const lowAround = f32x4.pmin(before, next), highAround = f32x4.pmax(before, next);
  const unseenPeaks = f32x4.pmax(mulAdd(f32x4.sub(high, lowAround), all(SEEN_ENOUGH), f32x4.add(high, tellingGap)), lowestDense);
  const peaks = v128.and(f32x4.ge(high, highAround), f32x4.ge(peaksOf(i16x8.max_s(start.highest, end.highest)), unseenPeaks));
  if (!hasTop) return peaks;
  const unseenTroughs = f32x4.pmin(mulAdd(f32x4.sub(low, highAround), all(SEEN_ENOUGH), f32x4.sub(low, tellingGap)), highestDense);
  const troughs = v128.and(f32x4.le(low, lowAround), f32x4.le(troughsOf(i16x8.min_s(start.lowest, end.lowest)), unseenTroughs));
  return v128.or(v128.and(peaks, f32x4.lt(high, highestDense)), v128.and(troughs, f32x4.gt(low, lowestDense)));
}

/** The lanes in which a dense voxel beside a sample is well beyond its value. */
@inline
function fallsShort(sample: Sample, next: v128): v128 {
  const values = sample.values, gaps = mulAdd(f32x4.abs(f32x4.sub(values, next)), all(SEEN_ENOUGH), tellingGap);
  const ofPeak = f32x4.ge(peaksOf(sample.highest), f32x4.pmax(f32x4.add(values, gaps), lowestDense));
  const ofTrough = f32x4.le(troughsOf(sample.lowest), f32x4.pmin(f32x4.sub(values, gaps), highestDense));
  return v128.bitselect(ofTrough, ofPeak, f32x4.gt(values, highestDense));
}

/**
 * Marks the rays that fall short of a dense voxel on a row of samples. It does not count just before a wall, which is
 * two dense samples in a row, or anywhere behind one. So the row is read from the back.
 */
export function noteGrazes(packet: LitPacket, first: Sample, last: Sample): void {
  const patience = all(stepsPerRank + 1);
  let grazes = all(0), stepsToWall = all(Infinity), next = last.values, isNextClear = i32x4.splat(-1);
  for (let sample = last; sample !== after(first, -1); sample = after(sample, -1)) {
    const isClear = v128.or(f32x4.lt(sample.values, lowestDense), f32x4.gt(sample.values, highestDense));
    const isNoWall = v128.or(isClear, isNextClear);
    stepsToWall = v128.and(f32x4.add(stepsToWall, all(1)), isNoWall);
    grazes = v128.or(v128.and(grazes, isNoWall), v128.and(fallsShort(sample, next), f32x4.gt(stepsToWall, patience)));
    isNextClear = isClear;
    next = sample.values;
  }
  packet.grazes = v128.or(packet.grazes, v128.and(grazes, f32x4.gt(packet.clearness, all(PLAIN_OPACITY))));
}

/** The depths at which the rays cross the planes of one axis that are nearest to the middle of a span. */
@inline
function crossings(span: Span, origins: v128, directions: v128): v128 {
  const positions = mulAdd(span.middles, directions, origins);
  const depths = f32x4.add(span.middles, f32x4.div(f32x4.sub(f32x4.nearest(positions), positions), directions));
  return clamp(v128.bitselect(depths, span.middles, f32x4.eq(depths, depths)), span.start.depths, span.end.depths);
}

@inline
function boundsBetween(low: v128, high: v128): v128 {
  const minima = f32x4.mul(low, all(<f32>1 / WEIGHT_UNIT)), maxima = f32x4.mul(high, all(<f32>1 / WEIGHT_UNIT));
  return boundsOfSet(legSet, minima, maxima);
}

/**
 * True if something solid lies between the span's ends. Its `middles` are then moved there. The values along a ray
 * turn sharply only where it crosses a plane of voxels, and gently only about the middle of a cell.
 */
function findStraddled(span: Span): bool {
  const packet = span.packet, end = after(looks, LOOKS);
  looks.depths = span.middles;
  after(looks).depths = crossings(span, packet.originX, packet.directionX);
  after(looks, 2).depths = crossings(span, packet.originY, packet.directionY);
  after(looks, 3).depths = crossings(span, packet.originZ, packet.directionZ);
  for (let look = looks; look !== end; look = after(look)) locateAt(look, packet, look.depths);
  interpolateAll(looks, end);

  const low = f32x4.pmin(span.start.values, span.end.values), high = f32x4.pmax(span.start.values, span.end.values);
  let farthest = all(0), depths = span.middles, values = low;
  for (let look = looks; look !== end; look = after(look)) {
    const beyond = f32x4.pmax(f32x4.sub(look.values, high), f32x4.sub(low, look.values)), isFarther = f32x4.gt(beyond, farthest);
    farthest = f32x4.pmax(farthest, beyond);
    depths = v128.bitselect(look.depths, depths, isFarther);
    values = v128.bitselect(look.values, values, isFarther);
  }
  if (!v128.any_true(f32x4.gt(farthest, f32x4.mul(f32x4.sub(high, low), all(NEGLIGIBLE_SHARE))))) return false;
  const missed = f32x4.sub(boundsBetween(f32x4.pmin(low, values), f32x4.pmax(high, values)), boundsBetween(low, high));
  const isFound = f32x4.gt(missed, all(TELLING_EXTINCTION));
  span.middles = v128.bitselect(depths, span.middles, isFound);
  return v128.any_true(isFound);
}

/** For a span that has suspects. They are cleared unless it is to be halved. */
export function examine(span: Span): void {
  const matters = v128.and(f32x4.lt(span.opacity, all(PLAIN_OPACITY)), f32x4.gt(span.packet.clearness, all(PLAIN_OPACITY)));
  const straddles = (span.suspects & i32x4.bitmask(matters)) !== 0 && findStraddled(span);
  // Among labels, what is thin may be a label and not a value.
  if (!straddles && !isMixed) span.suspects = 0;
}
