// The lowest and highest voxel that a beam's samples can blend on a plane. It is far tighter than the octree's answer,
// and is worth its cost where several packets share it.
import { directionAt, originAt } from './camera';
import { gridHigh, gridLow, rowBytes, sliceBytes, voxelsAt } from './grid';
import { addressIn, all, clamp, highestLane, highHalves, laneOf, lowHalves, mulAdd, roundToInts, spread, zipHigh, zipLow } from './lanes';
import { axis, keepsToPlanes, rankPerVoxel } from './planes';

/** A wider footprint takes longer to read than to sample. */
const WIDEST_VOXELS: f32 = 12;
/** For the rounding of positions. */
const SLACK_VOXELS: f32 = 0.01;

/** Opposite corners of the beam's footprint on a plane, as straight lines in its rank. */
let lowAtZero = all(0);
let lowPerRank = all(0);
let highAtZero = all(0);
let highPerRank = all(0);
/** The rows that every footprint has, but for its last. */
let fullRows = 0;
let isWide = false;

/** Follows a square of pixels from one rank to another. False if it is too wide. */
export function traceFootprint(left: f32, top: f32, side: i32, from: f32, to: f32): bool {
  let lowFrom = all(Infinity), lowTo = lowFrom, highFrom = all(-Infinity), highTo = highFrom, drift = all(0);
  for (let corner = 0; corner < 4; corner++) {
    const right = left + <f32>((corner & 1) * (side - 1)), down = top + <f32>((corner >> 1) * (side - 1));
    const origin = originAt(right, down), direction = directionAt(right, down);
    const slope = f32x4.div(direction, all(laneOf(direction, axis) * rankPerVoxel));
    const atFrom = mulAdd(slope, all(from - laneOf(origin, axis) * rankPerVoxel), origin), atTo = mulAdd(slope, all(to - from), atFrom);
    lowFrom = f32x4.pmin(lowFrom, atFrom);
    lowTo = f32x4.pmin(lowTo, atTo);
    highFrom = f32x4.pmax(highFrom, atFrom);
    highTo = f32x4.pmax(highTo, atTo);
    drift = f32x4.pmax(drift, f32x4.abs(slope));
  }
  // A sample between two planes blends voxels of both, as far aside as the ray has drifted by then.
  const margin = keepsToPlanes ? all(SLACK_VOXELS) : f32x4.add(drift, all(SLACK_VOXELS));
  lowPerRank = f32x4.div(f32x4.sub(lowTo, lowFrom), all(to - from));
  highPerRank = f32x4.div(f32x4.sub(highTo, highFrom), all(to - from));
  lowAtZero = f32x4.sub(mulAdd(lowPerRank, all(-from), lowFrom), margin);
  highAtZero = f32x4.add(mulAdd(highPerRank, all(-from), highFrom), margin);
  const sizes = mulAdd(margin, all(2), f32x4.pmax(f32x4.sub(highFrom, lowFrom), f32x4.sub(highTo, lowTo)));
  fullRows = <i32>(laneOf(sizes, axis === 2 ? 1 : 2) + SLACK_VOXELS) + 2;
  isWide = f32x4.extract_lane(sizes, 0) > 6 - SLACK_VOXELS;
  return highestLane(sizes) <= WIDEST_VOXELS;
}

@inline
function cellsOn(along: i32, atZero: v128, perRank: v128, ranks: v128): v128 {
  const positions = mulAdd(ranks, spread(perRank, <u8>along), spread(atZero, <u8>along));
  return roundToInts(f32x4.floor(clamp(positions, gridLow, spread(gridHigh, <u8>along))));
}

/** Bounds as four octree nodes, in the order of a vector's 16-bit lanes. */
@inline
function joinPairs(high: v128, low: v128): v128 {
  const flipped = v128.not(low);
  return i16x8.max_s(v128.shuffle<i16>(high, flipped, 0, 8, 1, 9, 2, 10, 3, 11), v128.shuffle<i16>(high, flipped, 4, 12, 5, 13, 6, 14, 7, 15));
}

/** Four nodes that together bound up to eight columns of voxels, from the row at one address to that at another. */
@inline
function boundColumns(firstAt: usize, lastAt: usize, stride: usize, lastColumn: i32): v128 {
  let high = v128.load(lastAt), low = high;
  for (let rows = fullRows, at = firstAt; rows > 0; rows--, at += stride) {
    const voxels = v128.load(select<usize>(at, lastAt, at < lastAt));
    high = i16x8.max_s(high, voxels);
    low = i16x8.min_s(low, voxels);
  }
  const isBeyond = i16x8.gt_s(i16x8(0, 1, 2, 3, 4, 5, 6, 7), i16x8.splat(<i16>lastColumn));
  return joinPairs(v128.bitselect(i16x8.splat(i16.MIN_VALUE), high, isBeyond), v128.bitselect(i16x8.splat(i16.MAX_VALUE), low, isBeyond));
}

