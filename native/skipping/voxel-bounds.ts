// The lowest and highest voxel that a beam's samples can blend on a plane. It is far tighter than the octree's answer,
// and is worth its cost where several packets share it.
import { CUBIC, HIDDEN_BIT } from '../constants';
import { frame, hasHidden } from '../frame';
import { hiddenBelow16 } from '../labels/labels';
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
import { NO_AXIS } from '../rays/planes';
import { create } from '../scratch';
import { cellsAt, heldInside, labelAddress, rowAt, volume } from '../volume';
import { Beam } from './beam';
import { Footprint } from './footprint';

/** A wider footprint takes longer to read than to sample. */
const WIDEST_VOXELS: f32 = 10;
const VECTOR_COLUMNS = 8;

/** The footprint of a beam, and how its voxels are read. */
@unmanaged
export class VoxelBounds extends Footprint {
  /** What a sample blends beyond the footprint on its plane. */
  margins: v128;
  /** 16-bit numbers: two vectors of the highest, and two of the lowest. A window on them masks the last columns. */
  limits0: v128;
  limits1: v128;
  limits2: v128;
  limits3: v128;
  beam: Beam;
  /** False if the beam is not to be bounded by its voxels. */
  isUsed: bool;
  isWide: bool;
  /** The rows that every footprint has. Some have one more. */
  leastRows: i32;
}

export function createVoxelBounds(beam: Beam): VoxelBounds {
  const voxels = create<VoxelBounds>();
  voxels.beam = beam;
  voxels.limits0 = voxels.limits1 = i16x8.splat(i16.MAX_VALUE);
  voxels.limits2 = voxels.limits3 = i16x8.splat(i16.MIN_VALUE);
  return voxels;
}

/** Traces the footprint of the beam between two planes, if it has an axis, and decides whether to read its voxels. */
export function beginVoxelBounds(voxels: VoxelBounds, from: f32, to: f32): void {
  const beam = voxels.beam, planes = beam.planes;
  voxels.isUsed = false;
  if (planes.axis === NO_AXIS) return;
  voxels.trace(planes, beam.left, beam.top, beam.side, from, to);
  // For a single packet, sampling a plane costs no more than reading it.
  if (beam.side <= 2 || frame.interpolation === CUBIC) return;
  // A sample between two planes blends voxels of both, as far aside as the ray has drifted by then.
  voxels.margins = f32x4.mul(voxels.drifts, all(greater(<f32>1 - <f32>1 / planes.stepsPerPlane, 0)));
  const sizes = mulAdd(voxels.margins, all(2), voxels.sizes);
  voxels.leastRows = nearestInt(floor<f32>(laneOf(sizes, planes.vAxis))) + 2;
  voxels.isWide = f32x4.extract_lane(sizes, 0) >= <f32>(VECTOR_COLUMNS - 2);
  voxels.isUsed =
    highestLane(sizes) <= WIDEST_VOXELS && voxels.leastRows <= (planes.axis === 2 ? volume.gridY : volume.gridZ);
}

@inline
function cellsOn(along: u8, atZero: v128, perPlane: v128, numbers: v128): v128 {
  const positions = mulAdd(numbers, spread(perPlane, along), spread(atZero, along));
  return roundToInts(f32x4.floor(heldInside(along, positions)));
}

/** The highest so far, with some more voxels. Hidden ones do not count. */
@inline
function higher(high: v128, values: v128, hidden: v128, mayHide: bool): v128 {
  return i16x8.max_s(high, mayHide ? i16x8.min_s(values, v128.xor(hidden, i16x8.splat(i16.MAX_VALUE))) : values);
}

@inline
function lower(low: v128, values: v128, hidden: v128, mayHide: bool): v128 {
  return i16x8.min_s(low, mayHide ? i16x8.max_s(values, v128.xor(hidden, i16x8.splat(i16.MIN_VALUE))) : values);
}

/** Eight maxima and eight complements of minima as four octree nodes: lane n joins those of n and n + 4. */
@inline
function asNodes(tops: v128, bottoms: v128): v128 {
  const first = v128.shuffle<i16>(tops, bottoms, 0, 8, 1, 9, 2, 10, 3, 11);
  return i16x8.max_s(first, v128.shuffle<i16>(tops, bottoms, 4, 12, 5, 13, 6, 14, 7, 15));
}

/** Four octree nodes that together bound the columns up to the last. */
@inline
function nodesOfColumns(voxels: VoxelBounds, high: v128, low: v128, lastColumns: v128, lane: u8): v128 {
  const lastHighAt = changetype<usize>(voxels) + offsetof<VoxelBounds>('limits2') - 2;
  const limits = v128.load(lastHighAt - (addressIn(lastColumns, lane) << 1));
  return asNodes(i16x8.min_s(high, limits), i16x8.min_s(v128.not(low), limits));
}

