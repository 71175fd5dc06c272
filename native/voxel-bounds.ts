// The lowest and highest voxel that a box of positions can blend. It is tighter than the octree's answer, and is
// worth its cost where many rays share it.
import { cellsAt, rowAt, rowBytes, sliceBytes } from './grid';
import { addressIn, spread } from './lanes';

/** A box this size touches at most eight voxels along an axis, which is one vector. */
export const WIDEST_HALF_SIZE: f32 = 3;

/** The bounds of the box around a position, as an octree node. */
@inline
export function boundBox(middle: v128, halfSizes: v128): i32 {
  const first = cellsAt(f32x4.sub(middle, halfSizes));
  const spans = i32x4.add(i32x4.sub(cellsAt(f32x4.add(middle, halfSizes)), first), i32x4.splat(1));
  // Six or eight rows, the last repeated as needed: a loop of varying length would be mispredicted.
  const isTall = f32x4.extract_lane(halfSizes, 1) > 2;
  const further = i32x4.mul(i32x4.min_s(spread(spans, 1), i32x4(2, 3, 4, 5)), i32x4.splat(<i32>rowBytes));
  const row1 = rowBytes, row2 = addressIn(further, 0), row3 = addressIn(further, 1), row4 = addressIn(further, 2), row5 = addressIn(further, 3);
  const lastRow = addressIn(spans, 1) * row1;
  let at = rowAt(i32x4.extract_lane(first, 1), i32x4.extract_lane(first, 2)) + (addressIn(first, 0) << 1);
  let low = v128.load(at), high = low;
  for (let slices = i32x4.extract_lane(spans, 2), slice = sliceBytes; slices >= 0; slices--, at += slice) {
    const a = v128.load(at), b = v128.load(at + row1), c = v128.load(at + row2);
    const d = v128.load(at + row3), e = v128.load(at + row4), f = v128.load(at + row5);
    low = i16x8.min_s(low, i16x8.min_s(i16x8.min_s(i16x8.min_s(a, b), c), i16x8.min_s(i16x8.min_s(d, e), f)));
    high = i16x8.max_s(high, i16x8.max_s(i16x8.max_s(i16x8.max_s(a, b), c), i16x8.max_s(i16x8.max_s(d, e), f)));
    if (!isTall) continue;
    const g = v128.load(at + lastRow - row1), h = v128.load(at + lastRow);
    low = i16x8.min_s(low, i16x8.min_s(g, h));
    high = i16x8.max_s(high, i16x8.max_s(g, h));
  }
  const isBeyond = i16x8.gt_s(i16x8(0, 1, 2, 3, 4, 5, 6, 7), i16x8.splat(<i16>i32x4.extract_lane(spans, 0)));
  const nothing = i16x8.splat(i16.MIN_VALUE);
  high = v128.bitselect(nothing, high, isBeyond);
  low = v128.bitselect(nothing, v128.not(low), isBeyond);
  let nodes = i16x8.max_s(v128.shuffle<i16>(high, low, 0, 8, 1, 9, 2, 10, 3, 11), v128.shuffle<i16>(high, low, 4, 12, 5, 13, 6, 14, 7, 15));
  nodes = i16x8.max_s(nodes, v128.shuffle<i32>(nodes, nodes, 2, 3, 0, 1));
  return i32x4.extract_lane(i16x8.max_s(nodes, v128.shuffle<i32>(nodes, nodes, 1, 0, 3, 2)), 0);
}
