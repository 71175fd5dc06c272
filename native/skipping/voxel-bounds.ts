// The lowest and highest voxel that a beam's samples can blend on a plane. It is far tighter than the octree's answer,
// and is worth its cost where several packets share it.
import { CUBIC, HIDDEN_BIT } from '../constants';
import { hasHidden, hiddenBelow16, labelAddress } from '../labels/labels';
import { setAt } from '../labels/survey';
import {
  addressIn,
  all,
  clamp,
  greater,
  highestLane,
  highHalves,
  laneOf,
  lowHalves,
  mulAdd,
  nearestInt,
  roundToInts,
  spread,
  zipHigh,
  zipLow,
} from '../lanes';
import { axis, rankPerVoxel, stepsPerRank } from '../rays/planes';
import { reserve } from '../scratch';
import { cellsAt, gridHigh, gridX, gridY, gridZ, heldInside, rowAt, rowBytes, sliceBytes, voxelsAt } from '../voxels/grid';
import { interpolation } from '../voxels/interpolation';
import { segmentAfter } from './beam';
import { Footprint } from './footprint';

/** A wider footprint takes longer to read than to sample. */
const WIDEST_VOXELS: f32 = 10;
const VECTOR_COLUMNS = 8;

/** What a sample blends beyond the footprint on its plane. */
let margins = all(0);
/** The rows that every footprint has. Some have one more. */
let leastRows = 0;
let isWide = false;
/** 16-bit numbers: two vectors of the highest, and two of the lowest. A window on them masks the last columns. */
let limitsAt: usize = 0;

export function prepareVoxelBounds(): void {
  limitsAt = reserve(64);
  for (let at: usize = 0; at < 64; at += 16) v128.store(limitsAt + at, i16x8.splat(at < 32 ? i16.MAX_VALUE : i16.MIN_VALUE));
}

/** False if the beam is not to be bounded by its voxels. */
export function beginVoxelBounds(beam: Footprint, side: i32): bool {
  // For a single packet, sampling a plane costs no more than reading it.
  if (side <= 2 || interpolation === CUBIC) return false;
  // A sample between two planes blends voxels of both, as far aside as the ray has drifted by then.
  margins = f32x4.mul(beam.drifts, all(greater(<f32>1 - <f32>1 / stepsPerRank, 0)));
  const sizes = mulAdd(margins, all(2), beam.sizes);
  leastRows = nearestInt(floor<f32>(laneOf(sizes, axis === 2 ? 1 : 2))) + 2;
  isWide = f32x4.extract_lane(sizes, 0) >= <f32>(VECTOR_COLUMNS - 2);
  return highestLane(sizes) <= WIDEST_VOXELS && leastRows <= (axis === 2 ? gridY : gridZ);
}

@inline
function cellsOn(along: u8, atZero: v128, perRank: v128, ranks: v128): v128 {
  const positions = mulAdd(ranks, spread(perRank, along), spread(atZero, along));
  return roundToInts(f32x4.floor(heldInside(along, positions)));
}

/** The highest so far, with some more voxels. Hidden ones do not count. */
@inline
function higher(high: v128, voxels: v128, hidden: v128, mayHide: bool): v128 {
  return i16x8.max_s(high, mayHide ? i16x8.min_s(voxels, v128.xor(hidden, i16x8.splat(i16.MAX_VALUE))) : voxels);
}

@inline
function lower(low: v128, voxels: v128, hidden: v128, mayHide: bool): v128 {
  return i16x8.min_s(low, mayHide ? i16x8.max_s(voxels, v128.xor(hidden, i16x8.splat(i16.MIN_VALUE))) : voxels);
}

/** Eight maxima and eight complements of minima as four octree nodes: lane n joins those of n and n + 4. */
@inline
function asNodes(tops: v128, bottoms: v128): v128 {
  const first = v128.shuffle<i16>(tops, bottoms, 0, 8, 1, 9, 2, 10, 3, 11);
  return i16x8.max_s(first, v128.shuffle<i16>(tops, bottoms, 4, 12, 5, 13, 6, 14, 7, 15));
}

