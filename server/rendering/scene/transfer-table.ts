import type { SampleRanges, TransferTable } from '#description';
import { SAMPLES_PER_VALUE } from '../../../native/constants.js';
import type { RenderRange, RenderRangePoint } from '../../../shared/render-params/schema.js';
import { realValue, storedValue, type Coding } from '../../volumes/coding.js';

const MAX_BINS = 16384;
/** A narrow span of values gets several bins for each stored value, as samples fall between those. */
const ENOUGH_BINS = 1024;
/** The kernels round to a bin within ±2²², and this leaves room for it. */
const MAX_BIN_NUMBER = 2 ** 21;
/**
 * Stands for an opacity of 1, whose extinction is infinite. 99% of the light is gone after 0.1 mm. With more, a ray
 * that only touches a surface would fill its pixel, and outlines would be speckled.
 */
const MAX_EXTINCTION = 45;
/** Per millimetre: where something thin starts to show, and where it is plain to see. */
const SOLID_EXTINCTION = 0.2;
const DENSE_EXTINCTION = 0.6;
/** In stored values. A sample that is exactly at an end of a range must not be rounded out of it. */
const ROUNDING = 0.01;
const MAX_SUM = 2 ** 31 - 1024;
/** Red, green, blue and extinction. */
const CHANNELS = 4;
const EXTINCTION = 3;

/** A table covers the stored values where its function shows. Bin n is centred on `firstValue + n / binsPerValue`. */
interface Bins {
  firstValue: number;
  binsPerValue: number;
  binCount: number;
}

/** The channels of each bin, for the part of the function that is lit and for the part that is not. */
interface PerBin {
  bins: Bins;
  coding: Coding;
  lit: Float64Array;
  unlit: Float64Array;
}

type Piece = [from: RenderRangePoint, to: RenderRangePoint];

const mix = (start: number, end: number, share: number): number => start + (end - start) * share;

function piecesOf({ points }: RenderRange): Piece[] {
  return points.slice(1).map((point, index) => [points[index]!, point]);
}

function shownRangeOf(ranges: RenderRange[], coding: Coding): [low: number, high: number] {
  const shown = ranges.flatMap(piecesOf).filter(([from, to]) => from.opacity > 0 || to.opacity > 0);
  const ends = shown.flat().map(({ value }) => storedValue(coding, value));
  return [Math.min(...ends), Math.max(...ends)];
}

/** Bins fall on whole stored values where they can, so that a region of one value gets exactly its colour. */
function chooseBins([low, high]: [number, number], coding: Coding): Bins {
  const firstValue = Math.min(Math.max(Math.floor(low), coding.low), coding.high);
  const span = Math.max(Math.min(Math.ceil(high), coding.high) - firstValue, 0);
  const finest = MAX_BIN_NUMBER / Math.max(coding.high - coding.low, -coding.low, coding.high, 1);
  const wanted = Math.min(Math.max((2 * ENOUGH_BINS) / Math.max(span, 1), 1), (MAX_BINS - 1) / span, finest);
  const binsPerValue = 2 ** Math.floor(Math.log2(wanted));
  return { firstValue, binsPerValue, binCount: Math.ceil(span * binsPerValue) + 1 };
}

/** Adds a piece to the bins from `first` to `last`. It runs on the event loop, so it allocates nothing for a bin. */
function addPiece([from, to]: Piece, first: number, last: number, { bins, coding, lit, unlit }: PerBin): void {
  const [fromUnlit, toUnlit] = [Number(from.lighting === false), Number(to.lighting === false)];
  for (let bin = first; bin <= last; bin++) {
    const value = realValue(coding, bins.firstValue + bin / bins.binsPerValue);
    const share = to.value > from.value ? Math.min(Math.max((value - from.value) / (to.value - from.value), 0), 1) : 0;
    const extinction = Math.min(-Math.log(1 - mix(from.opacity, to.opacity, share)), MAX_EXTINCTION);
    const unlitShare = mix(fromUnlit, toUnlit, share);
    for (let channel = 0; channel < EXTINCTION; channel++) {
      const weighted = (extinction * mix(from.color[channel]!, to.color[channel]!, share)) / 255;
      lit[bin * CHANNELS + channel]! += weighted * (1 - unlitShare);
      unlit[bin * CHANNELS + channel]! += weighted * unlitShare;
    }
    lit[bin * CHANNELS + EXTINCTION]! += extinction;
    unlit[bin * CHANNELS + EXTINCTION]! += extinction * unlitShare;
  }
}

