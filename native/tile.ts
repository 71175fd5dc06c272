// Draws one tile of a frame: bundle by bundle, beam by beam, ray by ray.
import { averageRay } from './average';
import { BEAMS_PER_BUNDLE, bundleTouchesVolume, planBeams, prepareBeams, surveyBeam, surveyBundle } from './beam';
import { compositeRay, findRuns, prepareCompositing } from './composite';
import { AVERAGE, COMPOSITE, MAX_TILE_SIDE, MINIMUM, SLICE } from './constants';
import { stepVoxels } from './effort';
import { levelBounds, peakRay, preparePeaks } from './peak';
import { aimRay, prepareRays } from './ray';
import { resliceRow } from './reslice';
import { prepareSampling } from './sampling';
import { colorOfScore, prepareScores } from './score';
import { reserve } from './scratch';
import { background } from './window';

/** Longer segments would be beyond the reach of the octree's leaves. */
const LONGEST_SEGMENT_VOXELS: f32 = 3.4;

let mode = COMPOSITE;
let pixelsAt: usize = 0;
/** The tile's top left pixel, from the middle of the picture, and its size. */
let left: f32 = 0;
let top: f32 = 0;
let width = 0;
let height = 0;

/** Call after the setters. Returns the address of the tiles' RGBA pixels, whose rows have no gaps. */
export function beginFrame(kind: i32): usize {
  mode = kind;
  prepareSampling();
  prepareRays();
  prepareBeams(mode === COMPOSITE);
  prepareCompositing();
  prepareScores(mode === MINIMUM);
  preparePeaks();
  return (pixelsAt = reserve((MAX_TILE_SIDE * MAX_TILE_SIDE + 4) * 4));
}

@inline
function pixelAt(column: i32, row: i32): usize {
  return pixelsAt + (<usize>(row * width + column) << 2);
}

function castRays(firstColumn: i32, firstRow: i32, side: i32): void {
  const endColumn = min(firstColumn + side, width), endRow = min(firstRow + side, height);
  for (let row = firstRow; row < endRow; row++) {
    for (let column = firstColumn; column < endColumn; column++) {
      let color = background;
      if (aimRay(left + <f32>column, top + <f32>row)) {
        color = mode === COMPOSITE ? compositeRay() : mode === AVERAGE ? averageRay() : peakRay();
      }
      store<u32>(pixelAt(column, row), color);
    }
  }
}

/** Where nothing shows. A projection still tells rays that cross the volume from those that miss it. */
function leaveBlank(firstColumn: i32, firstRow: i32, side: i32): void {
  const endColumn = min(firstColumn + side, width), endRow = min(firstRow + side, height);
  const within = mode === COMPOSITE || !bundleTouchesVolume ? background : colorOfScore(0);
  for (let row = firstRow; row < endRow; row++) {
    for (let column = firstColumn; column < endColumn; column++) {
      const crosses = within !== background && aimRay(left + <f32>column, top + <f32>row);
      store<u32>(pixelAt(column, row), crosses ? within : background);
    }
  }
}

function drawBeam(column: i32, row: i32, side: i32): void {
  if (!surveyBeam(left + <f32>column, top + <f32>row, side)) return leaveBlank(column, row, side);
  if (mode === COMPOSITE) findRuns();
  else levelBounds();
  castRays(column, row, side);
}

function drawBundle(firstColumn: i32, firstRow: i32, beamSide: i32): void {
  const side = beamSide * BEAMS_PER_BUNDLE;
  if (!surveyBundle(left + <f32>firstColumn, top + <f32>firstRow, side)) return leaveBlank(firstColumn, firstRow, side);
  for (let row = firstRow; row < min(firstRow + side, height); row += beamSide) {
    for (let column = firstColumn; column < min(firstColumn + side, width); column += beamSide) drawBeam(column, row, beamSide);
  }
}

/** A whole number of groups of four steps. */
function segmentVoxels(): f32 {
  const group: f32 = 4 * stepVoxels;
  return mode === COMPOSITE ? 3 : group * max<f32>(floor<f32>(LONGEST_SEGMENT_VOXELS / group), 1);
}

export function drawTile(tileLeft: f32, tileTop: f32, tileWidth: i32, tileHeight: i32): void {
  left = tileLeft;
  top = tileTop;
  width = tileWidth;
  height = tileHeight;
  if (mode === SLICE) {
    for (let row = 0; row < height; row++) resliceRow(pixelAt(0, row), left, top + <f32>row, width);
  } else if (mode === AVERAGE) {
    for (let row = 0; row < height; row += 8) for (let column = 0; column < width; column += 8) castRays(column, row, 8);
  } else {
    const beamSide = planBeams(left + <f32>width / 2, top + <f32>height / 2, segmentVoxels());
    const side = beamSide * BEAMS_PER_BUNDLE;
    for (let row = 0; row < height; row += side) for (let column = 0; column < width; column += side) drawBundle(column, row, beamSide);
  }
}