/** Four octree nodes that together bound the columns up to the last. */
@inline
function nodesOfColumns(high: v128, low: v128, lastColumns: v128, lane: u8): v128 {
  const limits = v128.load(limitsAt + 30 - (addressIn(lastColumns, lane) << 1));
  return asNodes(i16x8.min_s(high, limits), i16x8.min_s(v128.not(low), limits));
}

/** Joins the four nodes of each vector into one. */
@inline
function joinEach(a: v128, b: v128, c: v128, d: v128): v128 {
  const ab = i16x8.max_s(zipLow(a, b), zipHigh(a, b)), cd = i16x8.max_s(zipLow(c, d), zipHigh(c, d));
  return i16x8.max_s(lowHalves(ab, cd), highHalves(ab, cd));
}

/** Bounds one vector of columns on each of four planes, given the addresses of their first and last rows. */
function boundColumns(firstsAt: v128, lastsAt: v128, stride: usize, lastColumns: v128): v128 {
  let highA = v128.load(addressIn(lastsAt, 0)), highB = v128.load(addressIn(lastsAt, 1));
  let highC = v128.load(addressIn(lastsAt, 2)), highD = v128.load(addressIn(lastsAt, 3));
  let lowA = highA, lowB = highB, lowC = highC, lowD = highD;
  const atA = addressIn(firstsAt, 0), atB = addressIn(firstsAt, 1), atC = addressIn(firstsAt, 2), atD = addressIn(firstsAt, 3);
  for (let offset: usize = 0, end = <usize>leastRows * stride; offset !== end; offset += stride) {
    const a = v128.load(atA + offset), b = v128.load(atB + offset), c = v128.load(atC + offset), d = v128.load(atD + offset);
    highA = i16x8.max_s(highA, a);
    lowA = i16x8.min_s(lowA, a);
    highB = i16x8.max_s(highB, b);
    lowB = i16x8.min_s(lowB, b);
    highC = i16x8.max_s(highC, c);
    lowC = i16x8.min_s(lowC, c);
    highD = i16x8.max_s(highD, d);
    lowD = i16x8.min_s(lowD, d);
  }
  const a = nodesOfColumns(highA, lowA, lastColumns, 0), b = nodesOfColumns(highB, lowB, lastColumns, 1);
  return joinEach(a, b, nodesOfColumns(highC, lowC, lastColumns, 2), nodesOfColumns(highD, lowD, lastColumns, 3));
}

/** As `boundColumns`, for one of the planes and without its hidden voxels. */
@inline
function boundVisibleColumns(firstsAt: v128, lastsAt: v128, stride: usize, lastColumns: v128, lane: u8): v128 {
  let high = i16x8.splat(i16.MIN_VALUE), low = i16x8.splat(i16.MAX_VALUE);
  for (let at = addressIn(firstsAt, lane), last = addressIn(lastsAt, lane); at <= last; at += stride) {
    const voxels = v128.load(at), hidden = hiddenBelow16(v128.load64_zero(labelAddress(at)));
    high = higher(high, voxels, hidden, true);
    low = lower(low, voxels, hidden, true);
  }
  return nodesOfColumns(high, low, lastColumns, lane);
}

function boundVisible(firstsAt: v128, lastsAt: v128, stride: usize, lastColumns: v128): v128 {
  return joinEach(
    boundVisibleColumns(firstsAt, lastsAt, stride, lastColumns, 0),
    boundVisibleColumns(firstsAt, lastsAt, stride, lastColumns, 1),
    boundVisibleColumns(firstsAt, lastsAt, stride, lastColumns, 2),
    boundVisibleColumns(firstsAt, lastsAt, stride, lastColumns, 3),
  );
}

@inline
function boundStrip(firstsAt: v128, lastsAt: v128, stride: usize, lastColumns: v128, mayHide: bool): v128 {
  return mayHide ? boundVisible(firstsAt, lastsAt, stride, lastColumns) : boundColumns(firstsAt, lastsAt, stride, lastColumns);
}

