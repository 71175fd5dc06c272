// A byte for each voxel, and what each byte means in the frame.
import { HIDDEN_BIT } from '../constants';
import { labels } from '../frame';

export const EVERY_FUNCTION = HIDDEN_BIT - 1;

@inline
export function functionBit(label: i32): i32 {
  return load<u8>(labels.functionBits + <usize>label);
}

/** Of sixteen labels at once, which must all be below 16. */
@inline
export function functionBitsBelow16(bytes: v128): v128 {
  return v128.swizzle(v128.load(labels.functionBits), bytes);
}

/**
 * A mask of those that are hidden among eight voxels, given their labels in the low bytes. It misses labels from 16 up.
 */
@inline
export function hiddenBelow16(bytes: v128): v128 {
  return i16x8.extend_low_i8x16_s(v128.swizzle(i8x16.eq(v128.load(labels.functionBits), i8x16.splat(0)), bytes));
}

@inline
export function lowestLabel(node: i32): i32 {
  return ~(node >> 16);
}

@inline
export function highestLabel(node: i32): i32 {
  return node & 0xffff;
}

/** No voxel of the node has a function outside this set. */
@inline
export function functionsOfNode(node: i32): i32 {
  const bit = functionBit(lowestLabel(node));
  const isAlike = highestLabel(node) <= <i32>load<u8>(labels.alikeUpTo + <usize>lowestLabel(node));
  return select<i32>(select<i32>(bit, HIDDEN_BIT, bit !== 0), labels.functions, isAlike);
}

@inline
export function isOneFunction(set: i32): bool {
  return set !== HIDDEN_BIT && (set & (set - 1)) === 0;
}
