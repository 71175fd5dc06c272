// Blends a row of samples into a packet's pixels. Each stage is a short loop of its own, with few branches.
import { NEAREST } from './constants';
import { heavyShare, lightShare, mostSplits, overshootPerRise, stopShare } from './effort';
import { interpolation } from './interpolation';
import { hasLabels } from './labels/labels';
import { beginUnsurveyedBatch, classifyLabelled, isMixed, readAllCorners, siftSpans } from './labels/lit';
import { all, highestLane, mulAdd } from './lanes';
import { mmPerDepth, Sample, sampleAll } from './packet';
import { after, reserve, reserveRecords } from './scratch';
import { addColors, queueEnd, setQueueEnd } from './shading';
import { classify, hasClearTop, hasUnlit, highestSolid, lowestSolid, mayShow, Substance } from './transfer';

export const MAX_SAMPLES = 64;
export const MAX_SPLITS = 8;

/** The stretch of four rays from one sample to the next. */
@unmanaged
export class Span extends Substance {
  opacity: v128;
  middles: v128;
  start: Sample;
  end: Sample;
  /** The lanes, as bits, in which something thin and solid may lie between the samples. */
  suspects: i32;
}

/** The share of each ray's light that still gets through. */
export let clearness = all(0);

let spans = changetype<Span>(0);
let splits = changetype<Sample>(0);
/** The spans to blend, front to back. */
let orderAt: usize = 0;

export function prepareSpans(): void {
  spans = reserveRecords<Span>(MAX_SAMPLES * (MAX_SPLITS + 1));
  splits = reserveRecords<Sample>(MAX_SAMPLES * MAX_SPLITS);
  orderAt = reserve((MAX_SAMPLES * MAX_SPLITS + 1) * 4);
}

@inline
export function setClearness(shares: v128): void {
  clearness = shares;
}

/** `1 - exp(-x)` for x from 0 up, to within 0.005. */
@inline
function opacityOf(x: v128): v128 {
  const rise = f32x4.mul(mulAdd(mulAdd(mulAdd(x, all(0.085), all(0.125)), x, all(0.507)), x, all(1)), x);
  return f32x4.div(rise, f32x4.add(rise, all(1)));
}

/**
 * The lanes in which the values turn between two samples that are not solid, steeply enough to be solid at the turn.
 * Without this a ray could straddle a vessel that is one voxel wide.
 */
@inline
function mayHideSolid(low: v128, high: v128, riseBefore: v128, riseAfter: v128): v128 {
  const overshoot = all(overshootPerRise), fallAfter = f32x4.neg(riseAfter);
  const peak = mulAdd(f32x4.pmin(riseBefore, fallAfter), overshoot, high);
  const hidesPeak = v128.and(f32x4.lt(high, lowestSolid), f32x4.ge(peak, lowestSolid));
  if (!hasClearTop) return hidesPeak;
  const trough = mulAdd(f32x4.pmax(riseBefore, fallAfter), overshoot, low);
  return v128.or(hidesPeak, v128.and(f32x4.gt(low, highestSolid), f32x4.le(trough, highestSolid)));
}

/** Makes a span of each step that may show, and returns their end. */
@inline
function listShown(first: Sample, last: Sample): Span {
  // At the ends of the row, the values are taken to turn back as steeply as they came.
  after(last).values = after(last, -1).values;
  let from = first.values, to = after(first).values;
  let riseBefore = f32x4.sub(from, to);
  let span = spans;
  for (let start = first; start !== last; start = after(start)) {
    const next = after(start, 2).values, low = f32x4.pmin(from, to), high = f32x4.pmax(from, to);
    const suspects = i32x4.bitmask(mayHideSolid(low, high, riseBefore, f32x4.sub(next, to)));
    span.start = start;
    span.end = after(start);
    span.suspects = suspects;
    span = after(span, <i32>((suspects | i32x4.bitmask(mayShow(low, high))) !== 0));
    riseBefore = f32x4.sub(to, from);
    from = to;
    to = next;
  }
  return span;
}

/** The values of nearest voxels jump, and those in between never occur: there a span takes its last sample's. */
@inline
export function classifySpan(span: Span): void {
  classify(span, (interpolation === NEAREST ? span.end : span.start).values, span.end.values);
}

function classifyAll(first: Span, end: Span): void {
  if (isMixed) classifyLabelled(first, end);
  else for (let span = first; span !== end; span = after(span)) classifySpan(span);
  for (let span = first; span !== end; span = after(span)) {
    const from = span.start.depths, to = span.end.depths;
    span.opacity = opacityOf(f32x4.mul(span.extinction, f32x4.mul(f32x4.sub(to, from), mmPerDepth)));
    span.middles = f32x4.mul(f32x4.add(from, to), all(0.5));
  }
}

