import type { Blending } from './options.js';

/** Blends RGBA pixels into `base`, whose alpha stays. An overlay is taken to lie on black. */
export function blendInto(base: Uint8Array, overlay: Uint8Array, { mode, blend }: Blending): void {
  const clamped = new Uint8ClampedArray(base.buffer, base.byteOffset, base.length);
  for (let at = 0; at < base.length; at += 4) {
    const red = overlay[at]!;
    const green = overlay[at + 1]!;
    const blue = overlay[at + 2]!;
    const cover = mode === 'mix' ? 1 : mode === 'add' ? 0 : Math.max(red, green, blue) / 255;
    const kept = 1 - blend * cover;
    clamped[at] = kept * clamped[at]! + blend * red;
    clamped[at + 1] = kept * clamped[at + 1]! + blend * green;
    clamped[at + 2] = kept * clamped[at + 2]! + blend * blue;
  }
}
