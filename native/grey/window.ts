// The grey window of slices and projections, and the colours of its levels.
import { GREY_LEVELS } from '../constants';
import { all, clamp, gatherAt, roundToInts } from '../lanes';
import { reserve } from '../scratch';
import { WEIGHT_UNIT } from '../voxels/sampling';

export const TOP_LEVEL = <f32>(GREY_LEVELS - 1);

/** The samples that are level 0 and the top level. */
export let blackSample: f32 = 0;
export let whiteSample: f32 = 0;
export let levelsPerSample: f32 = 0;
/** RGBA. */
export let background: u32 = 0;
let paletteAt: usize = 0;

export function setWindow(lowValue: f32, highValue: f32, levelsPerValue: f32): void {
  blackSample = lowValue * WEIGHT_UNIT;
  whiteSample = highValue * WEIGHT_UNIT;
  levelsPerSample = levelsPerValue / WEIGHT_UNIT;
}

export function setBackground(rgba: u32): void {
  background = rgba;
}

/** Returns the address that the caller copies the RGBA of each level to. Without one, a pixel is its level. */
export function reservePalette(): usize {
  return (paletteAt = reserve(GREY_LEVELS * 4));
}

@inline
export function nearestLevels(levels: v128): v128 {
  return roundToInts(clamp(levels, all(0), all(TOP_LEVEL)));
}

@inline
export function colorsOfLevels(levels: v128): v128 {
  const nearest = nearestLevels(levels);
  return paletteAt === 0 ? nearest : gatherAt(i32x4.add(i32x4.splat(<i32>paletteAt), i32x4.shl(nearest, 2)));
}

@inline
export function colorsOfSamples(samples: v128): v128 {
  return colorsOfLevels(f32x4.mul(f32x4.sub(samples, all(blackSample)), all(levelsPerSample)));
}