/** Joins the four nodes of each vector into one. */
@inline
function joinEach(a: v128, b: v128, c: v128, d: v128): v128 {
  const ab = i16x8.max_s(zipLow(a, b), zipHigh(a, b)), cd = i16x8.max_s(zipLow(c, d), zipHigh(c, d));
  return i16x8.max_s(lowHalves(ab, cd), highHalves(ab, cd));
}

/** Bounds one vector of columns on each of four planes, given the addresses of their first and last rows. */
function boundColumns(voxels: VoxelBounds, firstsAt: v128, lastsAt: v128, stride: usize, lastColumns: v128): v128 {
  let highA = v128.load(addressIn(lastsAt, 0)), highB = v128.load(addressIn(lastsAt, 1));
  let highC = v128.load(addressIn(lastsAt, 2)), highD = v128.load(addressIn(lastsAt, 3));
  let lowA = highA, lowB = highB, lowC = highC, lowD = highD;
  const atA = addressIn(firstsAt, 0), atB = addressIn(firstsAt, 1), atC = addressIn(firstsAt, 2);
  const atD = addressIn(firstsAt, 3);
  for (let offset: usize = 0, end = <usize>voxels.leastRows * stride; offset !== end; offset += stride) {
    const a = v128.load(atA + offset), b = v128.load(atB + offset), c = v128.load(atC + offset);
    const d = v128.load(atD + offset);
    highA = i16x8.max_s(highA, a);
    lowA = i16x8.min_s(lowA, a);
    highB = i16x8.max_s(highB, b);
    lowB = i16x8.min_s(lowB, b);
    highC = i16x8.max_s(highC, c);
    lowC = i16x8.min_s(lowC, c);
    highD = i16x8.max_s(highD, d);
    lowD = i16x8.min_s(lowD, d);
  }
  const a = nodesOfColumns(voxels, highA, lowA, lastColumns, 0);
  const b = nodesOfColumns(voxels, highB, lowB, lastColumns, 1);
  return joinEach(
    a,
    b,
    nodesOfColumns(voxels, highC, lowC, lastColumns, 2),
    nodesOfColumns(voxels, highD, lowD, lastColumns, 3),
  );
}

/** As `boundColumns`, for one of the planes and without its hidden voxels. */
@inline
function boundVisibleColumns(
  voxels: VoxelBounds,
  firstsAt: v128,
  lastsAt: v128,
  stride: usize,
  lastColumns: v128,
  lane: u8,
): v128 {
  let high = i16x8.splat(i16.MIN_VALUE), low = i16x8.splat(i16.MAX_VALUE);
  for (let at = addressIn(firstsAt, lane), last = addressIn(lastsAt, lane); at <= last; at += stride) {
    const values = v128.load(at), hidden = hiddenBelow16(v128.load64_zero(labelAddress(at)));
    high = higher(high, values, hidden, true);
    low = lower(low, values, hidden, true);
  }
  return nodesOfColumns(voxels, high, low, lastColumns, lane);
}

function boundVisible(voxels: VoxelBounds, firstsAt: v128, lastsAt: v128, stride: usize, lastColumns: v128): v128 {
  return joinEach(
    boundVisibleColumns(voxels, firstsAt, lastsAt, stride, lastColumns, 0),
    boundVisibleColumns(voxels, firstsAt, lastsAt, stride, lastColumns, 1),
    boundVisibleColumns(voxels, firstsAt, lastsAt, stride, lastColumns, 2),
    boundVisibleColumns(voxels, firstsAt, lastsAt, stride, lastColumns, 3),
  );
}

@inline
function boundStrip(
  voxels: VoxelBounds,
  firstsAt: v128,
  lastsAt: v128,
  stride: usize,
  lastColumns: v128,
  mayHide: bool,
): v128 {
  return mayHide
    ? boundVisible(voxels, firstsAt, lastsAt, stride, lastColumns)
    : boundColumns(voxels, firstsAt, lastsAt, stride, lastColumns);
}

