// Trilinear values and gradients, at four grid positions at a time.
// One 32-bit load fetches two neighbours in x, and one 16-bit dot product blends them.
import { rowBytes, sliceBytes, voxelsAt } from './grid';
import { addressIn, all, gather, highHalves, lerp, lowHalves, roundBiased, ROUNDER_BITS, zipLow } from './lanes';

/** The sum of a sample's 16-bit weights. Values and gradients come out multiplied by it. */
export const WEIGHT_UNIT: f32 = 16384;

export let gradientX = all(0);
export let gradientY = all(0);
export let gradientZ = all(0);

let rowSteps = all(0);
let sliceSteps = all(0);
/** The address of the grid's corner, less all that rounding adds to the cell numbers. */
let biasedCorner = all(0);

export function prepareSampling(): void {
  rowSteps = i32x4.splat(<i32>rowBytes);
  sliceSteps = i32x4.splat(<i32>sliceBytes);
  biasedCorner = i32x4.splat(<i32>voxelsAt - ROUNDER_BITS * (2 + <i32>rowBytes + <i32>sliceBytes));
}

@inline
function cellAddresses(cellX: v128, cellY: v128, cellZ: v128): v128 {
  const inRow = i32x4.add(biasedCorner, i32x4.shl(roundBiased(cellX), 1));
  return i32x4.add(inRow, i32x4.add(i32x4.mul(roundBiased(cellY), rowSteps), i32x4.mul(roundBiased(cellZ), sliceSteps)));
}

/** In each lane, the weights of the left and the right neighbour. */
@inline
function pairWeights(share: v128): v128 {
  const right = roundBiased(f32x4.mul(share, all(WEIGHT_UNIT)));
  return i32x4.add(i32x4.sub(i32x4.shl(right, 16), right), i32x4.splat(<i32>WEIGHT_UNIT + ROUNDER_BITS));
}

/** The weights times a share from 0 to 1. */
@inline
function partOf(weights: v128, share: v128): v128 {
  return i16x8.q15mulr_sat_s(weights, share);
}

@inline
function asFraction(share: v128): v128 {
  const bits = roundBiased(f32x4.mul(share, all(32767)));
  return v128.shuffle<i16>(bits, bits, 0, 0, 2, 2, 4, 4, 6, 6);
}

@inline
function pairsAt(a: usize, b: usize, c: usize, d: usize, offset: usize): v128 {
  return gather(a + offset, b + offset, c + offset, d + offset);
}

@inline
function blend(pairs: v128, weights: v128): v128 {
  return f32x4.convert_i32x4_s(i32x4.dot_i16x8_s(pairs, weights));
}

/** Stored values times `WEIGHT_UNIT`. */
@inline
export function valuesAt(x: v128, y: v128, z: v128): v128 {
  const cellX = f32x4.floor(x), cellY = f32x4.floor(y), cellZ = f32x4.floor(z);
  const cells = cellAddresses(cellX, cellY, cellZ);
  const a = addressIn(cells, 0), b = addressIn(cells, 1), c = addressIn(cells, 2), d = addressIn(cells, 3);
  const row = rowBytes, slice = sliceBytes;
  const weights = pairWeights(f32x4.sub(x, cellX));
  const shareY = f32x4.sub(y, cellY);
  const near = lerp(blend(gather(a, b, c, d), weights), blend(pairsAt(a, b, c, d, row), weights), shareY);
  const far = lerp(blend(pairsAt(a, b, c, d, slice), weights), blend(pairsAt(a, b, c, d, slice + row), weights), shareY);
  return lerp(near, far, f32x4.sub(z, cellZ));
}

let sumX = all(0);

@inline
function weightedDifference(ahead: v128, behind: v128, weights: v128): v128 {
  return i32x4.sub(i32x4.dot_i16x8_s(ahead, weights), i32x4.dot_i16x8_s(behind, weights));
}

/**
 * Sets the gradient: the trilinear blend of the central differences at the cell's corners, in stored values a voxel.
 * It is summed in integers, so it is exactly 0 where the volume is flat.
 */
@inline
export function sampleGradients(x: v128, y: v128, z: v128): void {
  const cellX = f32x4.floor(x), cellY = f32x4.floor(y), cellZ = f32x4.floor(z);
  const cells = cellAddresses(cellX, cellY, cellZ);
  const a = addressIn(cells, 0), b = addressIn(cells, 1), c = addressIn(cells, 2), d = addressIn(cells, 3);
  const row = rowBytes, slice = sliceBytes;

  // The four rows of a cell are named by their y and z.
  const weights = pairWeights(f32x4.sub(x, cellX));
  const shareY = asFraction(f32x4.sub(y, cellY));
  const far = partOf(weights, asFraction(f32x4.sub(z, cellZ)));
  const near = i16x8.sub(weights, far);
  const weights10 = partOf(near, shareY), weights00 = i16x8.sub(near, weights10);
  const weights11 = partOf(far, shareY), weights01 = i16x8.sub(far, weights11);

  sumX = all(0);
  const pairs00 = crossRow(a, b, c, d, 0, weights00);
  const pairs10 = crossRow(a, b, c, d, row, weights10);
  const pairs01 = crossRow(a, b, c, d, slice, weights01);
  const pairs11 = crossRow(a, b, c, d, slice + row, weights11);
  gradientX = f32x4.convert_i32x4_s(sumX);
  gradientY = sumOfFour(
    weightedDifference(pairs10, pairsAt(a, b, c, d, -row), weights00),
    weightedDifference(pairsAt(a, b, c, d, 2 * row), pairs00, weights10),
    weightedDifference(pairs11, pairsAt(a, b, c, d, slice - row), weights01),
    weightedDifference(pairsAt(a, b, c, d, slice + 2 * row), pairs01, weights11),
  );
  gradientZ = sumOfFour(
    weightedDifference(pairs01, pairsAt(a, b, c, d, -slice), weights00),
    weightedDifference(pairs11, pairsAt(a, b, c, d, row - slice), weights10),
    weightedDifference(pairsAt(a, b, c, d, 2 * slice), pairs00, weights01),
    weightedDifference(pairsAt(a, b, c, d, 2 * slice + row), pairs10, weights11),
  );
}

@inline
function sumOfFour(a: v128, b: v128, c: v128, d: v128): v128 {
  return f32x4.convert_i32x4_s(i32x4.add(i32x4.add(a, b), i32x4.add(c, d)));
}

/** Loads four voxels of one row of each cell, adds their differences in x to `sumX`, and returns the middle two. */
@inline
function crossRow(a: usize, b: usize, c: usize, d: usize, offset: usize, weights: v128): v128 {
  const from = offset - 2;
  const first = zipLow(v128.load64_zero(a + from), v128.load64_zero(b + from));
  const second = zipLow(v128.load64_zero(c + from), v128.load64_zero(d + from));
  const left = lowHalves(first, second), right = highHalves(first, second);
  sumX = i32x4.add(sumX, weightedDifference(right, left, weights));
  return v128.or(i32x4.shr_u(left, 16), i32x4.shl(right, 16));
}
