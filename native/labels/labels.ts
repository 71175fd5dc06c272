// A byte for each voxel, and what each byte means; server/rendering/scene/labelling.ts says so for a frame.
import { HIDDEN_BIT, LABEL_ENTRIES } from '../constants';
import { reserve } from '../scratch';
import { voxelsAt } from '../voxels/grid';

export const EVERY_FUNCTION = HIDDEN_BIT - 1;

export let hasLabels = false;
export let hasHidden = false;
/** From a node of the octree of values to its twin, which holds the lowest and the highest label. */
export let toLabelNodes: usize = 0;

let labelOfAddressZero: usize = 0;
export let setOfAll = 0;
let bitsAt: usize = 0;
let alikeUpToAt: usize = 0;

/** `set` is that of the whole volume. */
export function setLabels(labelsAt: usize, nodeOffset: usize, set: i32): void {
  hasLabels = true;
  hasHidden = (set & HIDDEN_BIT) !== 0;
  labelOfAddressZero = labelsAt - (voxelsAt >> 1);
  toLabelNodes = nodeOffset;
  setOfAll = set;
}

/** For each label, the bit of its function, or 0 if it is hidden. */
export function reserveFunctionBits(): usize {
  return (bitsAt = reserve(LABEL_ENTRIES));
}

/** For each label, the highest one up to which all that are in use have the same bit. */
export function reserveAlikeUpTo(): usize {
  return (alikeUpToAt = reserve(LABEL_ENTRIES));
}

@inline
export function labelAddress(voxelAt: usize): usize {
  return labelOfAddressZero + (voxelAt >> 1);
}

@inline
export function functionBit(label: i32): i32 {
  return load<u8>(bitsAt + <usize>label);
}

/** Of sixteen labels at once, which must all be below 16. */
@inline
export function functionBitsBelow16(labels: v128): v128 {
  return v128.swizzle(v128.load(bitsAt), labels);
}

/** A mask of those that are hidden among eight voxels, given their labels in the low bytes. It misses labels from 16 up. */
@inline
export function hiddenBelow16(labels: v128): v128 {
  return i16x8.extend_low_i8x16_s(v128.swizzle(i8x16.eq(v128.load(bitsAt), i8x16.splat(0)), labels));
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
export function setOfNode(node: i32): i32 {
  const bit = functionBit(lowestLabel(node));
  const isAlike = highestLabel(node) <= <i32>load<u8>(alikeUpToAt + <usize>lowestLabel(node));
  return select<i32>(select<i32>(bit, HIDDEN_BIT, bit !== 0), setOfAll, isAlike);
}

@inline
export function isOneFunction(set: i32): bool {
  return set !== HIDDEN_BIT && (set & (set - 1)) === 0;
}

/** Eight labels in a row are mostly those that came before. */
let lastEight: u64 = 0;
let lastHidden = i16x8.splat(0);

function hiddenAmong(eight: u64): v128 {
  let bits: u64 = 0;
  for (let shift: u64 = 0; shift < 64; shift += 8) bits |= <u64>functionBit(<i32>(eight >> shift) & 0xff) << shift;
  return i16x8.eq(i16x8.extend_low_i8x16_u(i64x2.splat(bits)), i16x8.splat(0));
}

/** Call once the bits are in place, before `hiddenOfEight`. */
export function prepareHidden(): void {
  lastHidden = hiddenAmong((lastEight = 0));
}

/** A mask of those that are hidden among eight voxels in a row. */
@inline
export function hiddenOfEight(voxelAt: usize): v128 {
  const eight = load<u64>(labelAddress(voxelAt));
  if (eight !== lastEight) lastHidden = hiddenAmong((lastEight = eight));
  return lastHidden;
}
