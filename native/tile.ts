// Draws one tile of a frame: bundle by bundle, beam by beam, packet by packet.
import { averagePacket, prepareAverages } from './average';
import { beamSideIn, bundleTouchesVolume, planBeams, prepareBeams, surveyBeam, surveyBundle } from './beam';
import { castWave, MAX_WAVE_PACKETS, prepareCompositing, startRays } from './composite';
import { AVERAGE, COMPOSITE, MAX_TILE_SIDE, MINIMUM, SLICE } from './constants';
import { prepareCorners } from './labels/corners';
import { hasHidden } from './labels/labels';
import { prepareLitLabels } from './labels/lit';
import { prepareSurvey } from './labels/survey';
import { all } from './lanes';
import { castLayered, hasLayers, layerCountAt } from './layers';
import { LitPacket, pixelsOf } from './lit-packet';
import { hasOcclusion, occlude } from './occlusion';
import { aimPacket } from './packet';
import { forgetPeaks, peakPacket, preparePeaks } from './peak';
import { beginPeakBounds } from './peak-bounds';
import { beginPlaneSampling } from './plane-sampling';
import { choosePlanes } from './planes';
import { beginPrefetch, preparePrefetch } from './prefetch';
import { prepareReslicing, resliceRow } from './reslice';
import { beginRuns, NO_END, runs } from './runs';
import { prepareSampling } from './sampling';
import { colorsOfScores, prepareScores } from './score';
import { after, reserve, reserveRecords } from './scratch';
import { lightQueue } from './shading';
import { Surface } from './surface';
import { prepareVoxelBounds } from './voxel-bounds';
import { background } from './window';

const ROW_BYTES = MAX_TILE_SIDE * 4;

export let packets = changetype<LitPacket>(0);

let mode = COMPOSITE;
let pixelsAt: usize = 0;
/** The tile's top left pixel, from the middle of the picture, and its size. */
let left: f32 = 0;
let top: f32 = 0;
let width = 0;
let height = 0;

/** Call after the setters. Returns the address of the tiles' RGBA pixels, in rows of `MAX_TILE_SIDE`. */
export function beginFrame(kind: i32): usize {
  mode = kind;
  prepareSampling();
  prepareBeams(mode === COMPOSITE);
  preparePrefetch();
  prepareVoxelBounds();
  prepareCompositing();
  prepareScores(mode === MINIMUM);
  preparePeaks();
  prepareAverages();
  prepareReslicing();
  prepareCorners();
  prepareSurvey(mode);
  prepareLitLabels();
  packets = reserveRecords<LitPacket>(MAX_WAVE_PACKETS);
  for (let packet = 0; packet < MAX_WAVE_PACKETS; packet++) after(packets, packet).surface = reserveRecords<Surface>(1);
  return (pixelsAt = reserve(MAX_TILE_SIDE * ROW_BYTES));
}

/** A packet is a square of 2 × 2 pixels. */
@inline
function rightsOf(column: i32): v128 {
  return f32x4.add(all(left + <f32>column), f32x4(0, 1, 0, 1));
}

@inline
function downsOf(row: i32): v128 {
  return f32x4.add(all(top + <f32>row), f32x4(0, 0, 1, 1));
}

@inline
function aimAt(packet: LitPacket, column: i32, row: i32): bool {
  return aimPacket(packet, rightsOf(column), downsOf(row));
}

@inline
function putPacket(column: i32, row: i32, colors: v128): void {
  const at = pixelsAt + <usize>(row * ROW_BYTES + (column << 2));
  v128.store64_lane(at, colors, 0);
  v128.store64_lane(at + ROW_BYTES, colors, 1);
}

function putLit(first: LitPacket, end: LitPacket): void {
  lightQueue();
  for (let packet = first; packet !== end; packet = after(packet)) {
    if (hasOcclusion) occlude(packet, rightsOf(packet.column), downsOf(packet.row));
    putPacket(packet.column, packet.row, pixelsOf(packet));
  }
}

function drawWave(end: LitPacket): void {
  castWave(packets, end, runs, NO_END);
  putLit(packets, end);
}

function drawLit(firstColumn: i32, firstRow: i32, endColumn: i32, endRow: i32): void {
  let packet = packets;
  for (let row = firstRow; row < endRow; row += 2) {
    for (let column = firstColumn; column < endColumn; column += 2) {
      if (!aimAt(packet, column, row)) {
        putPacket(column, row, i32x4.splat(background));
        continue;
      }
      packet.column = column;
      packet.row = row;
      startRays(packet);
      if (hasLayers && layerCountAt(column, row) > 0) {
        castLayered(packet);
        putLit(packet, after(packet));
      } else if ((packet = after(packet)) === after(packets, MAX_WAVE_PACKETS)) {
        drawWave(packet);
        packet = packets;
      }
    }
  }
  if (packet !== packets) drawWave(packet);
}

