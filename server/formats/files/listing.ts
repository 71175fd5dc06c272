import { lstatSync, readdirSync, statSync } from 'node:fs';
import { join, posix } from 'node:path';
import type { Task } from '../../threads/task.js';
import { isWithin } from '../data-folder.js';
import { fileFault, quote } from '../faults.js';
import { checkLimit } from '../limits.js';
import { digest } from '../series.js';
import { toPages, type Pages } from './pages.js';
import { realPathSync } from './real-path.js';
import { storedFile, type StoredFile } from './stored-file.js';

/** Something that exists in the data folder: its real path, and how the client knows it. */
export interface Place {
  /** The real paths within which the client may read. */
  roots: string[];
  /** A folder within them that is left out. */
  barred?: string;
  path: string;
  name: string;
}

export interface Listing {
  files: Pages<StoredFile>;
  /** Changes when any of the files does. */
  fingerprint: string;
  /** The path is that of a file, not of a folder. */
  isFile: boolean;
  /** What could not be listed. */
  warnings: string[];
}

/** What macOS leaves beside files: resource forks, which carry the names of the files they belong to. */
export function isLitter(name: string): boolean {
  return name.startsWith('._') || name === '__MACOSX';
}

/** Lists the regular files at or below a path. Links are followed as far as they stay within its roots. */
export const listFiles: Task<Place, Listing> = {
  name: 'list-files',
  prepare: (start, thread) => () => {
    const listing = { files: [] as StoredFile[], warnings: [] as string[] };
    const seen = new Set<string>();

    const visit = (name: string, link: string): void => {
      const own = lstatSync(link);
      const path = own.isSymbolicLink() ? realPathSync(link) : link;
      if (!isWithin(start.roots, path)) {
        return void listing.warnings.push(`${quote(name)} leads out of the data folder, or of the token's part of it.`);
      }
      if (seen.has(path) || (start.barred && isWithin([start.barred], path))) return;
      checkLimit(start.name, seen.add(path).size, 'files', 'or more files');
      const stats = own.isSymbolicLink() ? statSync(path) : own;
      if (stats.isFile()) listing.files.push(storedFile(name, path, stats));
      if (!stats.isDirectory()) return;
      thread.checkpoint();
      for (const child of readdirSync(path).sort()) {
        if (!isLitter(child)) visitIfReadable(posix.join(name, child), join(path, child));
      }
    };

    const visitIfReadable = (name: string, path: string): void => {
      try {
        visit(name, path);
      } catch (error) {
        const { syscall, code } = error as NodeJS.ErrnoException;
        if (!syscall || path === start.path) throw fileFault(name, error);
        listing.warnings.push(`${quote(name)} cannot be read (${code}).`);
      }
    };

    visitIfReadable(start.name, start.path);
    const { files, warnings } = listing;
    return { files: toPages(files), fingerprint: digest(files), isFile: files[0]?.name === start.name, warnings };
  },
};
