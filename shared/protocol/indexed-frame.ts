import type { Frame } from '../frame.js';

/**
 * A frame as it travels. An uncompressed slice or projection has at most 256 colours, so it goes as one byte a pixel
 * with a `palette` of 256 RGBA entries: a quarter of the bytes, and nothing lost.
 */
export interface WireFrame extends Frame {
  palette?: Uint8Array;
}

export function expandFrame({ palette, ...frame }: WireFrame): Frame {
  if (!palette) return frame;
  const colors = new Int32Array(new Uint8Array(palette).buffer);
  const indices = frame.data;
  const pixels = new Int32Array(indices.length);
  for (let at = 0; at < pixels.length; at++) pixels[at] = colors[indices[at]!]!;
  return { ...frame, data: new Uint8Array(pixels.buffer) };
}
