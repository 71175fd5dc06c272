// Takes the light of each ray through its spans, front to back.
import { all, mulAdd } from '../lanes';
import { lightShare } from '../rays/effort';
import { after } from '../scratch';
import { clasp, linkAndHalve } from './halving';
import { queueEnd, setQueueEnd } from './shading';
import { classifyAll, setSpansEnd, Span, spans, spansEnd } from './spans';
import { hasUnlit } from './transfer';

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
    glow.lengths = f32x4.sub(span.end.depths, span.start.depths);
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

/** Uses up the spans that have been listed. */
export function blendSpans(): void {
  if (spansEnd === spans) return;
  classifyAll(spans, spansEnd);
  linkAndHalve();
  blendRing();
  setSpansEnd(spans);
}
