import { posix, win32 } from 'node:path';
import { VoxcastError } from '../../../shared/errors.js';
import { damaged, quote, truncated, unsupported } from '../faults.js';
import { openBytes, readUpTo, withBytes, type Bytes } from '../files/bytes.js';
import { InflatedBytes, isGzip, MAX_DEFLATE_RATIO } from '../files/inflated-bytes.js';
import { gunzipped, type StoredFile } from '../files/stored-file.js';
import { checkLimit } from '../limits.js';
import { bytesPerSample } from '../samples.js';
import type { Grid } from './grid.js';

/** Finds a file by the name that a client would give it, within the data folder or the header's archive. */
export type FileFinder = (name: string) => Promise<StoredFile>;

/** A file of voxels that is known to be there, and not to be too short as far as can be told. */
export interface DataFile {
  file: StoredFile;
  /** Where its compressed stream starts. `offset` then counts inflated bytes. */
  compressedFrom?: number;
  offset: number;
  /** Bytes after the last sample, where that can be told beforehand. */
  surplus?: number;
}

const MAX_SKIPPED_TEXT_BYTES = 1 << 20;

export function peek(file: StoredFile, position: number, length: number): Promise<Buffer> {
  return withBytes(
    openBytes(file, () => {}),
    (bytes) => readUpTo(bytes, position, length),
  );
}

/** The first of `references` that exists, relative to the header. */
export async function findBeside(header: StoredFile, references: string[], find: FileFinder): Promise<StoredFile> {
  const named = `${quote(header.name)} names the data file ${quote(references[0]!)}`;
  const outside = new VoxcastError('forbidden', `${named}, outside the data folder. Put it beside the header.`);
  for (const reference of references) {
    if (win32.isAbsolute(reference)) throw outside;
    try {
      return await find(posix.join(posix.dirname(header.name), reference.replaceAll('\\', '/')));
    } catch (error) {
      const { code } = error as VoxcastError;
      if (code !== 'not-found') throw code === 'forbidden' ? outside : error;
    }
  }
  throw new VoxcastError('not-found', `${named}, which is missing. Copy it along with the header.`);
}

export const stemOf = ({ name }: StoredFile): string => posix.basename(name).replace(/(\.(hdr|nii))?(\.gz)?$/i, '');

async function filesOf({ dataFiles, encoding }: Grid, header: StoredFile, find: FileFinder): Promise<StoredFile[]> {
  if (dataFiles === 'attached') return [header];
  const choices =
    dataFiles === 'image'
      ? [['.img', '.img.gz', '.IMG', '.IMG.GZ'].map((ending) => stemOf(header) + ending)]
      : dataFiles.map((reference) => [reference, `${reference}.gz`]);
  const files = [];
  for (const references of choices) {
    const file = await findBeside(header, references, find);
    // It may have been gzipped since its header was written.
    const mayBeGzipped = dataFiles === 'image' || (encoding !== 'compressed' && /\.gz$/i.test(file.name));
    files.push(mayBeGzipped && isGzip(await peek(file, 0, 3)) ? gunzipped(file) : file);
  }
  return files;
}

async function afterLines(file: StoredFile, start: number, lineCount: number): Promise<number> {
  if (lineCount === 0) return start;
  const text = await peek(file, start, MAX_SKIPPED_TEXT_BYTES);
  let position = 0;
  for (let line = 0; line < lineCount; line++) {
    position = text.indexOf('\n', position) + 1;
    if (position === 0) throw truncated(file.name, `it does not have ${lineCount} lines to skip`);
  }
  return start + position;
}

async function checkDataFile(grid: Grid, file: StoredFile, sampleCount: number): Promise<DataFile> {
  const start = await afterLines(file, grid.start, grid.lineSkip);
  const { encoding, samples } = grid;
  const needed = sampleCount * (samples.channels ?? 1) * (encoding === 'text' ? 1 : bytesPerSample(samples.type));
  const present = Math.max(file.size - start, 0);
  const isCountable = encoding === 'raw' && !file.gzipped;
  if (grid.byteSkip < 0 && !isCountable) throw unsupported(file.name, 'a byte skip of -1 needs raw data');
  const skipped = grid.byteSkip < 0 ? Math.max(present - needed, 0) : grid.byteSkip;
  if (skipped + needed > present * (encoding === 'compressed' ? MAX_DEFLATE_RATIO : 1)) {
    const stored = file.gzipped ? file.size / MAX_DEFLATE_RATIO : present;
    throw truncated(file.name, `its ${stored} bytes cannot hold the ${skipped + needed} that the header describes`);
  }
  if (isCountable) return { file, offset: start + skipped, surplus: present - skipped - needed };
  checkLimit(file.name, skipped + needed, 'inflatedBytes', 'bytes unpacked');
  return encoding === 'compressed'
    ? { file, compressedFrom: start, offset: skipped }
    : { file, offset: start + skipped };
}

/** The samples of a data file, from `offset` on. */
export function openData({ file, compressedFrom }: DataFile, checkpoint: () => void): Bytes {
  const stored = openBytes(file, checkpoint);
  return compressedFrom === undefined ? stored : new InflatedBytes(stored, compressedFrom, 'gzip-or-zlib', checkpoint);
}

/** Finds and checks the files that hold a grid's voxels, before anything is allocated for them. */
export async function dataFilesOf(grid: Grid, header: StoredFile, find: FileFinder): Promise<DataFile[]> {
  const [columns, rows, slices] = grid.header.dimension;
  const files = await filesOf(grid, header, find);
  if ((slices * (grid.interleaved ? 1 : grid.phases)) % files.length !== 0) {
    throw damaged(header.name, `its ${slices} slices cannot be shared among ${files.length} data files`);
  }
  const checked = [];
  for (const file of files)
    checked.push(await checkDataFile(grid, file, (columns * rows * slices * grid.phases) / files.length));
  return checked;
}
