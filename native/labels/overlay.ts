// Labels over slices. A pixel takes the label that has the largest share of it, which gives smooth outlines.
import { LEAF_CELLS, NODE_BYTES } from '../constants';
import { camera, labels } from '../frame';
import { FourPixels } from '../grey/four-pixels';
import { all, gatherAt, highestLane, mulAdd, roundToInts } from '../lanes';
import { after } from '../records';
import { create } from '../scratch';
import { levelAt, levelReaching, nodesAlong } from '../skipping/octree';
import { positionInside, volume } from '../volume';
import { areAll, HALF, labelsIn, sharesOf } from './corners';
import { highestLabel, lowestLabel } from './labels';

/** One node of the octree answers for this many pixels in a row. */
const RUN_PIXELS = 16;

/** The level of the octree of labels that reaches along such a run. */
@unmanaged
export class Overlay {
  nodesPerVoxel: v128;
  nodeSteps: v128;
  nodesAt: usize;
}

export function createOverlay(): Overlay {
  const level = levelReaching(highestLane(f32x4.abs(camera.origin.perColumn)) * <f32>(RUN_PIXELS / 2));
  const overlay = create<Overlay>(), rowBytes = nodesAlong(volume.gridX, level) * NODE_BYTES;
  overlay.nodesAt = levelAt(level) + volume.toLabelNodes;
  overlay.nodesPerVoxel = all(<f32>1 / <f32>(LEAF_CELLS << level));
  overlay.nodeSteps = i32x4(NODE_BYTES, rowBytes, rowBytes * nodesAlong(volume.gridY, level), 0);
  return overlay;
}

@inline
function nodeAt(overlay: Overlay, position: v128): i32 {
  const numbers = roundToInts(f32x4.floor(f32x4.mul(positionInside(position), overlay.nodesPerVoxel)));
  const offsets = i32x4.mul(numbers, overlay.nodeSteps);
  return load<i32>(
    overlay.nodesAt +
      <usize>(i32x4.extract_lane(offsets, 0) + i32x4.extract_lane(offsets, 1) + i32x4.extract_lane(offsets, 2)),
  );
}

@inline
function colorOf(label: i32): u32 {
  return load<u32>(labels.overlayColors + (<usize>label << 2));
}

/** Tries the label of each corner in turn, but for one that was tried just before. */
function commonestLabels(four: FourPixels, near: v128, far: v128): v128 {
  let best = all(0), bestShares = all(0), tried = i32x4.splat(-1);
  for (let corner = 0; corner < 8; corner++) {
    const own = v128.and(i32x4.shr_u(corner < 4 ? near : far, 8 * (corner & 3)), i32x4.splat(0xff));
    if (!v128.any_true(v128.xor(own, tried))) continue;
    tried = own;
    const bytes = v128.shuffle<i8>(own, own, 0, 0, 0, 0, 4, 4, 4, 4, 8, 8, 8, 8, 12, 12, 12, 12);
    const shares = sharesOf(four, i8x16.eq(near, bytes), i8x16.eq(far, bytes));
    best = v128.bitselect(own, best, f32x4.gt(shares, bestShares));
    bestShares = f32x4.pmax(bestShares, shares);
    if (i32x4.all_true(f32x4.gt(bestShares, all(HALF)))) break;
  }
  return best;
}

@inline
function colorsIn(four: FourPixels): v128 {
  const near = labelsIn(four, 0), far = labelsIn(four, 1), label = i8x16.extract_lane_u(near, 0);
  if (areAll(near, far, label)) return i32x4.splat(colorOf(label));
  return gatherAt(i32x4.add(i32x4.splat(<i32>labels.overlayColors), i32x4.shl(commonestLabels(four, near, far), 2)));
}

/** Each of 16-bit channels moves towards its colour by an opacity from 0 to 255. */
@inline
function mixed(levels: v128, colors: v128, opacities: v128): v128 {
  const fractions = v128.or(i16x8.shl(opacities, 7), i16x8.shr_u(opacities, 1));
  return i16x8.add(levels, i16x8.q15mulr_sat_s(i16x8.sub(colors, levels), fractions));
}

@inline
function blendInto(pixelsAt: usize, colors: v128): void {
  const pixels = v128.load(pixelsAt);
  const opacities = i8x16.swizzle(colors, i8x16(3, 3, 3, -1, 7, 7, 7, -1, 11, 11, 11, -1, 15, 15, 15, -1));
  const low = mixed(
    i16x8.extend_low_i8x16_u(pixels),
    i16x8.extend_low_i8x16_u(colors),
    i16x8.extend_low_i8x16_u(opacities),
  );
  const high = mixed(
    i16x8.extend_high_i8x16_u(pixels),
    i16x8.extend_high_i8x16_u(colors),
    i16x8.extend_high_i8x16_u(opacities),
  );
  v128.store(pixelsAt, i8x16.narrow_i16x8_u(low, high));
}

/** `start` is the grid position of the row's first pixel. */
export function overlayRow(overlay: Overlay, pixelsAt: usize, start: v128, first: FourPixels, width: i32): void {
  for (let column = 0; column < width; column += RUN_PIXELS) {
    const node = nodeAt(overlay, mulAdd(camera.origin.perColumn, all(<f32>column + <f32>(RUN_PIXELS - 1) / 2), start));
    const isUniform = lowestLabel(node) === highestLabel(node), color = colorOf(lowestLabel(node));
    if (isUniform && color >> 24 === 0) continue;
    for (let pixel = column; pixel < min(column + RUN_PIXELS, width); pixel += 4) {
      const four = after(first, pixel >> 2);
      const colors = v128.and(isUniform ? i32x4.splat(color) : colorsIn(four), four.isInside);
      if (v128.any_true(colors)) blendInto(pixelsAt + (<usize>pixel << 2), colors);
    }
  }
}
