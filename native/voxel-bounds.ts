// The lowest and highest voxel that a box of positions can blend. It is tighter than the octree's answer, and is
// worth its cost where many rays share it.
import { gridHigh, gridLow, rowAt, rowBytes, sliceBytes } from './grid';
import { all, clamp, highestLane, roundToInts } from './lanes';

/** A row of the box must fit into one vector. */
const WIDEST_HALF_SIZE: f32 = 3;

let halfSizes = all(0);
/** The most rows and slices that such a box can touch. Loops of one length are not mispredicted. */
let rowCount = 0;
let sliceCount = 0;

/** Sets the size of the boxes to come. False if they would be too large. */
@inline
export function sizeBoxes(halves: v128): bool {
  const counts = roundToInts(f32x4.ceil(f32x4.add(halves, halves)));
  halfSizes = halves;
  rowCount = i32x4.extract_lane(counts, 1) + 2;
  sliceCount = i32x4.extract_lane(counts, 2) + 2;
  return highestLane(halves) <= WIDEST_HALF_SIZE;
}

@inline
function cellsAt(positions: v128): v128 {
  return roundToInts(f32x4.floor(clamp(positions, gridLow, gridHigh)));
}

/** The bounds of the box around a position, as an octree node. */
export function boundBox(middle: v128): i32 {
  const first = cellsAt(f32x4.sub(middle, halfSizes));
  const spans = i32x4.add(i32x4.sub(cellsAt(f32x4.add(middle, halfSizes)), first), i32x4.splat(1));
  const row = rowBytes, slice = sliceBytes, rows = rowCount;
  const lastRow = <usize>i32x4.extract_lane(spans, 1) * row, lastSlice = <usize>i32x4.extract_lane(spans, 2) * slice;
  const corner = rowAt(i32x4.extract_lane(first, 1), i32x4.extract_lane(first, 2)) + (<usize>i32x4.extract_lane(first, 0) << 1);
  let low = v128.load(corner), high = low;
  for (let z = sliceCount, sliceOffset: usize = 0; z > 0; z--, sliceOffset += slice) {
    const at = corner + min(sliceOffset, lastSlice);
    let sliceLow = v128.load(at), sliceHigh = sliceLow;
    for (let y = rows - 1, rowOffset = row; y > 0; y--, rowOffset += row) {
      const voxels = v128.load(at + min(rowOffset, lastRow));
      sliceLow = i16x8.min_s(sliceLow, voxels);
      sliceHigh = i16x8.max_s(sliceHigh, voxels);
    }
    low = i16x8.min_s(low, sliceLow);
    high = i16x8.max_s(high, sliceHigh);
  }
  const isBeyond = i16x8.gt_s(i16x8(0, 1, 2, 3, 4, 5, 6, 7), i16x8.splat(<i16>i32x4.extract_lane(spans, 0)));
  const nothing = i16x8.splat(i16.MIN_VALUE);
  high = v128.bitselect(nothing, high, isBeyond);
  low = v128.bitselect(nothing, v128.not(low), isBeyond);
  let nodes = i16x8.max_s(v128.shuffle<i16>(high, low, 0, 8, 1, 9, 2, 10, 3, 11), v128.shuffle<i16>(high, low, 4, 12, 5, 13, 6, 14, 7, 15));
  nodes = i16x8.max_s(nodes, v128.shuffle<i32>(nodes, nodes, 2, 3, 0, 1));
  return i32x4.extract_lane(i16x8.max_s(nodes, v128.shuffle<i32>(nodes, nodes, 1, 0, 3, 2)), 0);
}
