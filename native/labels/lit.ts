// Labels in lit pictures. A leg within one function is drawn as if there were no labels. Only in a mixed leg do the
// samples read theirs, and only a span that touches a boundary is taken apart.
import { all, clamp, lerp, mulAdd } from '../lanes';
import { classifiesEnds, classifySpan, Span } from '../lit/spans';
import { classify, hasUnlit, mayShow, mayShowInAny, Substance, useAllValues, useTable } from '../lit/transfer';
import { Packet, Sample } from '../rays/packet';
import { ensureCells } from '../rays/plane-sampling';
import { after, reserveRecords } from '../scratch';
import { peaksOf, troughsOf } from '../voxels/sampling';
import { areAll, HALF, readCorners, sharesOf, sideOf, valuesOf } from './corners';
import { isOneFunction } from './labels';

/** Two samples that are outside a side, but have this much of it between them, may straddle a thin part of it. */
const STRADDLING_SHARES: f32 = 1.2 * HALF;
/** Per millimetre. What is fainter cannot be seen when it is thin. */
const SOLID_EXTINCTION: f32 = 0.2;

export let isMixed = false;

let part = changetype<Substance>(0);

export function prepareLitLabels(): void {
  part = reserveRecords<Substance>(1);
}

export function readAllCorners(first: Sample, end: Sample): void {
  for (let sample = first; sample !== end; sample = after(sample)) readCorners(sample);
}

/** Chooses the table by which the spans of a leg are listed, given the functions that it may meet. */
export function beginLabelledLeg(set: i32): void {
  isMixed = !isOneFunction(set);
  if (isMixed) useAllValues();
  else useTable(ctz(set));
}

/** The function bit that all corners of a span share, which is 0 if they are hidden; or -1 if they differ. */
@inline
function commonBit(span: Span): i32 {
  const start = span.start, end = span.end, bit = i8x16.extract_lane_u(start.nearBits, 0);
  return areAll(start.nearBits, start.farBits, bit) && areAll(end.nearBits, end.farBits, bit) ? bit : -1;
}

/** Whatever the labels, the span's values lie among its corners. */
@inline
function mayShowInSome(span: Span): bool {
  const start = span.start, end = span.end;
  return mayShowInAny(troughsOf(i16x8.min_s(start.lowest, end.lowest)), peaksOf(i16x8.max_s(start.highest, end.highest)));
}

@inline
function readLabels(packet: Packet, sample: Sample): void {
  ensureCells(packet, sample);
  readCorners(sample);
}

@inline
function mayShowIn(span: Span): bool {
  const bit = commonBit(span);
  if (bit <= 0) return bit < 0;
  useTable(ctz(bit));
  const from = span.start.values, to = span.end.values;
  return span.suspects !== 0 || v128.any_true(mayShow(f32x4.pmin(from, to), f32x4.pmax(from, to)));
}

/** Drops the spans of one packet that cannot show. The samples of the others get their corners. */
export function siftSpans(first: Span, end: Span): Span {
  let kept = first, read = changetype<Sample>(0);
  for (let span = first; span !== end; span = after(span)) {
    if (!mayShowInSome(span)) continue;
    if (span.start !== read) readLabels(span.packet, span.start);
    readLabels(span.packet, (read = span.end));
    if (!mayShowIn(span)) continue;
    kept.start = span.start;
    kept.end = span.end;
    kept.suspects = span.suspects;
    kept = after(kept);
  }
  useAllValues();
  return kept;
}

@inline
function setOfCorners(span: Span): i32 {
  const bits = v128.or(v128.or(span.start.nearBits, span.start.farBits), v128.or(span.end.nearBits, span.end.farBits));
  let folded = i64x2.extract_lane(bits, 0) | i64x2.extract_lane(bits, 1);
  folded |= folded >> 32;
  folded |= folded >> 16;
  return <i32>(folded | (folded >> 8)) & 0xff;
}

/** Adds the stretch of a span that lies on the side of one function. */
@inline
function addSide(span: Span, bit: i32): void {
  const start = span.start, end = span.end, half = all(HALF);
  const startNear = sideOf(start.nearBits, bit), startFar = sideOf(start.farBits, bit);
  const endNear = sideOf(end.nearBits, bit), endFar = sideOf(end.farBits, bit);
  const startShares = sharesOf(start, startNear, startFar), endShares = sharesOf(end, endNear, endFar);
  const startsIn = f32x4.ge(startShares, half), endsIn = f32x4.ge(endShares, half), touches = v128.or(startsIn, endsIn);
  const straddles = v128.andnot(f32x4.ge(f32x4.add(startShares, endShares), all(STRADDLING_SHARES)), touches);
  if (!v128.any_true(v128.or(touches, straddles))) return;

  const atStart = valuesOf(start, startNear, startFar, startShares), atEnd = valuesOf(end, endNear, endFar, endShares);
  const first = v128.bitselect(atStart, atEnd, f32x4.ge(startShares, all(1)));
  const last = v128.bitselect(atEnd, atStart, f32x4.ge(endShares, all(1)));
  const crossing = clamp(f32x4.div(f32x4.sub(half, startShares), f32x4.sub(endShares, startShares)), all(0), all(1));
  const from = v128.andnot(crossing, startsIn), to = v128.bitselect(all(1), crossing, endsIn);
  const side = part;
  useTable(ctz(bit));
  if (classifiesEnds()) classify(side, last, last);
  else classify(side, lerp(first, last, from), lerp(first, last, to));
  span.suspects |= i32x4.bitmask(v128.and(straddles, f32x4.gt(side.extinction, all(SOLID_EXTINCTION))));

  const extinction = f32x4.mul(side.extinction, f32x4.sub(to, from)), gains = f32x4.div(extinction, side.weight);
  span.extinction = f32x4.add(span.extinction, extinction);
  span.red = mulAdd(side.red, gains, span.red);
  span.green = mulAdd(side.green, gains, span.green);
  span.blue = mulAdd(side.blue, gains, span.blue);
  if (!hasUnlit) return;
  span.unlitShare = mulAdd(side.unlitShare, gains, span.unlitShare);
  span.unlitRed = mulAdd(side.unlitRed, gains, span.unlitRed);
  span.unlitGreen = mulAdd(side.unlitGreen, gains, span.unlitGreen);
  span.unlitBlue = mulAdd(side.unlitBlue, gains, span.unlitBlue);
}

function classifyBoundary(span: Span): void {
  span.extinction = span.red = span.green = span.blue = all(0);
  span.unlitShare = span.unlitRed = span.unlitGreen = span.unlitBlue = all(0);
  for (let left = setOfCorners(span); left !== 0; left &= left - 1) addSide(span, left & -left);
  span.weight = f32x4.pmax(span.extinction, all(1e-20));
}

/** For a mixed leg, whose samples have their corners. */
export function classifyLabelled(first: Span, end: Span): void {
  for (let span = first; span !== end; span = after(span)) {
    const bit = commonBit(span);
    if (bit <= 0) {
      classifyBoundary(span);
      continue;
    }
    useTable(ctz(bit));
    classifySpan(span);
  }
  useAllValues();
}
