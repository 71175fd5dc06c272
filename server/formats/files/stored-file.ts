import type { Stats } from 'node:fs';
import { stat } from 'node:fs/promises';
import { VoxcastError } from '../../../shared/errors.js';
import type { DataFolder } from '../data-folder.js';
import { fileFault, quote } from '../faults.js';
import { MAX_DEFLATE_RATIO } from './inflated-bytes.js';

/** Where the bytes of a file lie in its archive, and how they are packed. */
export interface ArchiveEntry {
  start: number;
  storedSize: number;
  method: 'stored' | 'deflate' | 'deflate64';
  /** Once unpacked. */
  size: number;
  /** A tar archive has none. */
  crc32?: number;
}

/** A file on disk or in an archive, as data that can be cloned to a thread. */
export interface StoredFile {
  /** How the client knows it. */
  name: string;
  /** The absolute path of the file, or of its outermost archive. */
  path: string;
  /** Of a gzipped file, the most that it can unpack to. */
  size: number;
  /** Changes whenever the content at `path` may have. */
  stamp: string;
  /** A temporary file that is read instead of `path`, since that had to be unpacked. */
  unpackedAt?: string;
  entry?: ArchiveEntry;
  /** What is stored is gzip, and the file's content is what that unpacks to. */
  gzipped?: boolean;
}

/** Whether going back in the file means unpacking it from its start again. */
export function isSequential({ entry, gzipped = false }: StoredFile): boolean {
  return gzipped || (entry !== undefined && entry.method !== 'stored');
}

/** The content of a file that starts as gzip does. */
export function gunzipped(file: StoredFile): StoredFile {
  return { ...file, size: file.size * MAX_DEFLATE_RATIO, gzipped: true };
}

export function stampOf({ size, ino, mtimeMs, ctimeMs }: Stats): string {
  // The change time cannot be set back, as tools that copy and unpack do with the modification time.
  return `${size} ${ino} ${mtimeMs} ${ctimeMs}`;
}

export function storedFile(name: string, path: string, stats: Stats): StoredFile {
  return { name, path, size: stats.size, stamp: stampOf(stats) };
}

/** The regular file at a path in the data folder. */
export async function locateFile(folder: DataFolder, name: string): Promise<StoredFile> {
  const path = await folder.locate(name);
  const stats = await stat(path).catch((error) => {
    throw fileFault(name, error);
  });
  if (!stats.isFile()) throw new VoxcastError('invalid-argument', `${quote(name)} is not a file.`);
  return storedFile(name, path, stats);
}
