// A step that would decide much of a pixel is halved, so that it is classified and lit in more than one place.
import { isMixed, readAllCorners } from '../labels/lit';
import { all } from '../lanes';
import { halvings, heavyShare, stopShare } from '../rays/effort';
import { interpolateAll, locateAt, Sample } from '../rays/packet';
import { after, countOf, reserve, reserveRecords } from '../scratch';
import { LitPacket } from './lit-packet';
import { classifyAll, clearnessBehind, MAX_SPANS, setSpansEnd, Span, spans, spansEnd } from './spans';
import { examine, prepareThinStructures } from './thin-structures';

/** Closes the ring of spans, and is itself no part of any ray. */
export let clasp = changetype<Span>(0);

let splits = changetype<Sample>(0);
/** The spans to examine, or to halve, next. */
let listAt: usize = 0;

export function prepareHalving(): void {
  clasp = reserveRecords<Span>(1);
  clasp.start = changetype<Sample>(0);
  splits = reserveRecords<Sample>(MAX_SPANS / 2);
  listAt = reserve((MAX_SPANS + 1) * 4);
  prepareThinStructures();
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
  let end = listAt;
  for (let span = spans; span !== spansEnd; span = after(span)) {
    store<Span>(end, span);
    end += <usize>(span.suspects !== 0) << 2;
  }
  for (let at = listAt; at !== end; at += 4) examine(load<Span>(at));
}

/** Makes a ring of the spans that light still reaches, and returns the end of the list of those to halve. */
function weighSpans(): usize {
  const end = spansEnd;
  let last = clasp, at = listAt;
  let packet = changetype<LitPacket>(0);
  for (let span = spans; span !== end; span = after(span)) {
    // Within a packet, the span before has passed its clearness on. Choosing between addresses takes no branch.
    const passedAt = changetype<usize>(span) + offsetof<Span>('clearness');
    const packetsAt = changetype<usize>(span.packet) + offsetof<LitPacket>('clearness');
    const clearness = v128.load(select<usize>(passedAt, packetsAt, span.packet === packet));
    const behind = clearnessBehind(span, clearness);
    span.clearness = clearness;
    after(span).clearness = behind;
    packet = span.packet;
    link(last, span);
    const isReached = v128.any_true(f32x4.ge(clearness, all(stopShare)));
    last = select<Span>(span, last, isReached);
    store<Span>(at, span);
    const straddles = <usize>((span.suspects & i32x4.bitmask(f32x4.gt(behind, all(heavyShare)))) !== 0);
    at += ((isHeavy(span, clearness) | straddles) & <usize>isReached) << 2;
  }
  link(last, clasp);
  return at;
}

/** Puts halves in the place of the listed spans, and returns the end of the list of those to halve again. */
function halveSpans(heavyEnd: usize, firstSplit: Sample): usize {
  const first = spansEnd;
  let end = first, split = firstSplit;
  for (let at = listAt; at !== heavyEnd; at += 4, end = after(end, 2), split = after(split)) {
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
  setSpansEnd(end);
  interpolateAll(firstSplit, split);
  if (isMixed) readAllCorners(firstSplit, split);
  classifyAll(first, end);
  let at = listAt;
  for (let front = first; front !== end; front = after(front, 2)) {
    const back = after(front), clearness = front.clearness, behind = (back.clearness = clearnessBehind(front, clearness));
    store<Span>(at, front);
    at += isHeavy(front, clearness) << 2;
    store<Span>(at, back);
    at += isHeavy(back, behind) << 2;
  }
  return at;
}

/** Makes the ring from the spans that have been listed and classified. */
export function linkAndHalve(): void {
  const listedEnd = spansEnd;
  if (halvings > 0) examineSuspects();
  let heavyEnd = weighSpans();
  for (let round = 0; round < halvings && heavyEnd !== listAt; round++) {
    const room = <usize>((MAX_SPANS - countOf(spans, spansEnd)) >> 1);
    heavyEnd = halveSpans(min(heavyEnd, listAt + 4 * room), after(splits, countOf(listedEnd, spansEnd) >> 1));
  }
}
