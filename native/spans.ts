// Blends rows of samples into the pixels of their packets. Each stage is a loop of its own, with few branches.
import { NEAREST } from './constants';
import { halvings, heavyShare, isPlain, lightShare, stopShare } from './effort';
import { interpolation } from './interpolation';
import { classifyLabelled, isMixed, readAllCorners, siftSpans } from './labels/lit';
import { all, mulAdd } from './lanes';
import { MAX_STOPS } from './legs';
import { LitPacket } from './lit-packet';
import { interpolateAll, locateAt, Sample } from './packet';
import { after, countOf, reserve, reserveRecords } from './scratch';
import { queueEnd, setQueueEnd } from './shading';
import { examine, mayStraddle, prepareThinStructures } from './thin-structures';
import { classify, hasClearTop, hasUnlit, lowestShown, mayShow, Substance } from './transfer';

/** More would not stay in the fastest cache. */
const ENOUGH_SPANS = 48;
/** With their halves. */
export const MAX_SPANS = (ENOUGH_SPANS + MAX_STOPS) * 15;

/** The stretch of four rays from one sample to the next. */
@unmanaged
export class Span extends Substance {
  opacity: v128;
  middles: v128;
  /** The share of light that gets to its start. */
  clearness: v128;
  packet: LitPacket;
  start: Sample;
  end: Sample;
  /** The lanes, as bits, in which something thin and solid may lie between the samples. */
  suspects: i32;
  /** The spans to blend form a ring, packet by packet and front to back. */
  previous: Span;
  next: Span;
}

let spans = changetype<Span>(0);
let spansEnd = changetype<Span>(0);
/** Closes the ring, and is itself no part of any ray. */
let clasp = changetype<Span>(0);
let splits = changetype<Sample>(0);
/** The spans to halve next. */
let heavyAt: usize = 0;
let suspectsAt: usize = 0;

export function prepareSpans(): void {
  spans = spansEnd = reserveRecords<Span>(MAX_SPANS);
  clasp = reserveRecords<Span>(1);
  clasp.start = changetype<Sample>(0);
  splits = reserveRecords<Sample>(MAX_SPANS / 2);
  prepareThinStructures();
  suspectsAt = reserve((ENOUGH_SPANS + MAX_STOPS + 1) * 4);
  heavyAt = reserve((MAX_SPANS + 1) * 4);
}

@inline
export function hasEnoughSpans(): bool {
  return changetype<usize>(spansEnd) >= changetype<usize>(after(spans, ENOUGH_SPANS));
}

/** `1 - exp(-x)` for x from 0 up, to within 0.005. */
@inline
function opacityOf(x: v128): v128 {
  const rise = f32x4.mul(mulAdd(mulAdd(mulAdd(x, all(0.085), all(0.125)), x, all(0.507)), x, all(1)), x);
  return f32x4.div(rise, f32x4.add(rise, all(1)));
}

/** Adds a span for each step that may show, or that passes close by something thin. */
@inline
function listShown(packet: LitPacket, first: Sample, last: Sample, leaps: i32, isWary: bool, mayBeAbove: bool): Span {
  const shownFrom = lowestShown;
  after(last).values = last.values;
  let before = first.values, from = before, to = after(first).values;
  let span = spansEnd;
  for (let start = first, steps = ~leaps >> 1; start !== last; start = after(start), steps >>= 1) {
    const end = after(start), next = after(end).values, low = f32x4.pmin(from, to), high = f32x4.pmax(from, to);
    const suspects = isWary ? mayStraddle(start, end, low, high, before, next, mayBeAbove) : all(0);
    const shown = mayBeAbove ? mayShow(low, high) : f32x4.ge(high, shownFrom);
    span.packet = packet;
    span.start = start;
    span.end = end;
    span.suspects = i32x4.bitmask(suspects);
    span = after(span, steps & <i32>v128.any_true(v128.or(suspects, shown)));
    before = from;
    from = to;
    to = next;
  }
  return span;
}

