// Classification by the transfer table; server/rendering/transfer-table.ts builds it.
// The table holds running sums, so the mean over any span of values is one subtraction. A ray takes the mean between
// each sample and the next, and so cannot step over a narrow range, however steep the edge that it crosses.
import { addressIn, all, gatherAt, highHalves, lowHalves, mulAdd, roundToInts, zipHigh, zipLow } from './lanes';
import { WEIGHT_UNIT } from './sampling';
import { reserve } from './scratch';

const SUM_SHIFT = 4;
const EXTINCTION_OFFSET = 12;
const PEAK_SHIFT = 2;

export let hasUnlit = false;
export let extinctionPerSum = all(0);
/** Over the spans last classified: the sums of extinction, and of extinction times colour (0 to 1). */
export let sumRed = all(0);
export let sumGreen = all(0);
export let sumBlue = all(0);
export let sumExtinction = all(0);

let binsPerSample = all(0);
let binOfZero = all(0);
let binCounts = all(0);
let sumsAt: usize = 0;
let unlitSumsAt: usize = 0;
let peaksUpToAt: usize = 0;
let peaksFromAt: usize = 0;

export function setTransferTable(firstValue: f32, binsPerValue: f32, binCount: i32, sumsPerExtinction: f32): void {
  extinctionPerSum = all(<f32>1 / sumsPerExtinction);
  binsPerSample = all(binsPerValue / WEIGHT_UNIT);
  binOfZero = all(-firstValue * binsPerValue);
  binCounts = i32x4.splat(binCount);
}

function reserveEntries(shift: i32): usize {
  return reserve((i32x4.extract_lane(binCounts, 0) + 1) << shift);
}

/** Each of these returns the address that the caller copies that part of the table to. */
export function reserveSums(): usize {
  return (sumsAt = reserveEntries(SUM_SHIFT));
}

export function reserveUnlitSums(): usize {
  hasUnlit = true;
  return (unlitSumsAt = reserveEntries(SUM_SHIFT));
}

export function reservePeaksUpTo(): usize {
  return (peaksUpToAt = reserveEntries(PEAK_SHIFT));
}

export function reservePeaksFrom(): usize {
  return (peaksFromAt = reserveEntries(PEAK_SHIFT));
}

/** Values outside the table get bins outside it. */
@inline
export function binsOf(samples: v128): v128 {
  return roundToInts(mulAdd(samples, binsPerSample, binOfZero));
}

/** The nearest edge between bins that the table has. */
@inline
export function withinTable(edges: v128): v128 {
  return i32x4.min_s(i32x4.max_s(edges, i32x4.splat(0)), binCounts);
}

@inline
function entries(tableAt: usize, edges: v128, shift: i32): v128 {
  return i32x4.add(i32x4.splat(<i32>tableAt), i32x4.shl(edges, shift));
}

@inline
function difference(fromAt: v128, toAt: v128, lane: u8): v128 {
  return f32x4.convert_i32x4_s(i32x4.sub(v128.load(addressIn(toAt, lane)), v128.load(addressIn(fromAt, lane))));
}

@inline
function sumSpans(tableAt: usize, from: v128, to: v128): void {
  const fromAt = entries(tableAt, from, SUM_SHIFT), toAt = entries(tableAt, to, SUM_SHIFT);
  const a = difference(fromAt, toAt, 0), b = difference(fromAt, toAt, 1);
  const c = difference(fromAt, toAt, 2), d = difference(fromAt, toAt, 3);
  const warmAB = zipLow(a, b), warmCD = zipLow(c, d), restAB = zipHigh(a, b), restCD = zipHigh(c, d);
  sumRed = lowHalves(warmAB, warmCD);
  sumGreen = highHalves(warmAB, warmCD);
  sumBlue = lowHalves(restAB, restCD);
  sumExtinction = highHalves(restAB, restCD);
}

/** Sets the sums between edges that are within the table. The colours are those of the lit share. */
@inline
export function classify(from: v128, to: v128): void {
  sumSpans(sumsAt, from, to);
}

/** The same for the share that is not lit; `sumExtinction` too is then of that share alone. */
@inline
export function classifyUnlit(from: v128, to: v128): void {
  sumSpans(unlitSumsAt, from, to);
}

/** No value between these stored values has a higher extinction a millimetre. It is 0 only if all are transparent. */
@inline
export function extinctionBounds(minima: v128, maxima: v128): v128 {
  const from = withinTable(binsOf(f32x4.mul(minima, all(WEIGHT_UNIT))));
  const to = withinTable(i32x4.add(binsOf(f32x4.mul(maxima, all(WEIGHT_UNIT))), i32x4.splat(1)));
  const before = gatherAt(entries(sumsAt + EXTINCTION_OFFSET, from, SUM_SHIFT));
  const isVisible = i32x4.ne(before, gatherAt(entries(sumsAt + EXTINCTION_OFFSET, to, SUM_SHIFT)));
  if (!v128.any_true(isVisible)) return all(0);
  const peakBelow = gatherAt(entries(peaksUpToAt, to, PEAK_SHIFT));
  return v128.and(isVisible, f32x4.pmin(peakBelow, gatherAt(entries(peaksFromAt, from, PEAK_SHIFT))));
}