function drawProjected(firstColumn: i32, firstRow: i32, endColumn: i32, endRow: i32): void {
  const packet = packets, missed = i32x4.splat(background);
  for (let row = firstRow; row < endRow; row += 2) {
    for (let column = firstColumn; column < endColumn; column += 2) {
      if (!aimAt(packet, column, row)) putPacket(column, row, missed);
      else putPacket(column, row, v128.bitselect(mode === AVERAGE ? averagePacket(packet) : peakPacket(packet), missed, packet.crosses));
    }
  }
}

/** Where nothing shows. A projection still tells rays that cross the volume from those that miss it. */
function leaveBlank(firstColumn: i32, firstRow: i32, endColumn: i32, endRow: i32): void {
  const missed = i32x4.splat(background);
  const within = mode === COMPOSITE || !bundleTouchesVolume ? missed : colorsOfScores(all(0));
  const differs = v128.any_true(v128.xor(within, missed));
  for (let row = firstRow; row < endRow; row += 2) {
    for (let column = firstColumn; column < endColumn; column += 2) {
      putPacket(column, row, differs && aimAt(packets, column, row) ? v128.bitselect(within, missed, packets.crosses) : missed);
    }
  }
}

function drawBeam(column: i32, row: i32, endColumn: i32, endRow: i32): void {
  const side = (max(endColumn - column, endRow - row) + 1) & ~1;
  if (!surveyBeam(left + <f32>column, top + <f32>row, side)) return leaveBlank(column, row, endColumn, endRow);
  if (mode === COMPOSITE) {
    beginRuns(left + <f32>column, top + <f32>row, side);
    drawLit(column, row, endColumn, endRow);
  } else {
    if (mode !== AVERAGE) beginPeakBounds(left + <f32>column, top + <f32>row, side);
    drawProjected(column, row, endColumn, endRow);
  }
}

function drawBundle(firstColumn: i32, firstRow: i32, side: i32): void {
  const endColumn = min(firstColumn + side, width), endRow = min(firstRow + side, height);
  choosePlanes(left + <f32>firstColumn, top + <f32>firstRow, side);
  beginPlaneSampling();
  beginPrefetch(left + <f32>firstColumn, top + <f32>firstRow, side);
  // An average skips nothing, but the survey tells it where hidden voxels are.
  if (mode === AVERAGE && !hasHidden) return drawProjected(firstColumn, firstRow, endColumn, endRow);
  if (!surveyBundle(left + <f32>firstColumn, top + <f32>firstRow, side)) return leaveBlank(firstColumn, firstRow, endColumn, endRow);
  const beamSide = beamSideIn(side);
  for (let row = firstRow; row < endRow; row += beamSide) {
    for (let column = firstColumn; column < endColumn; column += beamSide) {
      drawBeam(column, row, min(column + beamSide, endColumn), min(row + beamSide, endRow));
    }
  }
}

export function drawTile(tileLeft: f32, tileTop: f32, tileWidth: i32, tileHeight: i32): void {
  left = tileLeft;
  top = tileTop;
  width = tileWidth;
  height = tileHeight;
  if (mode === SLICE) {
    for (let row = 0; row < height; row++) resliceRow(pixelsAt + <usize>(row * ROW_BYTES), left, top + <f32>row, width);
    return;
  }
  forgetPeaks();
  const tileSide = (max(width, height) + 1) & ~1;
  const side = min(planBeams(left + <f32>width / 2, top + <f32>height / 2), tileSide);
  for (let row = 0; row < height; row += side) {
    for (let column = 0; column < width; column += side) drawBundle(column, row, side);
  }
}

/** Turns the tile's pixels, which must all be below 256, into bytes: in rows of `MAX_TILE_SIDE` at the same address. */
export function narrowTile(): void {
  for (let from = pixelsAt, to = pixelsAt; from < pixelsAt + <usize>(height * ROW_BYTES); from += 64, to += 16) {
    const first = i16x8.narrow_i32x4_s(v128.load(from), v128.load(from, 16));
    v128.store(to, i8x16.narrow_i16x8_u(first, i16x8.narrow_i32x4_s(v128.load(from, 32), v128.load(from, 48))));
  }
}
