// Builds the octrees of octree.ts, a row of nodes at a time. First each column gets a node that bounds all that the row
// covers in y and z, and then columns are joined.
import {
  LEAF_CELLS,
  LEAF_SHIFT,
  LEAVES_OF_LABELS,
  LEAVES_OF_VALUES,
  LEAVES_OF_VISIBLE,
  NODE_BYTES,
} from '../constants';
import { OctreeBuild } from '../description';
import { Bytes } from '../records';
import { borrow } from '../scratch';
import { labelAddress, rowAt, volume } from '../volume';
import { LEAF_REACH, levelAt, nodesAlong } from './octree';

/** A mask of those that are hidden among eight labels. */
function hiddenAmong(eight: u64, visible: Bytes): v128 {
  let bytes: u64 = 0;
  for (let shift: u64 = 0; shift < 64; shift += 8) {
    bytes |= <u64>load<u8>(visible + (<usize>(eight >> shift) & 0xff)) << shift;
  }
  return i16x8.eq(i16x8.extend_low_i8x16_u(i64x2.splat(bytes)), i16x8.splat(0));
}

@inline
function boundVoxelColumns(columnsAt: usize, nodeY: i32, nodeZ: i32, kind: i32, visible: Bytes = 0): void {
  const firstY = max((nodeY << LEAF_SHIFT) - LEAF_REACH, 0);
  const lastY = min(((nodeY + 1) << LEAF_SHIFT) + LEAF_REACH, volume.gridY - 1);
  const firstZ = max((nodeZ << LEAF_SHIFT) - LEAF_REACH, 0);
  const lastZ = min(((nodeZ + 1) << LEAF_SHIFT) + LEAF_REACH, volume.gridZ - 1);
  const row = volume.rowBytes;
  // Eight labels in a row are mostly those that came before.
  let eight: u64 = 0, hidden = kind === LEAVES_OF_VISIBLE ? hiddenAmong(0, visible) : i16x8.splat(0);
  for (let x: usize = 0; x < row; x += 16) {
    let low = i16x8.splat(i16.MAX_VALUE);
    let high = i16x8.splat(i16.MIN_VALUE);
    for (let z = firstZ; z <= lastZ; z++) {
      let at = rowAt(firstY, z) + x;
      for (let y = firstY; y <= lastY; y++, at += row) {
        const voxels = kind === LEAVES_OF_LABELS ? v128.load8x8_u(labelAddress(at)) : v128.load(at);
        if (kind === LEAVES_OF_VISIBLE && load<u64>(labelAddress(at)) !== eight) {
          hidden = hiddenAmong((eight = load<u64>(labelAddress(at))), visible);
        }
        low = i16x8.min_s(low, kind === LEAVES_OF_VISIBLE ? v128.bitselect(low, voxels, hidden) : voxels);
        high = i16x8.max_s(high, kind === LEAVES_OF_VISIBLE ? v128.bitselect(high, voxels, hidden) : voxels);
      }
    }
    low = v128.not(low);
    v128.store(columnsAt + 2 * x, v128.shuffle<i16>(high, low, 0, 8, 1, 9, 2, 10, 3, 11));
    v128.store(columnsAt + 2 * x, v128.shuffle<i16>(high, low, 4, 12, 5, 13, 6, 14, 7, 15), 16);
  }
}

function boundChildColumns(columnsAt: usize, childrenAt: usize, level: i32, nodeY: i32, nodeZ: i32): void {
  const childrenY = nodesAlong(volume.gridY, level - 1), childrenZ = nodesAlong(volume.gridZ, level - 1);
  const childRowBytes = <usize>(nodesAlong(volume.gridX, level - 1) * NODE_BYTES);
  // The last vector of a row runs on into the next. What it finds there lands in columns that are never read.
  for (let x: usize = 0; x < childRowBytes; x += 16) {
    let nodes = i16x8.splat(i16.MIN_VALUE);
    for (let z = max(2 * nodeZ - 1, 0); z <= min(2 * nodeZ + 2, childrenZ - 1); z++) {
      for (let y = max(2 * nodeY - 1, 0); y <= min(2 * nodeY + 2, childrenY - 1); y++) {
        nodes = i16x8.max_s(nodes, v128.load(childrenAt + <usize>(z * childrenY + y) * childRowBytes + x));
      }
    }
    v128.store(columnsAt + x, nodes);
  }
}

/** Node n joins the columns from `n · stride - before` to `n · stride + after`. */
function joinColumns(
  columnsAt: usize,
  nodesAt: usize,
  nodeCount: i32,
  columnCount: i32,
  stride: i32,
  before: i32,
  after: i32,
): void {
  for (let n = 0; n < nodeCount; n++) {
    let node = i16x8.splat(i16.MIN_VALUE);
    const last = min(n * stride + after, columnCount - 1);
    for (let column = max(n * stride - before, 0); column <= last; column++) {
      node = i16x8.max_s(node, v128.load32_zero(columnsAt + <usize>(column * NODE_BYTES)));
    }
    v128.store32_lane(nodesAt + <usize>(n * NODE_BYTES), node, 0);
  }
}

/** Builds the nodes of one z. The level below must be complete. */
export function buildOctreeLayer(buildAt: usize, level: i32, nodeZ: i32): void {
  const build = changetype<OctreeBuild>(buildAt);
  const leaves = build.leaves;
  const toNodes = leaves === LEAVES_OF_LABELS ? volume.toLabelNodes : 0;
  const columnsAt = borrow(2 * <i32>volume.rowBytes);
  const countX = nodesAlong(volume.gridX, level), countY = nodesAlong(volume.gridY, level);
  for (let nodeY = 0; nodeY < countY; nodeY++) {
    const nodesAt = levelAt(level) + toNodes + <usize>((nodeZ * countY + nodeY) * countX * NODE_BYTES);
    if (level === 0) {
      // A constant kind gives each its own loop.
      if (leaves === LEAVES_OF_VALUES) boundVoxelColumns(columnsAt, nodeY, nodeZ, LEAVES_OF_VALUES);
      else if (leaves === LEAVES_OF_LABELS) boundVoxelColumns(columnsAt, nodeY, nodeZ, LEAVES_OF_LABELS);
      else boundVoxelColumns(columnsAt, nodeY, nodeZ, LEAVES_OF_VISIBLE, build.visible);
      joinColumns(columnsAt, nodesAt, countX, volume.gridX, LEAF_CELLS, LEAF_REACH, LEAF_CELLS + LEAF_REACH);
    } else {
      boundChildColumns(columnsAt, levelAt(level - 1) + toNodes, level, nodeY, nodeZ);
      joinColumns(columnsAt, nodesAt, countX, nodesAlong(volume.gridX, level - 1), 2, 1, 2);
    }
  }
}
