import { damaged } from '../faults.js';
import { fillWithVoxels } from '../files/bytes.js';
import { checkLimit } from '../limits.js';
import { bytesPerSample, integerType, samplesOf, scratchBytes } from '../samples.js';
import type { Samples } from '../source.js';
import { decodeSegments } from './codec.js';
import type { Directory } from './directory.js';
import { COMPRESSION, PREDICTOR, type PageFormat } from './page.js';

/** Room for a codec that makes noise larger. */
const MAX_EXCESS_BYTES = 1 << 20;

export const pageBytesOf = ({ columns, rows, type, channels }: PageFormat): number =>
  columns * rows * channels * bytesPerSample(type);

function sumUp(differences: Samples, stride: number): void {
  for (let n = stride; n < differences.length; n++) differences[n]! += differences[n - stride]!;
}

/** Undoes the predictor in one row of a strip or tile, and leaves its samples little-endian. */
function restoreRow(row: Buffer, { type, channels }: PageFormat, predictor: number, bigEndian: boolean): void {
  const size = bytesPerSample(type);
  if (predictor === PREDICTOR.floats) {
    // The most significant bytes of all samples come first, then the next.
    sumUp(row, channels);
    const [planes, count] = [Buffer.from(row), row.length / size];
    for (let byte = 0; byte < size; byte++) {
      for (let n = 0; n < count; n++) row[n * size + size - 1 - byte] = planes[byte * count + n]!;
    }
  } else {
    const words = samplesOf(row, size === 8 ? 'float64' : integerType((8 * size) as 8 | 16 | 32, false), bigEndian);
    if (predictor === PREDICTOR.differences) sumUp(words, channels);
  }
}

/** `skipped` is the number of pages' worth of samples to pass over, in a stack that has one directory for all. */
export async function readPixels(page: Directory, format: PageFormat, skipped: number): Promise<Samples> {
  const { bytes, bigEndian } = page.file;
  const { columns, rows, type } = format;
  const pageBytes = pageBytesOf(format);
  const [rowBytes, isTiled] = [pageBytes / rows, page.has('TileWidth')];
  const segmentColumns = isTiled ? await page.number('TileWidth', 0) : columns;
  const segmentRows = isTiled
    ? await page.number('TileLength', 0)
    : Math.min(await page.number('RowsPerStrip', rows), rows);
  const across = Math.ceil(columns / segmentColumns);
  const offsets = await page.numbers(isTiled ? 'TileOffsets' : 'StripOffsets');
  if (
    offsets.length !== across * Math.ceil(rows / segmentRows) ||
    !offsets.every((at) => Number.isSafeInteger(at) && at > 0)
  ) {
    throw damaged(bytes.name, 'the strips or tiles of a page do not cover it');
  }
  const compression = await page.number('Compression', COMPRESSION.none);
  if (compression === COMPRESSION.none && !isTiled) {
    const [target, stripBytes] = [scratchBytes(pageBytes), segmentRows * rowBytes];
    const isUnbroken = offsets.every((offset, strip) => offset === offsets[0]! + strip * stripBytes);
    for (const [strip, offset] of (isUnbroken ? offsets.slice(0, 1) : offsets).entries()) {
      const part = isUnbroken ? target : target.subarray(strip * stripBytes, (strip + 1) * stripBytes);
      await fillWithVoxels(bytes, part, offset + skipped * pageBytes);
    }
    return samplesOf(target, type, bigEndian);
  }

  const paddedPixels = offsets.length * segmentColumns * segmentRows;
  checkLimit(bytes.name, Math.ceil(paddedPixels / 2), 'pixelsPerSlice', 'or more pixels in the tiles of a page');
  const lengths = await page.numbers(isTiled ? 'TileByteCounts' : 'StripByteCounts');
  const maxBytes = (2 * paddedPixels * rowBytes) / columns + MAX_EXCESS_BYTES;
  const isPlausible = lengths.every((length) => Number.isInteger(length) && length > 0);
  if (!isPlausible || lengths.length !== offsets.length || lengths.reduce((sum, length) => sum + length) > maxBytes) {
    throw damaged(bytes.name, 'the byte counts of a page do not fit its size');
  }
  const data = [];
  for (const [rank, offset] of offsets.entries()) data.push(await page.file.read(offset, lengths[rank]!));
  const segmentBytes = (segmentColumns * rowBytes) / columns;
  const width = across * segmentBytes;
  const layout = { width, rows, segmentWidth: isTiled ? segmentBytes : undefined, segmentRows };
  const decoded = await decodeSegments(bytes.name, {
    ...layout,
    compression,
    data,
    jpegTables: await page.bytes('JPEGTables'),
  });
  // Only these codecs have a predictor. With another, libtiff takes no notice of the tag either.
  const isPredicted = [COMPRESSION.lzw, COMPRESSION.deflate, COMPRESSION.oldDeflate].includes(compression);
  const predictor = isPredicted ? await page.number('Predictor', PREDICTOR.none) : PREDICTOR.none;
  for (let at = 0; at < decoded.length; at += segmentBytes) {
    restoreRow(decoded.subarray(at, at + segmentBytes), format, predictor, bigEndian);
  }
  for (let row = 1; row < rows; row++) decoded.copyWithin(row * rowBytes, row * width, row * width + rowBytes);
  return samplesOf(decoded.subarray(0, pageBytes), type);
}
