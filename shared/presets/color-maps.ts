import { VoxcastError } from '../errors.js';
import type { Color } from '../render-params/schema.js';

/** Stops at even distances, from the bottom of the window to its top. */
const STOPS = {
  grey: [0x000000, 0xffffff],
  'inverse-grey': [0xffffff, 0x000000],
  hot: [0x000000, 0x7a0600, 0xe63900, 0xffa400, 0xffeb5c, 0xffffff],
  pet: [0x000000, 0x07345c, 0x2a3fb8, 0x7b2fc9, 0xc9368c, 0xf25c3a, 0xffa62b, 0xffe680, 0xffffff],
  rainbow: [0x000000, 0x24128f, 0x0a5cf0, 0x00b8d9, 0x14c446, 0xb4e000, 0xffd000, 0xff7300, 0xf01010],
  ice: [0x000000, 0x0c2a5e, 0x1668b0, 0x3fb2dc, 0xa8ecf2, 0xffffff],
  copper: [0x000000, 0x4a2814, 0x94552c, 0xd68d52, 0xfac896, 0xfff6e8],
};

/**
 * A built-in colour map, for `getColorMap` and `setFusion`.
 * @useDeclaredType
 */
export type ColorMapName = keyof typeof STOPS;
/** Every name that `getColorMap` takes. */
export const COLOR_MAP_NAMES = Object.freeze(Object.keys(STOPS) as ColorMapName[]);

/** A named colour map, for the render parameter `colorMap`. */
export function getColorMap(name: ColorMapName): Color[] {
  if (!COLOR_MAP_NAMES.includes(name)) {
    const message = `There is no colour map ${JSON.stringify(name)}. Use one of: ${COLOR_MAP_NAMES.join(', ')}.`;
    throw new VoxcastError('not-found', message);
  }
  return STOPS[name].map(colorOfHex);
}

/** From `0xRRGGBB`. */
export function colorOfHex(hex: number): Color {
  return [hex >> 16, (hex >> 8) & 0xff, hex & 0xff];
}

/** The colour at a share of the way from the first stop to the last. */
export function colorAt(stops: Color[], share: number): Color {
  const position = share * (stops.length - 1);
  const below = Math.min(Math.floor(position), stops.length - 2);
  const [from, to] = [stops[below]!, stops[below + 1]!];
  return from.map((start, channel) => start + (to[channel]! - start) * (position - below)) as Color;
}
