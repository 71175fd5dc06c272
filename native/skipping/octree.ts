// A loose min/max octree, stored as one dense grid of nodes for each level, leaves first.
// Loose: a node also bounds the values up to its level's reach outside it. So one look-up at the middle of a stretch
// of a beam of rays bounds all of that stretch, wherever it lies.
// A node is two 16-bit numbers, the maximum and the complement of the minimum, so one vector maximum joins nodes.
import { BORDER, LEAF_CELLS, LEAF_SHIFT, NODE_BYTES } from '../constants';
import { volume } from '../volume';

export const LEAF_REACH = 3;

@inline
export function nodesAlong(gridVoxels: i32, level: i32): i32 {
  return ((gridVoxels - BORDER - 1) >> (LEAF_SHIFT + level)) + 1;
}

export function levelAt(level: i32): usize {
  let at = volume.octreeAt;
  for (let below = 0; below < level; below++) {
    at += <usize>(
      (nodesAlong(volume.gridX, below) * nodesAlong(volume.gridY, below) * nodesAlong(volume.gridZ, below) * NODE_BYTES)
    );
  }
  return at;
}

/** In voxels. A parent joins its eight children and their neighbours, so it reaches a child's width further. */
@inline
export function reachOf(level: i32): f32 {
  return <f32>(LEAF_REACH + (LEAF_CELLS << level) - LEAF_CELLS);
}

/** The finest level with this reach, or the root. */
export function levelReaching(voxels: f32): i32 {
  const longest = max(volume.gridX, max(volume.gridY, volume.gridZ));
  let level = 0;
  while (reachOf(level) < voxels && nodesAlong(longest, level) > 1) level++;
  return level;
}

@inline
export function maximaOf(nodes: v128): v128 {
  return f32x4.convert_i32x4_s(i32x4.shr_s(i32x4.shl(nodes, 16), 16));
}

@inline
export function minimaOf(nodes: v128): v128 {
  return f32x4.convert_i32x4_s(v128.not(i32x4.shr_s(nodes, 16)));
}

/** A tricubic value can lie beyond its voxels by up to (1.25³ - 1) / 2 of their range, which is just under half. */
@inline
export function widenedForCubic(nodes: v128): v128 {
  const halves = i16x8.shr_s(nodes, 1);
  const halfRanges = i16x8.add(halves, v128.shuffle<i16>(halves, halves, 1, 0, 3, 2, 5, 4, 7, 6));
  return i16x8.add_sat_s(nodes, i16x8.add_sat_s(halfRanges, i16x8.splat(2)));
}
