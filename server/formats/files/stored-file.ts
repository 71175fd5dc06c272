import type { Stats } from 'node:fs';
import { stat } from 'node:fs/promises';
import { VoxcastError } from '../../../shared/errors.js';
import type { DataFolder } from '../data-folder.js';
import { fileFault, quote } from '../faults.js';

/** A file on disk or in a zip archive, as data that can be cloned to a thread. */
export interface StoredFile {
  /** How the client knows it. */
  name: string;
  /** The absolute path of the file, or of its archive. */
  path: string;
  size: number;
  /** Changes whenever the content may have. */
  stamp: string;
  /** Where its bytes lie in the archive. */
  entry?: { start: number; storedSize: number; deflated: boolean; crc32: number };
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
