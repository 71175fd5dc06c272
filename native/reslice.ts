// MPR: one sample a pixel, four neighbouring pixels at a time.
import { originAt, originPerColumn } from './camera';
import { MAX_TILE_SIDE } from './constants';
import { cutLine, hasCuts, keptFrom, keptTo } from './cuts';
import { gridHigh, gridLow } from './grid';
import { interpolate } from './interpolation';
import { hasLabels } from './labels/labels';
import { overlayRow } from './labels/overlay';
import { all, clamp, mulAdd, spread } from './lanes';
import { Cells, locate } from './sampling';
import { after, reserveRecords } from './scratch';
import { background, colorsOfSamples } from './window';

@unmanaged
export class FourPixels extends Cells {
  isInside: v128;
}

let row = changetype<FourPixels>(0);

export function prepareReslicing(): void {
  row = reserveRecords<FourPixels>(MAX_TILE_SIDE / 4);
}

@inline
function positionsOn(axis: u8, start: v128, columns: v128): v128 {
  return mulAdd(columns, spread(originPerColumn, axis), spread(start, axis));
}

@inline
function heldInside(axis: u8, positions: v128): v128 {
  return clamp(positions, gridLow, spread(gridHigh, axis));
}

/** Writes up to three pixels past the end of the row. */
export function resliceRow(pixelsAt: usize, left: f32, down: f32, width: i32): void {
  const start = originAt(left, down), end = after(row, (width + 3) >> 2);
  if (hasCuts) cutLine(start, originPerColumn);
  let columns = f32x4(0, 1, 2, 3);
  for (let four = row; four !== end; four = after(four), columns = f32x4.add(columns, all(4))) {
    const x = positionsOn(0, start, columns), y = positionsOn(1, start, columns), z = positionsOn(2, start, columns);
    const heldX = heldInside(0, x), heldY = heldInside(1, y), heldZ = heldInside(2, z);
    four.isInside = v128.and(f32x4.eq(x, heldX), v128.and(f32x4.eq(y, heldY), f32x4.eq(z, heldZ)));
    if (hasCuts) four.isInside = v128.and(four.isInside, v128.and(f32x4.gt(columns, keptFrom), f32x4.lt(columns, keptTo)));
    locate(four, heldX, heldY, heldZ);
  }
  const outside = i32x4.splat(background);
  for (let four = row, at = pixelsAt; four !== end; four = after(four), at += 16) {
    const isInside = four.isInside;
    const colors = v128.any_true(isInside) ? colorsOfSamples(interpolate(four)) : outside;
    v128.store(at, v128.bitselect(colors, outside, isInside));
  }
  if (hasLabels) overlayRow(pixelsAt, start, row, width);
}