/** `leaps` has a bit for each sample that no step leads to. */
export function listSpans(packet: LitPacket, first: Sample, last: Sample, leaps: i32): void {
  const end = halvings === 0
    ? listShown(packet, first, last, leaps, false, true)
    : hasClearTop ? listShown(packet, first, last, leaps, true, true) : listShown(packet, first, last, leaps, true, false);
  spansEnd = isMixed ? siftSpans(spansEnd, end) : end;
}

/** The values of nearest voxels jump, and those in between never occur: there a span takes its last sample's. */
@inline
export function classifySpan(span: Span): void {
  const takesEnds = <bool>(<i32>(interpolation === NEAREST) | <i32>isPlain);
  classify(span, (takesEnds ? span.end : span.start).values, span.end.values);
}

/** In plain casting, the sample at the end of a span stands for a whole step around it. */
function makePlain(span: Span): void {
  const packet = span.packet, depths = span.end.depths;
  const isInside = v128.and(f32x4.gt(depths, packet.nearDepths), f32x4.lt(depths, packet.farDepths));
  span.opacity = v128.and(opacityOf(f32x4.mul(span.extinction, f32x4.mul(packet.depthsPerRank, packet.mmPerDepth))), isInside);
  span.middles = depths;
}

function classifyAll(first: Span, end: Span): void {
  if (isMixed) classifyLabelled(first, end);
  else for (let span = first; span !== end; span = after(span)) classifySpan(span);
  for (let span = first; span !== end; span = after(span)) {
    const from = span.start.depths, to = span.end.depths;
    span.opacity = opacityOf(f32x4.mul(span.extinction, f32x4.mul(f32x4.sub(to, from), span.packet.mmPerDepth)));
    span.middles = f32x4.mul(f32x4.add(from, to), all(0.5));
  }
  if (isPlain) for (let span = first; span !== end; span = after(span)) makePlain(span);
}

@inline
function clearnessBehind(span: Span, clearness: v128): v128 {
  return f32x4.sub(clearness, f32x4.mul(clearness, span.opacity));
}

/** 1 if the span would decide much of a pixel. */
@inline
function isHeavy(span: Span, clearness: v128): usize {
  return <usize>v128.any_true(f32x4.gt(f32x4.mul(clearness, span.opacity), all(heavyShare)));
}

@inline
function link(front: Span, back: Span): void {
  front.next = back;
  back.previous = front;
}

/** Clears the suspicion of the spans that straddle nothing. */
function examineSuspects(): void {
  let end = suspectsAt;
  for (let span = spans; span !== spansEnd; span = after(span)) {
    store<Span>(end, span);
    end += <usize>(span.suspects !== 0) << 2;
  }
  for (let at = suspectsAt; at !== end; at += 4) examine(load<Span>(at));
}

/** Makes a ring of the spans that light still reaches, and returns the end of the list of those to halve. */
function weighSpans(): usize {
  const end = spansEnd;
  let last = clasp, at = heavyAt;
  let packet = changetype<LitPacket>(0);
  for (let span = spans; span !== end; span = after(span)) {
    // The span before has left its word here. Choosing between addresses takes no branch.
    const clearnessAt = changetype<usize>(span) + offsetof<Span>('clearness');
    const clearness = v128.load(select<usize>(clearnessAt, changetype<usize>(span.packet) + offsetof<LitPacket>('clearness'), span.packet === packet));
    const behind = clearnessBehind(span, clearness);
    span.clearness = clearness;
    after(span).clearness = behind;
    packet = span.packet;
    link(last, span);
    const isReached = v128.any_true(f32x4.ge(clearness, all(stopShare)));
    last = select<Span>(span, last, isReached);
    store<Span>(at, span);
    at += ((isHeavy(span, clearness) | <usize>((span.suspects & i32x4.bitmask(f32x4.gt(behind, all(heavyShare)))) !== 0)) & <usize>isReached) << 2;
  }
  link(last, clasp);
  return at;
}