/** For planes across y or z, which hold rows of voxels one after another `along` the other of the two. */
@inline
function boundRowPlanes(voxels: VoxelBounds, plane: f32, across: u8, along: u8, mayHide: bool): v128 {
  const sign = voxels.beam.planes.sign;
  const numbers = f32x4.add(all(plane), f32x4(0, 1, 2, 3)), one = i32x4.splat(1);
  const low = f32x4.sub(voxels.lowAtZero, voxels.margins), high = f32x4.add(voxels.highAtZero, voxels.margins);
  const stride = along === 2 ? volume.sliceBytes : volume.rowBytes, strides = i32x4.splat(<i32>stride);
  const planes = roundToInts(clamp(f32x4.mul(numbers, all(sign)), all(1), f32x4.ceil(spread(volume.gridHigh, across))));
  const planeBytes = i32x4.splat(<i32>(across === 2 ? volume.sliceBytes : volume.rowBytes));
  const planesAt = i32x4.add(i32x4.splat(<i32>volume.voxelsAt), i32x4.mul(planes, planeBytes));
  const firstColumns = cellsOn(0, low, voxels.lowPerPlane, numbers);
  const columnsAt = i32x4.add(planesAt, i32x4.shl(firstColumns, 1));
  const lastColumns = i32x4.add(i32x4.sub(cellsOn(0, high, voxels.highPerPlane, numbers), firstColumns), one);
  const latestRow = (along === 2 ? volume.gridZ : volume.gridY) - voxels.leastRows;
  const firstRows = i32x4.min_s(cellsOn(along, low, voxels.lowPerPlane, numbers), i32x4.splat(latestRow));
  const firstsAt = i32x4.add(columnsAt, i32x4.mul(firstRows, strides));
  const lastsAt = i32x4.add(
    columnsAt,
    i32x4.mul(i32x4.add(cellsOn(along, high, voxels.highPerPlane, numbers), one), strides),
  );
  const nodes = boundStrip(voxels, firstsAt, lastsAt, stride, lastColumns, mayHide);
  if (!voxels.isWide) return nodes;
  const further = i32x4.splat(2 * VECTOR_COLUMNS), rest = i32x4.sub(lastColumns, i32x4.splat(VECTOR_COLUMNS));
  return i16x8.max_s(
    nodes,
    boundStrip(voxels, i32x4.add(firstsAt, further), i32x4.add(lastsAt, further), stride, rest, mayHide),
  );
}

/** For planes across x. One load has a voxel of all four, so they share the box around their footprints. */
@inline
function boundColumnPlanes(voxels: VoxelBounds, plane: f32, mayHide: bool): v128 {
  const sign = voxels.beam.planes.sign;
  const first = cellsAt(f32x4.sub(voxels.lowBetween(plane, plane + 3), voxels.margins));
  const counts = i32x4.add(
    i32x4.sub(cellsAt(f32x4.add(voxels.highBetween(plane, plane + 3), voxels.margins)), first),
    i32x4.splat(2),
  );
  // Planes outside the grid are those of other rows. Steps there have no length, so it does not matter what they hold.
  const column = max(min(nearestInt(sign > 0 ? plane : -plane - 3), volume.gridX), -4);
  const row = volume.rowBytes, slice = volume.sliceBytes, toLastRow = (addressIn(counts, 1) - 1) * row;
  let layerAt = rowAt(i32x4.extract_lane(first, 1), i32x4.extract_lane(first, 2)) + <usize>(column << 1);
  let high = i16x8.splat(i16.MIN_VALUE), low = i16x8.splat(i16.MAX_VALUE);
  for (let layers = i32x4.extract_lane(counts, 2); layers > 0; layers--, layerAt += slice) {
    // Two rows at a time, from both ends to the middle.
    for (let near = layerAt, far = layerAt + toLastRow; near <= far; near += row, far -= row) {
      const values = v128.load64_lane(far, v128.load64_zero(near), 1);
      const hidden = mayHide
        ? hiddenBelow16(v128.load32_lane(labelAddress(far), v128.load32_zero(labelAddress(near)), 1))
        : values;
      high = higher(high, values, hidden, mayHide);
      low = lower(low, values, hidden, mayHide);
    }
  }
  const nodes = asNodes(high, v128.not(low));
  return sign > 0 ? nodes : v128.shuffle<i32>(nodes, nodes, 3, 2, 1, 0);
}

/** The bounds of a beam's voxels on four planes from one on, as octree nodes. */
export function boundPlanes(voxels: VoxelBounds, plane: f32): v128 {
  const beam = voxels.beam, axis = beam.planes.axis;
  // Leaving hidden voxels out only makes the bounds tighter, so it is enough to ask about the middle.
  const mayHide = hasHidden() && (beam.functionsAt(beam.segmentAfter(plane + 3)) & HIDDEN_BIT) !== 0;
  if (axis === 0) return mayHide ? boundColumnPlanes(voxels, plane, true) : boundColumnPlanes(voxels, plane, false);
  return axis === 1 ? boundRowPlanes(voxels, plane, 1, 2, mayHide) : boundRowPlanes(voxels, plane, 2, 1, mayHide);
}
