// Classification by the transfer table; server/rendering/scene/transfer-table.ts builds it.
// The table holds running sums, so the mean over any span of values is one subtraction. A ray takes the mean between
// each sample and the next, and so cannot step over a narrow range, however steep the edge that it crosses.
import { addressIn, all, gatherAt, highHalves, lowHalves, mulAdd, roundToInts, zipHigh, zipLow } from '../lanes';
import { after, reserve, reserveRecords } from '../scratch';
import { WEIGHT_UNIT } from '../voxels/sampling';

const SUM_SHIFT = 4;
const EXTINCTION_OFFSET = 12;
const PEAK_SHIFT = 2;

/** The mean of the transfer function over a span of values in each lane. */
@unmanaged
export class Substance {
  /** Per millimetre. */
  extinction: v128;
  /** What to divide the colours by. */
  weight: v128;
  /** The lit share of the colour, from 0 to 1. */
  red: v128;
  green: v128;
  blue: v128;
  /** These are set only where the table `hasUnlit`. */
  unlitShare: v128;
  unlitRed: v128;
  unlitGreen: v128;
  unlitBlue: v128;
}

export let hasUnlit = false;
/** Samples outside these are transparent. */
export let lowestShown = all(0);
let highestShown = all(0);

/** Between these, the transfer function is opaque enough for a thin structure to be plain to see. */
export let lowestDense = all(0);
export let highestDense = all(0);
/** A difference in value that is enough to go from solid to dense. */
export let tellingGap = all(0);
/** In some table, values between the dense ones are next to clear. */
export let hasHollowRange = false;
/** The volume has values above the dense ones. */
export let hasClearTop = false;

/** Samples outside these are transparent in every table that has been kept. */
let lowestOfAll = all(Infinity);
let highestOfAll = all(-Infinity);

let hasGaps = false;
let binsPerSample = all(0);
let binOfZero = all(0);
let binCounts = all(0);
let sumsPerExtinction = all(0);
let sumsAt = all(0);
let unlitSumsAt = all(0);
let peaksUpToAt = all(0);
let peaksFromAt = all(0);

export function setTransferTable(firstValue: f32, binsPerValue: f32, binCount: i32, sumsPerUnit: f32, gaps: bool): void {
  hasGaps = gaps;
  binsPerSample = all(binsPerValue / WEIGHT_UNIT);
  binOfZero = all(-firstValue * binsPerValue);
  binCounts = i32x4.splat(binCount);
  sumsPerExtinction = all(sumsPerUnit);
}

export function setShownRange(lowValue: f32, highValue: f32): void {
  lowestShown = all(lowValue * WEIGHT_UNIT);
  highestShown = all(highValue * WEIGHT_UNIT);
}

export function setDenseRange(lowValue: f32, highValue: f32, gap: f32, isHollow: bool, highestValue: f32): void {
  hasHollowRange = hasHollowRange || isHollow;
  tellingGap = all(gap * WEIGHT_UNIT);
  hasClearTop = highValue < highestValue;
  lowestDense = all(lowValue * WEIGHT_UNIT);
  highestDense = all(highValue * WEIGHT_UNIT);
}

function reserveEntries(shift: i32): v128 {
  return i32x4.splat(<i32>reserve((i32x4.extract_lane(binCounts, 0) + 1) << shift));
}

/** Each of these returns the address that the caller copies that part of the table to. */
export function reserveSums(): usize {
  return addressIn((sumsAt = reserveEntries(SUM_SHIFT)), 0);
}

export function reserveUnlitSums(): usize {
  hasUnlit = true;
  return addressIn((unlitSumsAt = reserveEntries(SUM_SHIFT)), 0);
}

export function reservePeaksUpTo(): usize {
  return addressIn((peaksUpToAt = reserveEntries(PEAK_SHIFT)), 0);
}

export function reservePeaksFrom(): usize {
  return addressIn((peaksFromAt = reserveEntries(PEAK_SHIFT)), 0);
}

/** The settings of one table, where labels choose among several. */
@unmanaged
class Table {
  lowestShown: v128;
  highestShown: v128;
  lowestDense: v128;
  highestDense: v128;
  tellingGap: v128;
  binsPerSample: v128;
  binOfZero: v128;
  binCounts: v128;
  sumsPerExtinction: v128;
  sumsAt: v128;
  unlitSumsAt: v128;
  peaksUpToAt: v128;
  peaksFromAt: v128;
  hasClearTop: bool;
  hasGaps: bool;
}

const MAX_TABLES = 8;
let tables = changetype<Table>(0);
let tableCount = 0;
let tableInUse = -1;

/** Gives the table that has just been set the next number. */
export function keepTable(): void {
  lowestOfAll = f32x4.pmin(lowestOfAll, lowestShown);
  highestOfAll = f32x4.pmax(highestOfAll, highestShown);
  if (tableCount === 0) tables = reserveRecords<Table>(MAX_TABLES);
  const table = after(tables, tableCount++);
  table.lowestShown = lowestShown;
  table.highestShown = highestShown;
  table.lowestDense = lowestDense;
  table.highestDense = highestDense;
  table.tellingGap = tellingGap;
  table.binsPerSample = binsPerSample;
  table.binOfZero = binOfZero;
  table.binCounts = binCounts;
  table.sumsPerExtinction = sumsPerExtinction;
  table.sumsAt = sumsAt;
  table.unlitSumsAt = unlitSumsAt;
  table.peaksUpToAt = peaksUpToAt;
  table.peaksFromAt = peaksFromAt;
  table.hasClearTop = hasClearTop;
  table.hasGaps = hasGaps;
}

