const HEADER_BYTES = 64;

/**
 * Decodes a frame of DICOM's RLE (PS3.5 G): one PackBits segment for each byte of each sample of a pixel, the most
 * significant first. The samples of a pixel come out side by side.
 */
export function decodeRle(
  encoded: Buffer,
  pixelCount: number,
  samplesPerPixel: number,
  sampleBytes: number,
): Uint8Array {
  const pixelBytes = samplesPerPixel * sampleBytes;
  if (encoded.length < HEADER_BYTES || encoded.readUInt32LE(0) !== pixelBytes) {
    throw new Error('the segments do not match BitsAllocated');
  }
  const decoded = new Uint8Array(pixelCount * pixelBytes);
  const startOf = (segment: number): number =>
    segment < pixelBytes ? Math.min(encoded.readUInt32LE(4 + 4 * segment), encoded.length) : encoded.length;
  for (let segment = 0; segment < pixelBytes; segment++) {
    const end = startOf(segment + 1);
    let from = startOf(segment);
    let to = segment + sampleBytes - 1 - 2 * (segment % sampleBytes);
    while (to < decoded.length) {
      const code = from < end ? encoded[from++]! : 0;
      if (code === 128) continue;
      const literal = code < 128;
      const count = literal ? code + 1 : 257 - code;
      if (from + (literal ? count : 1) > end) throw new Error('a segment ends early');
      for (let n = 0; n < count && to < decoded.length; n++, to += pixelBytes) {
        decoded[to] = encoded[literal ? from + n : from]!;
      }
      from += literal ? count : 1;
    }
  }
  return decoded;
}