/** Adds a range to the bins. Where ranges overlap, they mix as two substances would. */
function addRange(range: RenderRange, perBin: PerBin): void {
  const { bins, coding } = perBin;
  const binOf = ({ value }: RenderRangePoint): number =>
    (storedValue(coding, value) - bins.firstValue) * bins.binsPerValue;
  const pieces = piecesOf(range);
  const [start, end] = [binOf(range.points[0]!), binOf(range.points.at(-1)!)];
  // Rounding must not push a value that is exactly at an end of the range out of it.
  const firstBin = Math.max(Math.ceil(start - 1e-6), 0);
  let next = firstBin;
  for (const piece of pieces) {
    const last = Math.min(Math.floor(binOf(piece[1]) + 1e-6), bins.binCount - 1);
    addPiece(piece, next, last, perBin);
    next = Math.max(next, last + 1);
  }
  const nearest = Math.round((start + end) / 2);
  const fellBetweenBins = next === firstBin && start >= 0 && end <= bins.binCount - 1;
  if (fellBetweenBins && bins.binsPerValue < 1) addPiece(pieces[pieces.length >> 1]!, nearest, nearest, perBin);
}

/** `scales` keeps the extinction of overlapping ranges within the limit. */
function runningSums(perBin: Float64Array, scales: Float64Array, unit: number): Int32Array {
  const sums = new Int32Array(perBin.length + CHANNELS);
  for (let channel = 0; channel < CHANNELS; channel++) {
    let sum = 0;
    for (let bin = 0; bin < scales.length; bin++) {
      sum += perBin[bin * CHANNELS + channel]! * scales[bin]!;
      sums[(bin + 1) * CHANNELS + channel] = Math.round(sum * unit);
    }
  }
  return sums;
}

function denseValuesOf(
  extinctions: Float64Array,
  bins: Bins,
  coding: Coding,
): Omit<SampleRanges, 'lowestShown' | 'highestShown'> {
  const most = extinctions.reduce((a, b) => Math.max(a, b));
  const binsAbove = (least: number): [number, number] => [
    extinctions.findIndex((extinction) => extinction >= least),
    extinctions.findLastIndex((extinction) => extinction >= least),
  ];
  const solid = Math.min(SOLID_EXTINCTION, 0.25 * most);
  const [[firstSolid, lastSolid], [first, last]] = [
    binsAbove(solid),
    binsAbove(Math.min(DENSE_EXTINCTION, 0.75 * most)),
  ];
  const valueOf = (bin: number): number => bins.firstValue + bin / bins.binsPerValue;
  // A side on which the volume has no further values cannot be come at.
  const hasTop = valueOf(last) < coding.high && lastSolid > last;
  return {
    lowestDense: valueOf(first) * SAMPLES_PER_VALUE,
    highestDense: valueOf(last) * SAMPLES_PER_VALUE,
    hasClearTop: valueOf(last) < coding.high,
    isHollow: extinctions.subarray(first, last).some((extinction) => extinction < solid),
    denseGap:
      (Math.min(first - firstSolid, hasTop ? lastSolid - last : Infinity) / bins.binsPerValue) * SAMPLES_PER_VALUE,
  };
}

export function buildTransferTable(allRanges: RenderRange[], coding: Coding): TransferTable {
  const ranges = allRanges.filter(({ enabled }) => enabled !== false);
  const [low, high] = shownRangeOf(ranges, coding);
  const bins = chooseBins([low, high], coding);
  const { binCount } = bins;
  const [lit, unlit] = [new Float64Array(binCount * CHANNELS), new Float64Array(binCount * CHANNELS)];
  for (const range of ranges) addRange(range, { bins, coding, lit, unlit });

  const extinctionOf = (bin: number): number => lit[bin * CHANNELS + EXTINCTION]!;
  const scales = new Float64Array(binCount).map((_, bin) => Math.min(MAX_EXTINCTION / extinctionOf(bin), 1));
  const [peaksUpTo, peaksFrom] = [new Float32Array(binCount + 1), new Float32Array(binCount + 1)];
  for (let up = 0, down = binCount - 1; up < binCount; up++, down--) {
    peaksUpTo[up + 1] = Math.max(peaksUpTo[up]!, extinctionOf(up));
    peaksFrom[down] = Math.max(peaksFrom[down + 1]!, extinctionOf(down));
  }
  const total = scales.reduce((sum, scale, bin) => sum + scale * extinctionOf(bin), 0);
  const sumsPerExtinction = MAX_SUM / Math.max(total, 1);
  const hasGaps = scales.some((_, bin) => extinctionOf(bin) === 0 && peaksUpTo[bin]! > 0 && peaksFrom[bin]! > 0);
  const hasUnlit = ranges.some(({ points }) => points.some(({ lighting }) => lighting === false));
  const unlitSums = hasUnlit ? runningSums(unlit, scales, sumsPerExtinction) : undefined;
  return {
    binCount,
    binsPerSample: bins.binsPerValue / SAMPLES_PER_VALUE,
    binOfZero: -bins.firstValue * bins.binsPerValue,
    sumsPerExtinction,
    sums: runningSums(lit, scales, sumsPerExtinction),
    unlitSums,
    peaksUpTo,
    lowestShown: (low - ROUNDING) * SAMPLES_PER_VALUE,
    highestShown: (high + ROUNDING) * SAMPLES_PER_VALUE,
    ...denseValuesOf(
      scales.map((_, bin) => extinctionOf(bin)),
      bins,
      coding,
    ),
    hasGaps,
    peaksFrom,
  };
}