/** Makes `parts` spans from `first` on that together are `whole`. Their inner samples go from `split` on. */
@inline
function divide(whole: Span, parts: i32, first: Span, split: Sample): void {
  const step = f32x4.div(f32x4.sub(whole.end.depths, whole.start.depths), all(<f32>parts));
  let depths = whole.start.depths;
  first.start = whole.start;
  for (let part = 1; part < parts; part++) {
    const inner = after(split, part - 1);
    inner.depths = depths = f32x4.add(depths, step);
    after(first, part - 1).end = inner;
    after(first, part).start = inner;
  }
  after(first, parts - 1).end = whole.end;
}

/**
 * Lists the spans that light still reaches, and returns the end of the list. One that would decide much of a pixel is
 * replaced by shorter ones.
 */
@inline
function refine(end: Span): usize {
  const heavy = all(heavyShare), stop = all(stopShare);
  let clear = clearness;
  let at = orderAt, newSpan = end, newSample = splits;
  for (let span = spans; span !== end && v128.any_true(f32x4.ge(clear, stop)); span = after(span)) {
    const shares = f32x4.mul(clear, span.opacity);
    clear = f32x4.sub(clear, shares);
    const suspects = span.suspects & i32x4.bitmask(f32x4.gt(clear, heavy));
    if ((suspects | i32x4.bitmask(f32x4.gt(shares, heavy))) === 0) {
      store<Span>(at, span);
      at += 4;
      continue;
    }
    const parts = min(max(<i32>(highestLane(shares) / heavyShare) + 1, suspects === 0 ? 2 : 3), mostSplits);
    divide(span, parts, newSpan, newSample);
    newSample = after(newSample, parts - 1);
    for (let part = 0; part < parts; part++, at += 4, newSpan = after(newSpan)) store<Span>(at, newSpan);
  }
  if (newSpan !== end) {
    sampleAll(splits, newSample);
    if (isMixed) readAllCorners(splits, newSample);
    classifyAll(end, newSpan);
  }
  return at;
}

/** Adds the share of a span that is not lit, and returns the share that is. */
function addUnlit(span: Span, shares: v128, gains: v128): v128 {
  const levels = f32x4.mul(gains, all(255));
  addColors(f32x4.mul(span.unlitRed, levels), f32x4.mul(span.unlitGreen, levels), f32x4.mul(span.unlitBlue, levels));
  return f32x4.pmax(all(0), f32x4.sub(shares, f32x4.mul(span.unlitShare, gains)));
}

/** Queues the spans' colours for lighting. Faint spans that adjoin are lit together, at their centre of weight. */
@inline
function blend(endAt: usize): void {
  const enough = all(lightShare);
  let clear = clearness;
  let glow = queueEnd;
  let red = all(0), green = all(0), blue = all(0), held = all(0), moments = all(0);
  store<Span>(endAt, load<Span>(orderAt));
  for (let at = orderAt; at !== endAt; at += 4) {
    const span = load<Span>(at);
    let shares = f32x4.mul(clear, span.opacity);
    clear = f32x4.sub(clear, shares);
    const gains = f32x4.div(shares, span.weight);
    if (hasUnlit) shares = addUnlit(span, shares, gains);
    glow.red = red = mulAdd(span.red, gains, red);
    glow.green = green = mulAdd(span.green, gains, green);
    glow.blue = blue = mulAdd(span.blue, gains, blue);
    glow.depths = moments = mulAdd(span.middles, shares, moments);
    glow.shares = held = f32x4.add(held, shares);
    const isFull = <i32>v128.any_true(f32x4.gt(held, enough)) | <i32>(load<Span>(at, 4).start !== span.end);
    glow = after(glow, isFull & <i32>v128.any_true(held));
    const kept = i32x4.splat(isFull - 1);
    red = v128.and(red, kept);
    green = v128.and(green, kept);
    blue = v128.and(blue, kept);
    moments = v128.and(moments, kept);
    held = v128.and(held, kept);
  }
  clearness = clear;
  setQueueEnd(glow);
}

/** Blends the steps between the samples from `first` to `last`. */
export function blendSteps(first: Sample, last: Sample): void {
  let end = listShown(first, last);
  if (hasLabels) end = siftSpans(first, spans, end);
  if (end === spans) return;
  classifyAll(spans, end);
  blend(refine(end));
}

/** The share of light that gets from the sample `first` to `last`. It leaves the packet's pixels as they are. */
export function clearnessOver(first: Sample, last: Sample): v128 {
  if (hasLabels) beginUnsurveyedBatch(first, last);
  let end = listShown(first, last);
  if (hasLabels) end = siftSpans(first, spans, end);
  classifyAll(spans, end);
  let clear = all(1);
  for (let span = spans; span !== end; span = after(span)) clear = f32x4.sub(clear, f32x4.mul(clear, span.opacity));
  return clear;
}
