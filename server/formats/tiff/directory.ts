import { damaged, truncated } from '../faults.js';
import { readUpTo, type Bytes } from '../files/bytes.js';
import { checkLimit } from '../limits.js';
import { bytesPerSample, samplesOf, type SampleType } from '../samples.js';

// prettier-ignore
export const TAG = {
  NewSubfileType: 254, ImageWidth: 256, ImageLength: 257, BitsPerSample: 258, Compression: 259,
  PhotometricInterpretation: 262, FillOrder: 266, ImageDescription: 270, StripOffsets: 273, Orientation: 274,
  SamplesPerPixel: 277, RowsPerStrip: 278, StripByteCounts: 279, XResolution: 282, YResolution: 283,
  PlanarConfiguration: 284, XPosition: 286, YPosition: 287, GrayResponseCurve: 291, ResolutionUnit: 296,
  PageNumber: 297, Predictor: 317, ColorMap: 320, TileWidth: 322, TileLength: 323, TileOffsets: 324,
  TileByteCounts: 325, SampleFormat: 339, JPEGTables: 347, ImageDepth: 32997, MDScalePixel: 33446,
  ModelPixelScale: 33550, ModelTransformation: 34264, LsmInfo: 34412, GdalMetadata: 42112, GdalNoData: 42113,
} as const;

export type TagName = keyof typeof TAG;

/** By the type of a field. A rational is two of its numbers. */
// prettier-ignore
const TYPES: Record<number, [type: SampleType, parts: number] | undefined> = {
  1: ['uint8', 1], 2: ['uint8', 1], 3: ['uint16', 1], 4: ['uint32', 1], 5: ['uint32', 2], 6: ['int8', 1],
  7: ['uint8', 1], 8: ['int16', 1], 9: ['int32', 1], 10: ['int32', 2], 11: ['float32', 1], 12: ['float64', 1],
  16: ['uint64', 1], 17: ['int64', 1],
};
const MAX_ENTRIES = 4096;
const MAGICS = ['II*\0', 'MM\0*', 'II+\0', 'MM\0+'];

export const isTiff = (head: Buffer): boolean => MAGICS.includes(head.toString('latin1', 0, 4));

/** The directories of a TIFF or BigTIFF file, of which each describes one page. */
export class TiffFile {
  private constructor(
    readonly bytes: Bytes,
    readonly bigEndian: boolean,
    /** Bytes in an offset or a count: 4, or 8 in BigTIFF. */
    readonly wordBytes: number,
  ) {}

  static async open(bytes: Bytes): Promise<TiffFile> {
    const magic = (await readUpTo(bytes, 0, 4)).toString('latin1');
    return new TiffFile(bytes, magic.startsWith('M'), magic.includes('+') ? 8 : 4);
  }

  async read(position: number, length: number): Promise<Buffer> {
    const read = Number.isSafeInteger(position) && position >= 0 && (await readUpTo(this.bytes, position, length));
    if (!read || read.length < length) throw truncated(this.bytes.name, 'it ends before its last page does');
    return read;
  }

  integer(bytes: Buffer, at: number, size = this.wordBytes): number {
    if (size === 8) return Number(this.bigEndian ? bytes.readBigUInt64BE(at) : bytes.readBigUInt64LE(at));
    return this.bigEndian ? bytes.readUIntBE(at, size) : bytes.readUIntLE(at, size);
  }

  async directoryAt(position: number): Promise<Directory> {
    const [countBytes, entryBytes] = [this.wordBytes === 8 ? 8 : 2, 4 + 2 * this.wordBytes];
    const count = this.integer(await this.read(position, countBytes), 0, countBytes);
    if (count > MAX_ENTRIES) throw damaged(this.bytes.name, `a page claims ${count} tags`);
    const table = await this.read(position + countBytes, count * entryBytes + this.wordBytes);
    const entries = new Map<number, Buffer>();
    for (let at = 0; at < count * entryBytes; at += entryBytes) {
      entries.set(this.integer(table, at, 2), table.subarray(at, at + entryBytes));
    }
    return new Directory(this, position, entries, this.integer(table, count * entryBytes));
  }

  async *directories(): AsyncGenerator<Directory> {
    const seen = new Set<number>();
    for (let position = this.integer(await this.read(this.wordBytes, this.wordBytes), 0); position !== 0;) {
      if (seen.has(position)) throw damaged(this.bytes.name, 'its pages lead round in a circle');
      checkLimit(this.bytes.name, seen.add(position).size, 'frames', 'or more pages');
      const directory = await this.directoryAt(position);
      yield directory;
      position = directory.next;
    }
  }
}

export class Directory {
  constructor(
    readonly file: TiffFile,
    readonly position: number,
    private readonly entries: Map<number, Buffer>,
    readonly next: number,
  ) {}

  has(tag: TagName): boolean {
    return this.entries.has(TAG[tag]);
  }

  /** A copy of the field's value, as it is stored. */
  async bytes(tag: TagName): Promise<Buffer | undefined> {
    const { file } = this;
    const entry = this.entries.get(TAG[tag]);
    if (!entry) return undefined;
    const [type, parts] = TYPES[file.integer(entry, 2, 2)] ?? [];
    if (!type) throw damaged(file.bytes.name, `its tag ${tag} is of no known type`);
    const [length, valueAt] = [file.integer(entry, 4) * parts! * bytesPerSample(type), 4 + file.wordBytes];
    checkLimit(file.bytes.name, length, 'tiffTagBytes', `bytes in its tag ${tag}`);
    if (length <= file.wordBytes) return Buffer.from(entry.subarray(valueAt, valueAt + length));
    return file.read(file.integer(entry, valueAt), length);
  }

  async numbers(tag: TagName): Promise<number[]> {
    const bytes = await this.bytes(tag);
    if (!bytes) return [];
    const [type, parts] = TYPES[this.file.integer(this.entries.get(TAG[tag])!, 2, 2)]!;
    const stored = samplesOf(bytes, type, this.file.bigEndian);
    return Array.from({ length: stored.length / parts }, (_, n) =>
      parts === 1 ? stored[n]! : stored[2 * n]! / stored[2 * n + 1]!,
    );
  }

  async number(tag: TagName, otherwise: number): Promise<number> {
    return (await this.numbers(tag))[0] ?? otherwise;
  }
}
