// MPR: one sample a pixel, four neighbouring pixels at a time.
import { BAND_PIXELS, LINEAR, MAX_TILE_SIDE } from '../constants';
import { hasLabels } from '../labels/labels';
import { overlayRow } from '../labels/overlay';
import { all, mulAdd, spread } from '../lanes';
import { originAt, originPerColumn } from '../rays/camera';
import { cutLine, hasCuts, keptFrom, keptTo } from '../rays/cuts';
import { after, reserve, reserveRecords } from '../scratch';
import { narrowPixels } from '../tile-pixels';
import { gridHigh, gridLow, heldInside, rowBytes, sliceBytes } from '../voxels/grid';
import { interpolate, interpolation } from '../voxels/interpolation';
import { Cells, locate, valuesIn } from '../voxels/sampling';
import { background, colorsOfSamples } from './window';

@unmanaged
export class FourPixels extends Cells {
  isInside: v128;
  values: v128;
}

/** The bits of x, y and z in a mask of lanes. */
const AXES = 7;

let row = changetype<FourPixels>(0);
let bandAt: usize = 0;

export function prepareReslicing(): void {
  row = reserveRecords<FourPixels>(MAX_TILE_SIDE / 4);
  bandAt = reserve((BAND_PIXELS + MAX_TILE_SIDE) * 4);
}

@inline
function positionsOn(axis: u8, start: v128, columns: v128): v128 {
  return mulAdd(columns, spread(originPerColumn, axis), spread(start, axis));
}

@inline
function locateRow(start: v128, end: FourPixels, isAllInside: bool): void {
  let columns = f32x4(0, 1, 2, 3);
  for (let four = row; four !== end; four = after(four), columns = f32x4.add(columns, all(4))) {
    const x = positionsOn(0, start, columns), y = positionsOn(1, start, columns), z = positionsOn(2, start, columns);
    if (isAllInside) {
      four.isInside = i32x4.splat(-1);
      locate(four, x, y, z);
    } else {
      const heldX = heldInside(0, x), heldY = heldInside(1, y), heldZ = heldInside(2, z);
      four.isInside = v128.and(f32x4.eq(x, heldX), v128.and(f32x4.eq(y, heldY), f32x4.eq(z, heldZ)));
      if (hasCuts) four.isInside = v128.and(four.isInside, v128.and(f32x4.gt(columns, keptFrom), f32x4.lt(columns, keptTo)));
      locate(four, heldX, heldY, heldZ);
    }
  }
}

@inline
function sampleRow(end: FourPixels): void {
  const rowStep = rowBytes, sliceStep = sliceBytes;
  if (interpolation === LINEAR) for (let four = row; four !== end; four = after(four)) four.values = valuesIn(four, rowStep, sliceStep);
  else for (let four = row; four !== end; four = after(four)) four.values = interpolate(four);
}

/** For up to `MAX_TILE_SIDE` pixels. It writes up to three more. */
export function resliceRow(pixelsAt: usize, left: f32, down: f32, width: i32): void {
  const fours = (width + 3) >> 2, end = after(row, fours), outside = i32x4.splat(background);
  const start = originAt(left, down), finish = mulAdd(originPerColumn, all(<f32>((fours << 2) - 1)), start);
  const lowest = f32x4.pmin(start, finish), highest = f32x4.pmax(start, finish);
  if (i32x4.bitmask(v128.or(f32x4.lt(highest, gridLow), f32x4.gt(lowest, gridHigh))) & AXES) {
    for (let four = 0; four < fours; four++) v128.store(pixelsAt + (<usize>four << 4), outside);
    return;
  }
  if (hasCuts) cutLine(start, originPerColumn);
  const isWithin = (i32x4.bitmask(v128.and(f32x4.ge(lowest, gridLow), f32x4.le(highest, gridHigh))) & AXES) === AXES;
  if (isWithin && !hasCuts) locateRow(start, end, true);
  else locateRow(start, end, false);
  sampleRow(end);
  for (let four = row, at = pixelsAt; four !== end; four = after(four), at += 16) {
    v128.store(at, v128.bitselect(colorsOfSamples(four.values), outside, four.isInside));
  }
  if (hasLabels) overlayRow(pixelsAt, start, row, width);
}

/** Draws whole rows of a picture, and returns their address. `asBytes` is for pixels that are all below 256. */
export function resliceBand(left: f32, top: f32, width: i32, rows: i32, asBytes: bool): usize {
  for (let line = 0; line < rows; line++) {
    for (let column = 0; column < width; column += MAX_TILE_SIDE) {
      resliceRow(bandAt + <usize>((line * width + column) << 2), left + <f32>column, top + <f32>line, min(width - column, MAX_TILE_SIDE));
    }
  }
  if (asBytes) narrowPixels(bandAt, rows * width);
  return bandAt;
}
