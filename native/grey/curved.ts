// Curved MPR. Each line of the picture has a plane of its own, so it is drawn line by line, four pixels at a time.
import { AVERAGE, MINIMUM } from '../constants';
import { prepareCorners } from '../labels/corners';
import { hasHidden } from '../labels/labels';
import { keepVisible } from '../labels/projected';
import { all, mulAdd, spread } from '../lanes';
import { areKept, hasCuts } from '../rays/cuts';
import { Sample } from '../rays/packet';
import { reserve, reserveRecords } from '../scratch';
import { heldInside } from '../voxels/grid';
import { interpolate } from '../voxels/interpolation';
import { locate, prepareSampling } from '../voxels/sampling';
import { background, blackSample, colorsOfLevels, levelsPerSample } from './window';

let mode = 0;
let layers = 0;
let fadePerLayer: f32 = 0;
let cells = changetype<Sample>(0);
let lineAt: usize = 0;
let lineEnd: usize = 0;

/** A slab is `layerCount` samples deep. Returns the address of the line, which has four bytes a pixel. */
export function beginLines(pixels: i32, kind: i32, layerCount: i32, fades: bool): usize {
  prepareSampling();
  prepareCorners();
  mode = kind;
  layers = layerCount;
  fadePerLayer = fades ? <f32>1 / <f32>layerCount : 0;
  cells = reserveRecords<Sample>(1);
  lineAt = reserve(pixels * 4);
  lineEnd = lineAt + <usize>(pixels * 4);
  return lineAt;
}

/** The window's levels for four pixels, from their front layer on. NaN where no sample is in the volume. */
@inline
function levelsThrough(x: v128, y: v128, z: v128, perLayer: v128): v128 {
  let result = all(mode === AVERAGE ? 0 : mode === MINIMUM ? Infinity : -Infinity), count = all(0);
  for (let layer = 0; layer < layers; layer++) {
    const depth = all(<f32>layer);
    const atX = mulAdd(depth, spread(perLayer, 0), x), atY = mulAdd(depth, spread(perLayer, 1), y), atZ = mulAdd(depth, spread(perLayer, 2), z);
    const heldX = heldInside(0, atX), heldY = heldInside(1, atY), heldZ = heldInside(2, atZ);
    let isInside = v128.and(f32x4.eq(atX, heldX), v128.and(f32x4.eq(atY, heldY), f32x4.eq(atZ, heldZ)));
    if (hasCuts) isInside = v128.and(isInside, areKept(atX, atY, atZ, all(0)));
    if (!v128.any_true(isInside)) continue;
    locate(cells, heldX, heldY, heldZ);
    cells.values = interpolate(cells);
    if (hasHidden) isInside = v128.and(isInside, keepVisible(cells));
    const gain = levelsPerSample * (1 - (<f32>layer + 0.5) * fadePerLayer);
    const levels = f32x4.mul(f32x4.sub(cells.values, all(blackSample)), all(gain));
    const joined = mode === AVERAGE ? f32x4.add(result, levels) : mode === MINIMUM ? f32x4.pmin(result, levels) : f32x4.pmax(result, levels);
    result = v128.bitselect(joined, result, isInside);
    count = f32x4.add(count, v128.and(all(1), isInside));
  }
  return v128.bitselect(all(NaN), mode === AVERAGE ? f32x4.div(result, count) : result, f32x4.eq(count, all(0)));
}

/** Fills the line with levels, as floats. The first pixel's front sample and the two steps are in grid coordinates. */
export function sampleLine(
  x: f32, y: f32, z: f32,
  perPixelX: f32, perPixelY: f32, perPixelZ: f32,
  perLayerX: f32, perLayerY: f32, perLayerZ: f32,
): void {
  const perLayer = f32x4(perLayerX, perLayerY, perLayerZ, 0);
  for (let at = lineAt, pixels = f32x4(0, 1, 2, 3); at < lineEnd; at += 16, pixels = f32x4.add(pixels, all(4))) {
    const frontX = mulAdd(pixels, all(perPixelX), all(x)), frontY = mulAdd(pixels, all(perPixelY), all(y));
    v128.store(at, levelsThrough(frontX, frontY, mulAdd(pixels, all(perPixelZ), all(z)), perLayer));
  }
}

/** Turns the line's levels into pixels. */
export function colorLine(): void {
  for (let at = lineAt; at < lineEnd; at += 16) {
    const levels = v128.load(at), isShown = f32x4.eq(levels, levels);
    v128.store(at, v128.bitselect(colorsOfLevels(v128.and(levels, isShown)), i32x4.splat(background), isShown));
  }
}
