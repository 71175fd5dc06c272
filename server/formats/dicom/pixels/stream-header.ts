/** What a compressed picture says of itself. The readers throw where a stream is too short. */
export interface StreamHeader {
  columns: number;
  rows: number;
  components: number;
  bits: number;
  /** Lossless JPEG, as opposed to the DCT processes and JPEG-LS. */
  lossless?: boolean;
}

/** The second bytes of JPEG's markers (ITU-T T.81, table B.1). */
export const MARKER = { losslessFrame: 0xc3, startOfScan: 0xda, restartInterval: 0xdd } as const;
export const END_MARKER = Buffer.from([0xff, 0xd9]);

const FRAME_MARKERS = [0xc0, 0xc1, 0xc2, MARKER.losslessFrame, 0xf7];
const JPEG_2000_START = Buffer.from([0xff, 0x4f, 0xff, 0x51]);

/** Where the segments of a JPEG or JPEG-LS header start, by their markers, up to the first scan. */
export function jpegSegments(stream: Buffer): Map<number, number> {
  const segments = new Map<number, number>();
  for (let at = 2; stream[at] === 0xff && !segments.has(MARKER.startOfScan);) {
    segments.set(stream[at + 1]!, at);
    at += stream[at + 1] === 0xff ? 1 : 2 + stream.readUInt16BE(at + 2);
  }
  return segments;
}

export function jpegHeader(stream: Buffer): StreamHeader {
  const [found, ...others] = [...jpegSegments(stream)].filter(([marker]) => FRAME_MARKERS.includes(marker));
  if (!found || others.length > 0) throw new Error('not one frame header');
  const [marker, at] = found;
  const [rows, columns] = [stream.readUInt16BE(at + 5), stream.readUInt16BE(at + 7)];
  return {
    lossless: marker === MARKER.losslessFrame,
    bits: stream[at + 4]!,
    rows,
    columns,
    components: stream[at + 9]!,
  };
}

/** The SIZ segment, which may lie inside the boxes of a JP2 file. */
export function jpeg2000Header(stream: Buffer): StreamHeader {
  const size = stream.subarray(stream.indexOf(JPEG_2000_START));
  return {
    columns: size.readUInt32BE(8) - size.readUInt32BE(16),
    rows: size.readUInt32BE(12) - size.readUInt32BE(20),
    components: size.readUInt16BE(40),
    bits: (size[42]! & 0x7f) + 1,
  };
}
