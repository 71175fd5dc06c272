import { unsupported } from '../faults.js';
import { END_MARKER, jpegSegments, MARKER } from './stream-header.js';

/** jpeg-lossless-decoder-js drops the last pixel where its code ends right at a marker, so markers are kept at a distance. */
const FILLER = Buffer.alloc(4);
const isRestart = (marker: number): boolean => marker >= 0xd0 && marker <= 0xd7;

/** The coded data between restart markers. Within it, a byte 0xff is always followed by 0. */
function intervalsOf(scan: Buffer): Buffer[] {
  const intervals: Buffer[] = [];
  for (let start = 0, at = scan.indexOf(0xff); at >= 0; at = scan.indexOf(0xff, at + 1)) {
    if (scan[at + 1] === 0) continue;
    intervals.push(scan.subarray(start, at));
    while (scan[at + 1] === 0xff) at++;
    if (!isRestart(scan[at + 1]!)) break;
    start = at + 2;
  }
  return intervals;
}

/** Each restart interval is whole rows that predict nothing from those before, so it is decoded as a picture of its own. */
export async function decodeLosslessJpeg(
  name: string,
  stream: Buffer,
  columns: number,
  rows: number,
): Promise<Uint8Array> {
  const { Decoder } = await import('jpeg-lossless-decoder-js');
  const segments = jpegSegments(stream);
  const [scanAt, restartAt] = [segments.get(MARKER.startOfScan)!, segments.get(MARKER.restartInterval)];
  const header = Buffer.from(stream.subarray(0, scanAt + 2 + stream.readUInt16BE(scanAt + 2)));
  const rowsPerInterval = (restartAt && header.readUInt16BE(restartAt + 4) / columns) || rows;
  if (restartAt) header.writeUInt16BE(0, restartAt + 4);
  const intervals = intervalsOf(stream.subarray(header.length));
  if (!Number.isInteger(rowsPerInterval) || intervals.length !== Math.ceil(rows / rowsPerInterval)) {
    throw new Error('the restart intervals do not make the picture');
  }
  const pointTransform = header.at(-1)! & 0xf;
  // The library would ignore it, and give values that are too small.
  if (pointTransform > 0) throw unsupported(name, 'its lossless JPEG has a point transform. Export it uncompressed');

  const strips = intervals.map((interval, rank) => {
    const stripRows = Math.min(rowsPerInterval, rows - rank * rowsPerInterval);
    header.writeUInt16BE(stripRows, segments.get(MARKER.losslessFrame)! + 5);
    const strip = new Uint8Array(Buffer.concat([header, interval, FILLER, END_MARKER]));
    const decoder = new Decoder();
    // Its own seventh predictor keeps the half, which goes wrong where values wrap around.
    decoder.select7 = () => (decoder.getPreviousX() + decoder.getPreviousY()) >> 1;
    const samples = decoder.decode(strip.buffer, 0, strip.length);
    // The library leaves the rest black where the data runs out.
    if (decoder.yLoc < stripRows) throw new Error('the data ends early');
    return new Uint8Array(samples.buffer, samples.byteOffset, samples.byteLength);
  });
  return strips.length === 1 ? strips[0]! : new Uint8Array(Buffer.concat(strips));
}
