import { damaged } from '../faults.js';
import { TAG, type TagName } from './directory.js';

const [BYTES, LONG] = [7, 4];
const HEADER_BYTES = 8;
const ENTRY_BYTES = 12;

/** The strips or tiles of one page. Widths count bytes, not pixels. */
export interface Segments {
  compression: number;
  width: number;
  rows: number;
  /** Set for tiles. */
  segmentWidth?: number;
  segmentRows: number;
  data: Buffer[];
  jpegTables?: Buffer;
}

/** A TIFF of one page, which calls the segments' bytes grey pixels. */
function wrapped({ compression, width, rows, segmentWidth, segmentRows, data, jpegTables }: Segments): Buffer {
  let end = HEADER_BYTES;
  const offsets = data.map(({ length }) => (end += length) - length);
  const lengths = data.map(({ length }) => length);
  const fields: Partial<Record<TagName, number[] | Buffer>> = {
    ImageWidth: [width],
    ImageLength: [rows],
    BitsPerSample: [8],
    Compression: [compression],
    PhotometricInterpretation: [1],
    ...(segmentWidth
      ? { TileWidth: [segmentWidth], TileLength: [segmentRows], TileOffsets: offsets, TileByteCounts: lengths }
      : { StripOffsets: offsets, RowsPerStrip: [segmentRows], StripByteCounts: lengths }),
    ...(jpegTables && { JPEGTables: jpegTables }),
  };
  const sorted = Object.entries(fields).sort(([a], [b]) => TAG[a as TagName] - TAG[b as TagName]);
  const directory = Buffer.alloc(2 + sorted.length * ENTRY_BYTES + 4);
  directory.writeUInt16LE(sorted.length);
  const values = sorted.map(([tag, value], rank) => {
    const bytes = Buffer.isBuffer(value) ? value : Buffer.from(Uint32Array.from(value).buffer);
    const entry = directory.subarray(2 + rank * ENTRY_BYTES);
    entry.writeUInt16LE(TAG[tag as TagName]);
    entry.writeUInt16LE(Buffer.isBuffer(value) ? BYTES : LONG, 2);
    entry.writeUInt32LE(value.length, 4);
    if (bytes.length <= 4) bytes.copy(entry, 8);
    else entry.writeUInt32LE(end, 8);
    end += bytes.length;
    return bytes;
  });
  const header = Buffer.from('II*\0\0\0\0\0');
  header.writeUInt32LE(end, 4);
  return Buffer.concat([header, ...data, ...values, directory]);
}

/**
 * Has sharp's libtiff decompress a page, and gives its rows of bytes. Shown the file itself, sharp would convert signed
 * and floating-point samples as colours, and would need the whole file for each page.
 */
export async function decodeSegments(name: string, segments: Segments): Promise<Buffer> {
  const { default: sharp } = await import('sharp');
  try {
    const options = { limitInputPixels: false, ignoreIcc: true };
    const bytes = await sharp(wrapped(segments), options).toColourspace('b-w').raw().toBuffer();
    if (bytes.length === segments.width * segments.rows) return bytes;
  } catch {
    // Its message would speak of the wrapped page.
  }
  throw damaged(name, 'the compressed data of a page is corrupt');
}
