import { bytesOf, COLUMNS, ROWS } from './phantom.js';

/**
 * An uncompressed TIFF of signed 16-bit pages, each `{ pixels, [tag]: value }`. A value is text, whole numbers,
 * or a ratio `{ over, under }`.
 */
export function tiffOf(pages) {
  const parts = [Buffer.from('II*\0')];
  let end = 4;
  const append = (bytes) => {
    parts.push(bytes);
    return (end += bytes.length) - bytes.length;
  };
  let link = Buffer.alloc(4);
  append(link);
  for (const { pixels, ...own } of pages) {
    const tags = { 256: COLUMNS, 257: ROWS, 258: 16, 262: 1, 273: append(pixels), 279: pixels.length, 339: 2, ...own };
    const entries = Object.entries(tags).map(([tag, value]) => {
      const isText = typeof value === 'string';
      const bytes = isText
        ? Buffer.from(`${value}\0`)
        : bytesOf(value.over ? [value.over, value.under] : [value].flat(), Uint32Array);
      const [type, size] = isText ? [2, 1] : value.over ? [5, 8] : [4, 4];
      const field = bytes.length > 4 ? bytesOf([append(bytes)], Uint32Array) : Buffer.concat([bytes], 4);
      return Buffer.concat([bytesOf([tag, type], Uint16Array), bytesOf([bytes.length / size], Uint32Array), field]);
    });
    link.writeUInt32LE(append(Buffer.concat([bytesOf([entries.length]), ...entries])));
    append((link = Buffer.alloc(4)));
  }
  return Buffer.concat(parts);
}

/** A page whose pixel n has the value `base + n`. */
export const pageOf = (base, tags = {}) => ({
  pixels: bytesOf(Array.from({ length: COLUMNS * ROWS }, (_, n) => base + n)),
  ...tags,
});
