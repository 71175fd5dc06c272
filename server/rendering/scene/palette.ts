import { GREY_LEVELS } from '../../../native/constants.js';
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
