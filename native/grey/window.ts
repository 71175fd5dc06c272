// The grey window of slices and projections, and the colours of its levels.
import { GREY_LEVELS } from '../constants';
import { greyWindow } from '../frame';
import { all, clamp, gatherAt, roundToInts } from '../lanes';

export const TOP_LEVEL = <f32>(GREY_LEVELS - 1);

@inline
export function nearestLevels(levels: v128): v128 {
  return roundToInts(clamp(levels, all(0), all(TOP_LEVEL)));
}

@inline
export function colorsOfLevels(levels: v128): v128 {
  const nearest = nearestLevels(levels), paletteAt = greyWindow.palette;
  return paletteAt === 0 ? nearest : gatherAt(i32x4.add(i32x4.splat(<i32>paletteAt), i32x4.shl(nearest, 2)));
}

@inline
export function colorsOfSamples(samples: v128): v128 {
  return colorsOfLevels(f32x4.mul(f32x4.sub(samples, all(greyWindow.blackSample)), all(greyWindow.levelsPerSample)));
}

/** Turns pixels that are levels into bytes at the same address, sixteen at a time. */
export function narrowPixels(at: usize, count: i32): void {
  for (let from = at, to = at; from < at + <usize>(count << 2); from += 64, to += 16) {
    const first = i16x8.narrow_i32x4_s(v128.load(from), v128.load(from, 16));
    v128.store(to, i8x16.narrow_i16x8_u(first, i16x8.narrow_i32x4_s(v128.load(from, 32), v128.load(from, 48))));
  }
}