@inline
function boundPlane(firstsAt: v128, lastsAt: v128, stride: usize, lastColumns: v128, lane: u8): v128 {
  const firstAt = addressIn(firstsAt, lane), lastAt = addressIn(lastsAt, lane), lastColumn = <i32>addressIn(lastColumns, lane);
  const nodes = boundColumns(firstAt, lastAt, stride, lastColumn);
  return isWide ? i16x8.max_s(nodes, boundColumns(firstAt + 16, lastAt + 16, stride, lastColumn - 8)) : nodes;
}

/** For planes that hold rows of voxels. */
@inline
function boundRowPlanes(ranks: v128, across: i32): v128 {
  const along = 3 - across, stride = across === 1 ? sliceBytes : rowBytes, strides = i32x4.splat(<i32>stride);
  const planes = roundToInts(clamp(f32x4.mul(ranks, all(rankPerVoxel)), all(1), f32x4.ceil(spread(gridHigh, <u8>across))));
  const firstColumns = cellsOn(0, lowAtZero, lowPerRank, ranks), one = i32x4.splat(1);
  const lastColumns = i32x4.add(i32x4.sub(cellsOn(0, highAtZero, highPerRank, ranks), firstColumns), one);
  const planesAt = i32x4.add(i32x4.splat(<i32>voxelsAt), i32x4.mul(planes, i32x4.splat(<i32>(across === 1 ? rowBytes : sliceBytes))));
  const columnsAt = i32x4.add(planesAt, i32x4.shl(firstColumns, 1));
  const firstsAt = i32x4.add(columnsAt, i32x4.mul(cellsOn(along, lowAtZero, lowPerRank, ranks), strides));
  const lastsAt = i32x4.add(columnsAt, i32x4.mul(i32x4.add(cellsOn(along, highAtZero, highPerRank, ranks), one), strides));
  const a = boundPlane(firstsAt, lastsAt, stride, lastColumns, 0), b = boundPlane(firstsAt, lastsAt, stride, lastColumns, 1);
  const c = boundPlane(firstsAt, lastsAt, stride, lastColumns, 2), d = boundPlane(firstsAt, lastsAt, stride, lastColumns, 3);
  const ab = i16x8.max_s(zipLow(a, b), zipHigh(a, b)), cd = i16x8.max_s(zipLow(c, d), zipHigh(c, d));
  return i16x8.max_s(lowHalves(ab, cd), highHalves(ab, cd));
}

/** For planes across x. One load has a voxel of all four, so they share the box around their footprints. */
@inline
function boundColumnPlanes(rank: f32): v128 {
  const from = all(rank), to = all(rank + 3);
  const lows = f32x4.pmin(mulAdd(lowPerRank, from, lowAtZero), mulAdd(lowPerRank, to, lowAtZero));
  const highs = f32x4.pmax(mulAdd(highPerRank, from, highAtZero), mulAdd(highPerRank, to, highAtZero));
  const first = roundToInts(f32x4.floor(clamp(lows, gridLow, gridHigh)));
  const counts = i32x4.add(i32x4.sub(roundToInts(f32x4.floor(clamp(highs, gridLow, gridHigh))), first), i32x4.splat(2));
  // Planes outside the grid are those of other rows. Steps there have no length, so it does not matter what they hold.
  const plane = max(min(<i32>(rankPerVoxel > 0 ? rank : -rank - 3), <i32>(rowBytes >> 1)), -4);
  const row = rowBytes, slice = sliceBytes, layerBytes = addressIn(counts, 1) * row;
  let layerAt = voxelsAt + addressIn(first, 2) * slice + addressIn(first, 1) * row + <usize>(plane << 1);
  let high = v128.load(layerAt), low = high;
  for (let layers = i32x4.extract_lane(counts, 2); layers > 0; layers--, layerAt += slice) {
    for (let at = layerAt; at !== layerAt + layerBytes; at += row) {
      const voxels = v128.load64_zero(at);
      high = i16x8.max_s(high, voxels);
      low = i16x8.min_s(low, voxels);
    }
  }
  const nodes = v128.shuffle<i16>(high, v128.not(low), 0, 8, 1, 9, 2, 10, 3, 11);
  return rankPerVoxel > 0 ? nodes : v128.shuffle<i32>(nodes, nodes, 3, 2, 1, 0);
}

/** The bounds of the footprints on four planes from a rank on, as octree nodes. */
export function boundPlanes(rank: f32): v128 {
  if (axis === 0) return boundColumnPlanes(rank);
  const ranks = f32x4.add(all(rank), f32x4(0, 1, 2, 3));
  return axis === 1 ? boundRowPlanes(ranks, 1) : boundRowPlanes(ranks, 2);
}
