// The labels at the eight corners of four cells, as two vectors of bytes: the near slice and the far one, with four
// corners in each lane. A side is the corners that pass some test. Its share of a position is the sum of their
// weights, and its value there is blended from them alone, so that no other label's voxels show through.
import { all, gatherApart, lerp } from '../lanes';
import { Sample } from '../rays/packet';
import { labelAddress, volume } from '../volume';
import { addressOf, Cells, pairsAt, WEIGHT_UNIT } from '../voxels/sampling';
import { functionBit, functionBitsBelow16 } from './labels';

/** A position belongs to the side that has at least this share of it. */
export const HALF: f32 = WEIGHT_UNIT / 2;

/** `layer` is 0 for the near slice, and 1 for the far one. */
@inline
export function labelsIn(cells: Cells, layer: usize): v128 {
  const offset = layer * (volume.sliceBytes >> 1), row = volume.rowBytes >> 1;
  const a = labelAddress(addressOf(cells, 0)) + offset, b = labelAddress(addressOf(cells, 1)) + offset;
  const c = labelAddress(addressOf(cells, 2)) + offset, d = labelAddress(addressOf(cells, 3)) + offset;
  return gatherApart(a, b, c, d, row);
}

@inline
export function areAll(near: v128, far: v128, byte: i32): bool {
  const bytes = i8x16.splat(<i8>byte);
  return !v128.any_true(v128.or(v128.xor(near, bytes), v128.xor(far, bytes)));
}

function lookUpEach(sample: Sample, near: v128, far: v128): void {
  const label = i8x16.extract_lane_u(near, 0);
  if (areAll(near, far, label)) {
    sample.nearBits = sample.farBits = i8x16.splat(<i8>functionBit(label));
    return;
  }
  sample.nearBits = near;
  sample.farBits = far;
  const firstAt = changetype<usize>(sample) + offsetof<Sample>('nearBits');
  for (let at = firstAt; at !== firstAt + 32; at += 4) {
    store<u8>(at, functionBit(load<u8>(at)));
    store<u8>(at, functionBit(load<u8>(at, 1)), 1);
    store<u8>(at, functionBit(load<u8>(at, 2)), 2);
    store<u8>(at, functionBit(load<u8>(at, 3)), 3);
  }
}

/** Gives a sample the function bits of its corners. */
@inline
export function readCorners(sample: Sample): void {
  const near = labelsIn(sample, 0), far = labelsIn(sample, 1);
  if (v128.any_true(v128.and(v128.or(near, far), i8x16.splat(-16)))) return lookUpEach(sample, near, far);
  sample.nearBits = functionBitsBelow16(near);
  sample.farBits = functionBitsBelow16(far);
}

/** The corners that have a function of the set. */
@inline
export function sideOf(bits: v128, set: i32): v128 {
  return i8x16.ne(v128.and(bits, i8x16.splat(<i8>set)), i8x16.splat(0));
}

@inline
function blendRow(pairs: v128, weights: v128, side: v128, y: i32): v128 {
  const mask =
    y === 0
      ? v128.shuffle<i8>(side, side, 0, 0, 1, 1, 4, 4, 5, 5, 8, 8, 9, 9, 12, 12, 13, 13)
      : v128.shuffle<i8>(side, side, 2, 2, 3, 3, 6, 6, 7, 7, 10, 10, 11, 11, 14, 14, 15, 15);
  return f32x4.convert_i32x4_s(i32x4.dot_i16x8_s(pairs, v128.and(weights, mask)));
}

@inline
function blendSlice(cells: Cells, first: v128, second: v128, side: v128): v128 {
  return lerp(blendRow(first, cells.weightsX, side, 0), blendRow(second, cells.weightsX, side, 1), cells.shareY);
}

/** From 0 to `WEIGHT_UNIT`. */
@inline
export function sharesOf(cells: Cells, near: v128, far: v128): v128 {
  const ones = i16x8.splat(1);
  return lerp(blendSlice(cells, ones, ones, near), blendSlice(cells, ones, ones, far), cells.shareZ);
}

/** Stored values times `WEIGHT_UNIT`. They mean nothing where the side has no share. */
@inline
export function valuesOf(cells: Cells, near: v128, far: v128, shares: v128): v128 {
  const a = addressOf(cells, 0), b = addressOf(cells, 1), c = addressOf(cells, 2), d = addressOf(cells, 3);
  const row = volume.rowBytes, slice = volume.sliceBytes;
  const nearSums = blendSlice(cells, pairsAt(a, b, c, d, 0), pairsAt(a, b, c, d, row), near);
  const farSums = blendSlice(cells, pairsAt(a, b, c, d, slice), pairsAt(a, b, c, d, slice + row), far);
  return f32x4.mul(lerp(nearSums, farSums, cells.shareZ), f32x4.div(all(WEIGHT_UNIT), f32x4.pmax(shares, all(1))));
}
