import type { GreyWindow } from '#description';
import { GREY_LEVELS, MINIMUM, SAMPLES_PER_VALUE } from '../../../native/constants.js';
import { colorAt } from '../../../shared/presets/color-maps.js';
import type { Color } from '../../../shared/render-params/schema.js';

const GREY: Color[] = [
  [0, 0, 0],
  [255, 255, 255],
];

/** The pixel as a little-endian word, which is what WebAssembly stores. */
export function packPixel([red, green, blue]: Color): number {
  return (Math.round(red) | (Math.round(green) << 8) | (Math.round(blue) << 16) | (255 << 24)) >>> 0;
}

/** The pixel for each level of the window. A volume that is shown inverted is so only in grey. */
export function buildPalette(colorMap: Color[] | null, inverted: boolean): Uint32Array {
  const colors = colorMap ?? (inverted ? GREY.toReversed() : GREY);
  return new Uint32Array(GREY_LEVELS).map((_, level) => packPixel(colorAt(colors, level / (GREY_LEVELS - 1))));
}

/** For a window in stored values. The weight of a faded MIP falls from 1 to 0 between the two depths of `fadeMm`. */
export function describeWindow(mode: number, [low, high]: [number, number], fadeMm?: [number, number]): GreyWindow {
  const levelsPerSample = (GREY_LEVELS - 1) / (high - low) / SAMPLES_PER_VALUE;
  // Gains are worked out in 32-bit floats, like the scores that they go into.
  const { fround } = Math;
  const gain = fround(mode === MINIMUM ? -levelsPerSample : levelsPerSample);
  const [from = 0, to = 0] = fadeMm?.map(fround) ?? [];
  const weightPerDepth = fadeMm ? fround(-1 / fround(to - from)) : 0;
  return {
    blackSample: low * SAMPLES_PER_VALUE,
    levelsPerSample,
    zeroSample: (mode === MINIMUM ? high : low) * SAMPLES_PER_VALUE,
    gainAtFront: gain * fround(1 - fround(from * weightPerDepth)),
    gainPerDepth: gain * weightPerDepth,
  };
}
