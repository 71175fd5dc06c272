// Curved MPR. Each line of the picture has a plane of its own, so it is drawn line by line, four pixels at a time.
import { AVERAGE, MINIMUM } from '../constants';
import { CurvedFrame } from '../description';
import { frame, greyWindow, hasCuts, hasHidden, useFrame } from '../frame';
import { keepVisible } from '../labels/projected';
import { all, mulAdd, spread } from '../lanes';
import { areKept } from '../rays/cuts';
import { Sample } from '../rays/packet';
import { none } from '../records';
import { create, reserve } from '../scratch';
import { heldInside } from '../volume';
import { interpolate } from '../voxels/interpolation';
import { locate } from '../voxels/sampling';
import { colorsOfLevels } from './window';

@unmanaged
class Line {
  curved: CurvedFrame;
  sample: Sample;
  /** Four bytes for each pixel. */
  pixelsAt: usize;
  pixelsEnd: usize;
}

/** The working state of the instance. */
let line = none<Line>();

/** Returns the address of the line. */
export function beginCurvedFrame(frameAt: usize): usize {
  const described = changetype<CurvedFrame>(frameAt);
  useFrame(described);
  line = create<Line>();
  line.curved = described;
  line.sample = create<Sample>();
  line.pixelsAt = reserve(described.linePixels * 4);
  line.pixelsEnd = line.pixelsAt + <usize>(described.linePixels * 4);
  return line.pixelsAt;
}

/** The window's levels for four pixels, from their front layer on. NaN where no sample is in the volume. */
@inline
function levelsThrough(x: v128, y: v128, z: v128, perLayer: v128): v128 {
  const mode = frame.mode, layers = line.curved.layers, fadePerLayer = line.curved.fadePerLayer, sample = line.sample;
  const isCut = hasCuts(), mayHide = hasHidden();
  let result = all(mode === AVERAGE ? 0 : mode === MINIMUM ? Infinity : -Infinity), count = all(0);
  for (let layer = 0; layer < layers; layer++) {
    const depth = all(<f32>layer);
    const atX = mulAdd(depth, spread(perLayer, 0), x);
    const atY = mulAdd(depth, spread(perLayer, 1), y);
    const atZ = mulAdd(depth, spread(perLayer, 2), z);
    const heldX = heldInside(0, atX), heldY = heldInside(1, atY), heldZ = heldInside(2, atZ);
    let isInside = v128.and(f32x4.eq(atX, heldX), v128.and(f32x4.eq(atY, heldY), f32x4.eq(atZ, heldZ)));
    if (isCut) isInside = v128.and(isInside, areKept(atX, atY, atZ, all(0)));
    if (!v128.any_true(isInside)) continue;
    locate(sample, heldX, heldY, heldZ);
    sample.values = interpolate(sample);
    if (mayHide) isInside = v128.and(isInside, keepVisible(sample));
    const gain = greyWindow.levelsPerSample * (1 - (<f32>layer + 0.5) * fadePerLayer);
    const levels = f32x4.mul(f32x4.sub(sample.values, all(greyWindow.blackSample)), all(gain));
    const joined =
      mode === AVERAGE
        ? f32x4.add(result, levels)
        : mode === MINIMUM
          ? f32x4.pmin(result, levels)
          : f32x4.pmax(result, levels);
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
  for (
    let at = line.pixelsAt, pixels = f32x4(0, 1, 2, 3);
    at < line.pixelsEnd;
    at += 16, pixels = f32x4.add(pixels, all(4))
  ) {
    const frontX = mulAdd(pixels, all(perPixelX), all(x)), frontY = mulAdd(pixels, all(perPixelY), all(y));
    v128.store(at, levelsThrough(frontX, frontY, mulAdd(pixels, all(perPixelZ), all(z)), perLayer));
  }
}

/** Turns the line's levels into pixels. */
export function colorLine(): void {
  for (let at = line.pixelsAt; at < line.pixelsEnd; at += 16) {
    const levels = v128.load(at), isShown = f32x4.eq(levels, levels);
    v128.store(at, v128.bitselect(colorsOfLevels(v128.and(levels, isShown)), i32x4.splat(frame.background), isShown));
  }
}
