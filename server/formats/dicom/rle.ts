const HEADER_BYTES = 64;

/** Decodes a frame of DICOM's RLE (PS3.5 G): one PackBits segment a byte of the sample, the most significant first. */
export function decodeRle(encoded: Buffer, pixelCount: number, sampleBytes: number): Uint8Array {
  if (encoded.length < HEADER_BYTES || encoded.readUInt32LE(0) !== sampleBytes) {
    throw new Error('the segments do not match BitsAllocated');
  }
  const decoded = new Uint8Array(pixelCount * sampleBytes);
  const startOf = (segment: number): number =>
    segment < sampleBytes ? Math.min(encoded.readUInt32LE(4 + 4 * segment), encoded.length) : encoded.length;
  for (let segment = 0; segment < sampleBytes; segment++) {
    const end = startOf(segment + 1);
    let from = startOf(segment);
    let to = sampleBytes - 1 - segment;
    while (to < decoded.length) {
      const code = from < end ? encoded[from++]! : 0;
      if (code === 128) continue;
      const literal = code < 128;
      const count = literal ? code + 1 : 257 - code;
      if (from + (literal ? count : 1) > end) throw new Error('a segment ends early');
      for (let n = 0; n < count && to < decoded.length; n++, to += sampleBytes) {
        decoded[to] = encoded[literal ? from + n : from]!;
      }
      from += literal ? count : 1;
    }
  }
  return decoded;
}
