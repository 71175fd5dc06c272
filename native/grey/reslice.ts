// MPR: one sample a pixel, four neighbouring pixels at a time.
import { BAND_PIXELS, LINEAR, MAX_TILE_SIDE } from '../constants';
import { camera, frame, greyWindow, hasCuts, hasLabels } from '../frame';
import { createOverlay, Overlay, overlayRow } from '../labels/overlay';
import { all, mulAdd, spread } from '../lanes';
import { originAt } from '../rays/camera';
import { cutLine } from '../rays/cuts';
import { after, isGiven } from '../records';
import { create, reserve, reserveRecords } from '../scratch';
import { heldInside, volume } from '../volume';
import { interpolate } from '../voxels/interpolation';
import { locate, valuesIn } from '../voxels/sampling';
import { FourPixels } from './four-pixels';
import { colorsOfSamples, narrowPixels } from './window';

/** The bits of x, y and z in a mask of lanes. */
const AXES = 7;

/** What the rows of a slice work with. */
@unmanaged
export class Slicer {
  row: FourPixels;
  bandAt: usize;
  /** Only with labels. */
  overlay: Overlay;
}

export function createSlicer(): Slicer {
  const slicer = create<Slicer>();
  slicer.row = reserveRecords<FourPixels>(MAX_TILE_SIDE / 4);
  slicer.bandAt = reserve((BAND_PIXELS + MAX_TILE_SIDE) * 4);
  if (hasLabels()) slicer.overlay = createOverlay();
  return slicer;
}

@inline
function positionsOn(axis: u8, start: v128, step: v128, columns: v128): v128 {
  return mulAdd(columns, spread(step, axis), spread(start, axis));
}

@inline
function locateRow(row: FourPixels, end: FourPixels, start: v128, step: v128, isAllInside: bool): void {
  const isCut = !isAllInside && hasCuts(), kept = isCut ? cutLine(start, step) : all(0);
  let columns = f32x4(0, 1, 2, 3);
  for (let four = row; four !== end; four = after(four), columns = f32x4.add(columns, all(4))) {
    const x = positionsOn(0, start, step, columns);
    const y = positionsOn(1, start, step, columns);
    const z = positionsOn(2, start, step, columns);
    if (isAllInside) {
      four.isInside = i32x4.splat(-1);
      locate(four, x, y, z);
    } else {
      const heldX = heldInside(0, x), heldY = heldInside(1, y), heldZ = heldInside(2, z);
      four.isInside = v128.and(f32x4.eq(x, heldX), v128.and(f32x4.eq(y, heldY), f32x4.eq(z, heldZ)));
      if (isCut) {
        four.isInside = v128.and(
          four.isInside,
          v128.and(f32x4.gt(columns, spread(kept, 0)), f32x4.lt(columns, spread(kept, 1))),
        );
      }
      locate(four, heldX, heldY, heldZ);
    }
  }
}

@inline
function sampleRow(row: FourPixels, end: FourPixels): void {
  const rowStep = volume.rowBytes, sliceStep = volume.sliceBytes;
  if (frame.interpolation === LINEAR) {
    for (let four = row; four !== end; four = after(four)) four.values = valuesIn(four, rowStep, sliceStep);
  } else {
    for (let four = row; four !== end; four = after(four)) four.values = interpolate(four);
  }
}

/** For up to `MAX_TILE_SIDE` pixels. It writes up to three more. */
export function sliceRow(slicer: Slicer, pixelsAt: usize, left: f32, down: f32, width: i32): void {
  const row = slicer.row, fours = (width + 3) >> 2, end = after(row, fours), outside = i32x4.splat(frame.background);
  const step = camera.origin.perColumn;
  const start = originAt(left, down);
  const finish = mulAdd(step, all(<f32>((fours << 2) - 1)), start);
  const lowest = f32x4.pmin(start, finish), highest = f32x4.pmax(start, finish);
  if (i32x4.bitmask(v128.or(f32x4.lt(highest, volume.gridLow), f32x4.gt(lowest, volume.gridHigh))) & AXES) {
    for (let four = 0; four < fours; four++) v128.store(pixelsAt + (<usize>four << 4), outside);
    return;
  }
  const isWithin =
    (i32x4.bitmask(v128.and(f32x4.ge(lowest, volume.gridLow), f32x4.le(highest, volume.gridHigh))) & AXES) === AXES;
  if (isWithin && !hasCuts()) locateRow(row, end, start, step, true);
  else locateRow(row, end, start, step, false);
  sampleRow(row, end);
  for (let four = row, at = pixelsAt; four !== end; four = after(four), at += 16) {
    v128.store(at, v128.bitselect(colorsOfSamples(four.values), outside, four.isInside));
  }
  if (hasLabels()) overlayRow(slicer.overlay, pixelsAt, start, row, width);
}

/** Draws whole rows of a picture, and returns their address. */
export function sliceBand(slicer: Slicer, left: f32, top: f32, width: i32, rows: i32): usize {
  const bandAt = slicer.bandAt;
  for (let line = 0; line < rows; line++) {
    for (let column = 0; column < width; column += MAX_TILE_SIDE) {
      sliceRow(
        slicer,
        bandAt + <usize>((line * width + column) << 2),
        left + <f32>column,
        top + <f32>line,
        min(width - column, MAX_TILE_SIDE),
      );
    }
  }
  if (!isGiven(greyWindow.palette)) narrowPixels(bandAt, rows * width);
  return bandAt;
}
