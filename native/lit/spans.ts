// Turns rows of samples into spans, and finds what each is made of. Each stage is a loop of its own, with few branches.
import { NEAREST } from '../constants';
import { classifyLabelled, isMixed, siftSpans } from '../labels/lit';
import { all, mulAdd } from '../lanes';
import { halvings, isPlain } from '../rays/effort';
import { Sample } from '../rays/packet';
import { after, reserveRecords } from '../scratch';
import { interpolation } from '../voxels/interpolation';
import { MAX_STOPS } from './legs';
import { LitPacket } from './lit-packet';
import { mayStraddle } from './thin-structures';
import { classify, hasClearTop, lowestShown, mayShow, Substance } from './transfer';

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

export let spans = changetype<Span>(0);
export let spansEnd = changetype<Span>(0);

export function prepareSpans(): void {
  spans = spansEnd = reserveRecords<Span>(MAX_SPANS);
}

@inline
export function setSpansEnd(end: Span): void {
  spansEnd = end;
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

/** Adds a span for each step that may show or, if it `isWary`, may straddle something thin. */
@inline
function listShown(packet: LitPacket, first: Sample, last: Sample, leaps: i32, isWary: bool, hasTop: bool): Span {
  const shownFrom = lowestShown;
  after(last).values = last.values;
  let before = first.values, from = before, to = after(first).values;
  let span = spansEnd;
  for (let start = first, steps = ~leaps >> 1; start !== last; start = after(start), steps >>= 1) {
    const end = after(start), next = after(end).values, low = f32x4.pmin(from, to), high = f32x4.pmax(from, to);
    const suspects = isWary ? mayStraddle(start, end, low, high, before, next, hasTop) : all(0);
    const shown = hasTop ? mayShow(low, high) : f32x4.ge(high, shownFrom);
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

/** The values of nearest voxels jump, and those in between never occur. There, as in plain casting, a span takes its end's. */
@inline
export function classifiesEnds(): bool {
  return <bool>(<i32>(interpolation === NEAREST) | <i32>isPlain);
}

@inline
export function classifySpan(span: Span): void {
  classify(span, (classifiesEnds() ? span.end : span.start).values, span.end.values);
}

/** In plain casting, the sample at the end of a span stands for a whole step around it. */
function makePlain(span: Span): void {
  const packet = span.packet, depths = span.end.depths;
  const isInside = v128.and(f32x4.gt(depths, packet.nearDepths), f32x4.lt(depths, packet.farDepths));
  span.opacity = v128.and(opacityOf(f32x4.mul(span.extinction, f32x4.mul(packet.depthsPerRank, packet.mmPerDepth))), isInside);
  span.middles = depths;
}

export function classifyAll(first: Span, end: Span): void {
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
export function clearnessBehind(span: Span, clearness: v128): v128 {
  return f32x4.sub(clearness, f32x4.mul(clearness, span.opacity));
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
