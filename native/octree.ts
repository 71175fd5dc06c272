// A min/max octree, stored as one dense grid of nodes for each level, leaves first.
// A node is two 16-bit numbers, the maximum and the complement of the minimum, so one vector maximum joins nodes.
import { BORDER, LEAF_CELLS, LEAF_SHIFT, NODE_BYTES } from './constants';
import { gridX, gridY, gridZ, rowAt, rowBytes } from './grid';
import { reserve } from './scratch';

let leavesAt: usize = 0;
/** For each x, the node of one row of leaves' column of voxels. */
let columnsAt: usize = 0;

export function setOctree(at: usize): void {
  leavesAt = at;
}

@inline
export function nodesAlong(gridVoxels: i32, level: i32): i32 {
  return ((gridVoxels - BORDER - 1) >> (LEAF_SHIFT + level)) + 1;
}

export function levelAt(level: i32): usize {
  let at = leavesAt;
  for (let below = 0; below < level; below++) {
    at += <usize>(nodesAlong(gridX, below) * nodesAlong(gridY, below) * nodesAlong(gridZ, below) * NODE_BYTES);
  }
  return at;
}

function boundColumns(firstY: i32, firstZ: i32): void {
  const lastY = min(firstY + LEAF_CELLS, gridY - 1);
  const lastZ = min(firstZ + LEAF_CELLS, gridZ - 1);
  for (let x: usize = 0; x < rowBytes; x += 16) {
    let low = i16x8.splat(i16.MAX_VALUE);
    let high = i16x8.splat(i16.MIN_VALUE);
    for (let z = firstZ; z <= lastZ; z++) {
      let at = rowAt(firstY, z) + x;
      for (let y = firstY; y <= lastY; y++, at += rowBytes) {
        const voxels = v128.load(at);
        low = i16x8.min_s(low, voxels);
        high = i16x8.max_s(high, voxels);
      }
    }
    low = v128.not(low);
    v128.store(columnsAt + 2 * x, v128.shuffle<i16>(high, low, 0, 8, 1, 9, 2, 10, 3, 11));
    v128.store(columnsAt + 2 * x, v128.shuffle<i16>(high, low, 4, 12, 5, 13, 6, 14, 7, 15), 16);
  }
}

function buildLeafLayer(layer: i32): void {
  if (columnsAt === 0) columnsAt = reserve(2 * <i32>rowBytes);
  const countX = nodesAlong(gridX, 0);
  const countY = nodesAlong(gridY, 0);
  let nodeAt = leavesAt + <usize>(layer * countY * countX * NODE_BYTES);
  for (let y = 0; y < countY; y++) {
    boundColumns(y << LEAF_SHIFT, layer << LEAF_SHIFT);
    for (let x = 0; x < countX; x++, nodeAt += NODE_BYTES) {
      let node = i16x8.splat(i16.MIN_VALUE);
      const last = min((x + 1) << LEAF_SHIFT, gridX - 1);
      for (let column = x << LEAF_SHIFT; column <= last; column++) {
        node = i16x8.max_s(node, v128.load32_zero(columnsAt + <usize>(column * NODE_BYTES)));
      }
      v128.store32_lane(nodeAt, node, 0);
    }
  }
}

function buildInnerLayer(level: i32, layer: i32): void {
  const childrenAt = levelAt(level - 1);
  const childrenX = nodesAlong(gridX, level - 1);
  const childrenY = nodesAlong(gridY, level - 1);
  const childrenZ = nodesAlong(gridZ, level - 1);
  const countX = nodesAlong(gridX, level);
  const countY = nodesAlong(gridY, level);
  let nodeAt = levelAt(level) + <usize>(layer * countY * countX * NODE_BYTES);
  for (let y = 0; y < countY; y++) {
    for (let x = 0; x < countX; x++, nodeAt += NODE_BYTES) {
      let node = i16x8.splat(i16.MIN_VALUE);
      for (let child = 0; child < 8; child++) {
        const childX = min(2 * x + (child & 1), childrenX - 1);
        const childY = min(2 * y + ((child >> 1) & 1), childrenY - 1);
        const childZ = min(2 * layer + (child >> 2), childrenZ - 1);
        const index = (childZ * childrenY + childY) * childrenX + childX;
        node = i16x8.max_s(node, v128.load32_zero(childrenAt + <usize>(index * NODE_BYTES)));
      }
      v128.store32_lane(nodeAt, node, 0);
    }
  }
}

/** Builds the nodes of one z. The level below must be complete. */
export function buildOctreeLayer(level: i32, layer: i32): void {
  if (level === 0) buildLeafLayer(layer);
  else buildInnerLayer(level, layer);
}