/** Puts halves in the place of the listed spans, and returns the end of the list of those to halve again. */
function halveSpans(heavyEnd: usize, firstSplit: Sample): usize {
  const first = spansEnd;
  let end = first, split = firstSplit;
  for (let at = heavyAt; at !== heavyEnd; at += 4, end = after(end, 2), split = after(split)) {
    const whole = load<Span>(at), front = end, back = after(end);
    locateAt(split, whole.packet, (split.depths = whole.middles));
    front.packet = back.packet = whole.packet;
    front.clearness = whole.clearness;
    front.start = whole.start;
    front.end = back.start = split;
    back.end = whole.end;
    link(whole.previous, front);
    link(front, back);
    link(back, whole.next);
  }
  spansEnd = end;
  interpolateAll(firstSplit, split);
  if (isMixed) readAllCorners(firstSplit, split);
  classifyAll(first, end);
  let at = heavyAt;
  for (let front = first; front !== end; front = after(front, 2)) {
    const back = after(front), clearness = front.clearness, behind = (back.clearness = clearnessBehind(front, clearness));
    store<Span>(at, front);
    at += isHeavy(front, clearness) << 2;
    store<Span>(at, back);
    at += isHeavy(back, behind) << 2;
  }
  return at;
}

/** Adds the share of a span that is not lit, and returns the share that is. */
function addUnlit(span: Span, shares: v128, gains: v128): v128 {
  const levels = f32x4.mul(gains, all(255));
  span.packet.add(f32x4.mul(span.unlitRed, levels), f32x4.mul(span.unlitGreen, levels), f32x4.mul(span.unlitBlue, levels));
  return f32x4.pmax(all(0), f32x4.sub(shares, f32x4.mul(span.unlitShare, gains)));
}

/** Queues the ring's colours for lighting. Faint spans that adjoin are lit together, at their centre of weight. */
function blendRing(): void {
  const enough = all(lightShare), end = clasp;
  let glow = queueEnd;
  let red = all(0), green = all(0), blue = all(0), held = all(0), moments = all(0);
  for (let span = end.next; span !== end; span = span.next) {
    const packet = span.packet, clearness = packet.clearness;
    let shares = f32x4.mul(clearness, span.opacity);
    packet.clearness = f32x4.sub(clearness, shares);
    const gains = f32x4.div(shares, span.weight);
    if (hasUnlit) shares = addUnlit(span, shares, gains);
    glow.packet = packet;
    glow.red = red = mulAdd(span.red, gains, red);
    glow.green = green = mulAdd(span.green, gains, green);
    glow.blue = blue = mulAdd(span.blue, gains, blue);
    glow.depths = moments = mulAdd(span.middles, shares, moments);
    glow.shares = held = f32x4.add(held, shares);
    const isFull = <i32>v128.any_true(f32x4.gt(held, enough)) | <i32>(span.next.start !== span.end);
    glow = after(glow, isFull & <i32>v128.any_true(held));
    const kept = i32x4.splat(isFull - 1);
    red = v128.and(red, kept);
    green = v128.and(green, kept);
    blue = v128.and(blue, kept);
    moments = v128.and(moments, kept);
    held = v128.and(held, kept);
  }
  setQueueEnd(glow);
}

/** Blends the spans that have been listed. Those that would decide much of a pixel are halved first. */
export function blendSpans(): void {
  const listedEnd = spansEnd;
  if (listedEnd === spans) return;
  classifyAll(spans, listedEnd);
  if (halvings > 0) examineSuspects();
  let heavyEnd = weighSpans();
  for (let round = 0; round < halvings && heavyEnd !== heavyAt; round++) {
    const room = <usize>((MAX_SPANS - countOf(spans, spansEnd)) >> 1);
    heavyEnd = halveSpans(min(heavyEnd, heavyAt + 4 * room), after(splits, countOf(listedEnd, spansEnd) >> 1));
  }
  blendRing();
  spansEnd = spans;
}

/** The share of light that gets from the sample `first` to `last`. It leaves the packet as it is. */
export function clearnessOver(packet: LitPacket, first: Sample, last: Sample): v128 {
  listSpans(packet, first, last, 0);
  classifyAll(spans, spansEnd);
  let clearness = all(1);
  for (let span = spans; span !== spansEnd; span = after(span)) clearness = clearnessBehind(span, clearness);
  spansEnd = spans;
  return clearness;
}