/** For planes across y or z, which hold rows of voxels one after another `along` the other of the two. */
@inline
function boundRowPlanes(beam: Footprint, rank: f32, across: u8, along: u8, mayHide: bool): v128 {
  const ranks = f32x4.add(all(rank), f32x4(0, 1, 2, 3)), one = i32x4.splat(1);
  const low = f32x4.sub(beam.lowAtZero, margins), high = f32x4.add(beam.highAtZero, margins);
  const stride = along === 2 ? sliceBytes : rowBytes, strides = i32x4.splat(<i32>stride);
  const planes = roundToInts(clamp(f32x4.mul(ranks, all(rankPerVoxel)), all(1), f32x4.ceil(spread(gridHigh, across))));
  const planesAt = i32x4.add(i32x4.splat(<i32>voxelsAt), i32x4.mul(planes, i32x4.splat(<i32>(across === 2 ? sliceBytes : rowBytes))));
  const firstColumns = cellsOn(0, low, beam.lowPerRank, ranks), columnsAt = i32x4.add(planesAt, i32x4.shl(firstColumns, 1));
  const lastColumns = i32x4.add(i32x4.sub(cellsOn(0, high, beam.highPerRank, ranks), firstColumns), one);
  const firstRows = i32x4.min_s(cellsOn(along, low, beam.lowPerRank, ranks), i32x4.splat((along === 2 ? gridZ : gridY) - leastRows));
  const firstsAt = i32x4.add(columnsAt, i32x4.mul(firstRows, strides));
  const lastsAt = i32x4.add(columnsAt, i32x4.mul(i32x4.add(cellsOn(along, high, beam.highPerRank, ranks), one), strides));
  const nodes = boundStrip(firstsAt, lastsAt, stride, lastColumns, mayHide);
  if (!isWide) return nodes;
  const further = i32x4.splat(2 * VECTOR_COLUMNS), rest = i32x4.sub(lastColumns, i32x4.splat(VECTOR_COLUMNS));
  return i16x8.max_s(nodes, boundStrip(i32x4.add(firstsAt, further), i32x4.add(lastsAt, further), stride, rest, mayHide));
}

/** For planes across x. One load has a voxel of all four, so they share the box around their footprints. */
@inline
function boundColumnPlanes(beam: Footprint, rank: f32, mayHide: bool): v128 {
  const first = cellsAt(f32x4.sub(beam.lowBetween(rank, rank + 3), margins));
  const counts = i32x4.add(i32x4.sub(cellsAt(f32x4.add(beam.highBetween(rank, rank + 3), margins)), first), i32x4.splat(2));
  // Planes outside the grid are those of other rows. Steps there have no length, so it does not matter what they hold.
  const plane = max(min(nearestInt(rankPerVoxel > 0 ? rank : -rank - 3), gridX), -4);
  const row = rowBytes, slice = sliceBytes, toLastRow = (addressIn(counts, 1) - 1) * row;
  let layerAt = rowAt(i32x4.extract_lane(first, 1), i32x4.extract_lane(first, 2)) + <usize>(plane << 1);
  let high = i16x8.splat(i16.MIN_VALUE), low = i16x8.splat(i16.MAX_VALUE);
  for (let layers = i32x4.extract_lane(counts, 2); layers > 0; layers--, layerAt += slice) {
    // Two rows at a time, from both ends to the middle.
    for (let near = layerAt, far = layerAt + toLastRow; near <= far; near += row, far -= row) {
      const voxels = v128.load64_lane(far, v128.load64_zero(near), 1);
      const hidden = mayHide ? hiddenBelow16(v128.load32_lane(labelAddress(far), v128.load32_zero(labelAddress(near)), 1)) : voxels;
      high = higher(high, voxels, hidden, mayHide);
      low = lower(low, voxels, hidden, mayHide);
    }
  }
  const nodes = asNodes(high, v128.not(low));
  return rankPerVoxel > 0 ? nodes : v128.shuffle<i32>(nodes, nodes, 3, 2, 1, 0);
}

/** The bounds of a beam's voxels on four planes from a rank on, as octree nodes. */
export function boundPlanes(beam: Footprint, rank: f32): v128 {
  // Leaving hidden voxels out only makes the bounds tighter, so it is enough to ask about the middle.
  const mayHide = hasHidden && (setAt(segmentAfter(rank + 3)) & HIDDEN_BIT) !== 0;
  if (axis === 0) return mayHide ? boundColumnPlanes(beam, rank, true) : boundColumnPlanes(beam, rank, false);
  return axis === 1 ? boundRowPlanes(beam, rank, 1, 2, mayHide) : boundRowPlanes(beam, rank, 2, 1, mayHide);
}
