// Draws one tile of a frame: bundle by bundle, and beam by beam.
import { AVERAGE, COMPOSITE, MINIMUM, SITE_MARGIN, SLICE } from './constants';
import { averagePacket, prepareAverages } from './grey/average';
import { forgetPeaks, peakPacket, preparePeaks } from './grey/peak';
import { beginPeakBounds } from './grey/peak-bounds';
import { prepareReslicing, resliceRow } from './grey/reslice';
import { colorsOfScores, prepareScores } from './grey/score';
import { background } from './grey/window';
import { prepareCorners } from './labels/corners';
import { hasHidden } from './labels/labels';
import { prepareLitLabels } from './labels/lit';
import { prepareSurvey } from './labels/survey';
import { all } from './lanes';
import { prepareCompositing } from './lit/composite';
import { beginLattice, castSparsely, finishLattice } from './lit/lattice';
import { castDensely, prepareLitPixels, wave } from './lit/pixels';
import { beginRuns } from './lit/runs';
import { blendedLevels } from './rays/effort';
import { beginPlaneSampling } from './rays/plane-sampling';
import { choosePlanes } from './rays/planes';
import {
  beamSideIn,
  bundleTouchesVolume,
  farthestDepth,
  planBeams,
  prepareBeams,
  surveyBeam,
  surveyBundle,
} from './skipping/beam';
import { beginPrefetch, preparePrefetch } from './skipping/prefetch';
import { prepareVoxelBounds } from './skipping/voxel-bounds';
import {
  aimAt,
  left,
  moveTile,
  narrowPixels,
  pixelsAt,
  placeOf,
  prepareTilePixels,
  putSquare,
  ROW_BYTES,
  squareAt,
  top,
} from './tile-pixels';
import { prepareSampling } from './voxels/sampling';

let mode = COMPOSITE;
let width = 0;
let height = 0;
/** Columns and rows before this are not wanted for themselves. */
let margin = 0;

/** Call after the setters. Returns the address of the tiles' RGBA pixels, in rows of `MAX_TILE_SIDE`. */
export function beginFrame(kind: i32): usize {
  mode = kind;
  prepareTilePixels();
  prepareSampling();
  prepareBeams(mode === COMPOSITE);
  preparePrefetch();
  prepareVoxelBounds();
  prepareCompositing();
  prepareLitPixels();
  prepareScores(mode === MINIMUM);
  preparePeaks();
  prepareAverages();
  prepareReslicing();
  prepareCorners();
  prepareSurvey(mode);
  prepareLitLabels();
  return pixelsAt;
}

function project(firstColumn: i32, firstRow: i32, endColumn: i32, endRow: i32): void {
  const packet = wave, missed = i32x4.splat(background);
  for (let row = firstRow; row < endRow; row += 2) {
    for (let place = placeOf(firstColumn, row); place < placeOf(endColumn, row); place += 2) {
      if (!aimAt(packet, squareAt(place))) putSquare(place, missed);
      else putSquare(place, v128.bitselect(mode === AVERAGE ? averagePacket(packet) : peakPacket(packet), missed, packet.crosses));
    }
  }
}

/** Where nothing shows. A projection still tells rays that cross the volume from those that miss it. */
function leaveBlank(firstColumn: i32, firstRow: i32, endColumn: i32, endRow: i32): void {
  const packet = wave, missed = i32x4.splat(background);
  const within = mode === COMPOSITE || !bundleTouchesVolume ? missed : colorsOfScores(all(0));
  const differs = v128.any_true(v128.xor(within, missed));
  for (let row = firstRow; row < endRow; row += 2) {
    for (let place = placeOf(firstColumn, row); place < placeOf(endColumn, row); place += 2) {
      putSquare(place, differs && aimAt(packet, squareAt(place)) ? v128.bitselect(within, missed, packet.crosses) : missed);
    }
  }
}

function drawBeam(column: i32, row: i32, endColumn: i32, endRow: i32, isSparse: bool): void {
  const right = left + <f32>column, down = top + <f32>row, side = (max(endColumn - column, endRow - row) + 1) & ~1;
  if (!surveyBeam(right, down, side)) return leaveBlank(column, row, endColumn, endRow);
  if (mode !== COMPOSITE) {
    if (mode !== AVERAGE) beginPeakBounds(right, down, side);
    return project(column, row, endColumn, endRow);
  }
  beginRuns(right, down, side);
  if (isSparse) castSparsely(column, row, endColumn, endRow, margin);
  else castDensely(max(column, margin), max(row, margin), endColumn, endRow);
}

function drawBundle(firstColumn: i32, firstRow: i32, side: i32): void {
  const right = left + <f32>firstColumn, down = top + <f32>firstRow;
  const endColumn = min(firstColumn + side, width), endRow = min(firstRow + side, height);
  choosePlanes(right, down, side);
  beginPlaneSampling();
  beginPrefetch(right, down, side);
  // An average skips nothing, but the survey tells it where hidden voxels are.
  if (mode === AVERAGE && !hasHidden) return project(firstColumn, firstRow, endColumn, endRow);
  if (!surveyBundle(right, down, side)) return leaveBlank(firstColumn, firstRow, endColumn, endRow);
  const beamSide = beamSideIn(side), isSparse = beginLattice(farthestDepth());
  for (let row = firstRow; row < endRow; row += beamSide) {
    for (let column = firstColumn; column < endColumn; column += beamSide) {
      drawBeam(column, row, min(column + beamSide, endColumn), min(row + beamSide, endRow), isSparse);
    }
  }
}

export function drawTile(tileLeft: f32, tileTop: f32, tileWidth: i32, tileHeight: i32): void {
  moveTile(tileLeft, tileTop);
  width = tileWidth;
  height = tileHeight;
  if (mode === SLICE) {
    for (let row = 0; row < height; row++) resliceRow(pixelsAt + <usize>(row * ROW_BYTES), left, top + <f32>row, width);
    return;
  }
  forgetPeaks();
  const side = min(planBeams(left + <f32>width / 2, top + <f32>height / 2), (max(width, height) + 1) & ~1);
  for (let row = 0; row < height; row += side) {
    for (let column = 0; column < width; column += side) drawBundle(column, row, side);
  }
  if (mode === COMPOSITE && blendedLevels > 0) finishLattice(height);
}

/** Draws a square of 2 × 2 pixels of a lit picture just as it would be within a tile. */
export function drawSite(siteLeft: f32, siteTop: f32): void {
  margin = SITE_MARGIN;
  drawTile(siteLeft - <f32>margin, siteTop - <f32>margin, margin + 2, margin + 2);
  margin = 0;
}

/** Turns the tile's pixels, which must all be below 256, into bytes: in rows of `MAX_TILE_SIDE` at the same address. */
export function narrowTile(): void {
  narrowPixels(pixelsAt, placeOf(0, height));
}