function loadTable(index: i32): void {
  const table = after(tables, (tableInUse = index));
  lowestShown = table.lowestShown;
  highestShown = table.highestShown;
  lowestDense = table.lowestDense;
  highestDense = table.highestDense;
  tellingGap = table.tellingGap;
  binsPerSample = table.binsPerSample;
  binOfZero = table.binOfZero;
  binCounts = table.binCounts;
  sumsPerExtinction = table.sumsPerExtinction;
  sumsAt = table.sumsAt;
  unlitSumsAt = table.unlitSumsAt;
  peaksUpToAt = table.peaksUpToAt;
  peaksFromAt = table.peaksFromAt;
  hasClearTop = table.hasClearTop;
  hasGaps = table.hasGaps;
}

@inline
export function useTable(index: i32): void {
  if (index !== tableInUse) loadTable(index);
}

/** Until the next `useTable`, every value may show, and what is dense in any table is dense. */
export function useAllValues(): void {
  tableInUse = -1;
  lowestShown = all(-Infinity);
  highestShown = all(Infinity);
  for (let table = tables; table !== after(tables, tableCount); table = after(table)) {
    lowestDense = f32x4.pmin(lowestDense, table.lowestDense);
    highestDense = f32x4.pmax(highestDense, table.highestDense);
    tellingGap = f32x4.pmin(tellingGap, table.tellingGap);
    hasClearTop = hasClearTop || table.hasClearTop;
  }
}

/** The edges between bins that enclose these samples. They may lie outside the table. */
@inline
function edgesBelow(samples: v128): v128 {
  return roundToInts(mulAdd(samples, binsPerSample, binOfZero));
}

@inline
function edgesAbove(samples: v128): v128 {
  return i32x4.add(edgesBelow(samples), i32x4.splat(1));
}

@inline
function withinTable(edges: v128): v128 {
  return i32x4.min_s(i32x4.max_s(edges, i32x4.splat(0)), binCounts);
}

@inline
function entries(tableAt: v128, edges: v128, shift: i32): v128 {
  return i32x4.add(tableAt, i32x4.shl(edges, shift));
}

@inline
function sumBetween(fromAt: v128, toAt: v128, lane: u8): v128 {
  return f32x4.convert_i32x4_s(i32x4.sub(v128.load(addressIn(toAt, lane)), v128.load(addressIn(fromAt, lane))));
}

/** Sets the substance's colours to sums from a table, and returns the sum of extinction. */
@inline
function sumColors(substance: Substance, tableAt: v128, from: v128, to: v128): v128 {
  const fromAt = entries(tableAt, from, SUM_SHIFT), toAt = entries(tableAt, to, SUM_SHIFT);
  const a = sumBetween(fromAt, toAt, 0), b = sumBetween(fromAt, toAt, 1);
  const c = sumBetween(fromAt, toAt, 2), d = sumBetween(fromAt, toAt, 3);
  const warmAB = zipLow(a, b), warmCD = zipLow(c, d), restAB = zipHigh(a, b), restCD = zipHigh(c, d);
  substance.red = lowHalves(warmAB, warmCD);
  substance.green = highHalves(warmAB, warmCD);
  substance.blue = lowHalves(restAB, restCD);
  return highHalves(restAB, restCD);
}

/** Fills in the substance between two samples. */
@inline
export function classify(substance: Substance, start: v128, end: v128): void {
  const lowest = f32x4.pmin(start, end), highest = f32x4.pmax(start, end), low = edgesBelow(lowest), high = edgesAbove(highest);
  const from = withinTable(low), to = withinTable(high);
  if (hasUnlit) {
    substance.unlitShare = sumColors(substance, unlitSumsAt, from, to);
    substance.unlitRed = substance.red;
    substance.unlitGreen = substance.green;
    substance.unlitBlue = substance.blue;
  }
  const sums = sumColors(substance, sumsAt, from, to);
  const means = f32x4.div(sums, f32x4.mul(f32x4.convert_i32x4_s(i32x4.sub(high, low)), sumsPerExtinction));
  // The outer bins reach past the ends of the function, which shows where it starts fully opaque.
  substance.extinction = v128.and(means, mayShow(lowest, highest));
  substance.weight = f32x4.pmax(sums, all(1));
}

/** No value between these stored values has a higher extinction a millimetre. It is 0 only if all are transparent. */
@inline
export function extinctionBounds(minima: v128, maxima: v128): v128 {
  const lowest = f32x4.mul(minima, all(WEIGHT_UNIT)), highest = f32x4.mul(maxima, all(WEIGHT_UNIT));
  const from = withinTable(edgesBelow(lowest)), to = withinTable(edgesAbove(highest));
  const peaks = f32x4.pmin(gatherAt(entries(peaksUpToAt, to, PEAK_SHIFT)), gatherAt(entries(peaksFromAt, from, PEAK_SHIFT)));
  if (!hasGaps) return peaks;
  const extinctionsAt = i32x4.add(sumsAt, i32x4.splat(EXTINCTION_OFFSET));
  const before = gatherAt(entries(extinctionsAt, from, SUM_SHIFT));
  return v128.and(peaks, i32x4.ne(before, gatherAt(entries(extinctionsAt, to, SUM_SHIFT))));
}

/** The lanes whose spans of samples meet the table. */
@inline
export function mayShow(lowest: v128, highest: v128): v128 {
  return v128.and(f32x4.ge(highest, lowestShown), f32x4.le(lowest, highestShown));
}

/** Whether the span of samples in some lane meets any table. */
@inline
export function mayShowInAny(lowest: v128, highest: v128): bool {
  return v128.any_true(v128.and(f32x4.ge(highest, lowestOfAll), f32x4.le(lowest, highestOfAll)));
}
