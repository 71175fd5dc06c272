// The ways to find a value between voxels other than the trilinear one.
import { CUBIC, NEAREST } from '../constants';
import { frame } from '../frame';
import { all, clamp, highHalves, lowHalves, mulAdd, roundToInts } from '../lanes';
import { volume } from '../volume';
import { addressOf, Cells, quadsAt, valuesIn, WEIGHT_UNIT } from './sampling';

/** Moves located positions on to their nearest voxels. */
@inline
export function snap(cells: Cells): void {
  const isRight = i32x4.ge_s(i32x4.shr_u(cells.weightsX, 16), i32x4.splat(<i32>WEIGHT_UNIT / 2));
  cells.weightsX = v128.bitselect(i32x4.splat(<i32>WEIGHT_UNIT << 16), i32x4.splat(<i32>WEIGHT_UNIT), isRight);
  cells.shareY = v128.and(all(1), f32x4.ge(cells.shareY, all(0.5)));
  cells.shareZ = v128.and(all(1), f32x4.ge(cells.shareZ, all(0.5)));
}

/** The Catmull-Rom weight of the voxel `tap` steps from the cell's first: -1, 0, 1 or 2. */
@inline
function cubicWeights(tap: i32, shares: v128): v128 {
  const toward = tap > 0 ? f32x4.sub(all(1), shares) : shares;
  if (tap === 0 || tap === 1) return mulAdd(f32x4.mul(toward, toward), mulAdd(toward, all(1.5), all(-2.5)), all(1));
  const rest = f32x4.sub(all(1), toward);
  return f32x4.mul(f32x4.mul(toward, all(-0.5)), f32x4.mul(rest, rest));
}

@inline
function wholeWeights(tap: i32, shares: v128): v128 {
  return roundToInts(f32x4.mul(cubicWeights(tap, shares), all(WEIGHT_UNIT)));
}

@inline
function asPairs(first: v128, second: v128): v128 {
  return v128.or(v128.and(first, i32x4.splat(0xffff)), i32x4.shl(second, 16));
}

function cubicValuesIn(cells: Cells): v128 {
  const a = addressOf(cells, 0), b = addressOf(cells, 1), c = addressOf(cells, 2), d = addressOf(cells, 3);
  const shareX = f32x4.div(f32x4.convert_i32x4_s(i32x4.shr_u(cells.weightsX, 16)), all(WEIGHT_UNIT));
  const before = wholeWeights(-1, shareX), second = wholeWeights(1, shareX), beyond = wholeWeights(2, shareX);
  const first = i32x4.sub(i32x4.splat(<i32>WEIGHT_UNIT), i32x4.add(before, i32x4.add(second, beyond)));
  const leftWeights = asPairs(before, first), rightWeights = asPairs(second, beyond);
  let values = all(0);
  for (let z = -1; z <= 2; z++) {
    let inSlice = all(0);
    for (let y = -1; y <= 2; y++) {
      const offset = <usize>z * volume.sliceBytes + <usize>y * volume.rowBytes - 2;
      const ab = quadsAt(a, b, offset), cd = quadsAt(c, d, offset);
      const inRow = i32x4.add(
        i32x4.dot_i16x8_s(lowHalves(ab, cd), leftWeights),
        i32x4.dot_i16x8_s(highHalves(ab, cd), rightWeights),
      );
      inSlice = mulAdd(f32x4.convert_i32x4_s(inRow), cubicWeights(y, cells.shareY), inSlice);
    }
    values = mulAdd(inSlice, cubicWeights(z, cells.shareZ), values);
  }
  return clamp(values, frame.lowestSample, frame.highestSample);
}

/** As `valuesIn`, by the frame's interpolation. */
@inline
export function interpolate(cells: Cells): v128 {
  if (frame.interpolation === CUBIC) return cubicValuesIn(cells);
  if (frame.interpolation === NEAREST) snap(cells);
  return valuesIn(cells, volume.rowBytes, volume.sliceBytes);
}
