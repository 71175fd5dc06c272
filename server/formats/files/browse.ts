import { opendirSync, statSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { join, posix } from 'node:path';
import { VoxcastError } from '../../../shared/errors.js';
import type { FolderEntry } from '../../../shared/protocol/methods/loading.js';
import type { ThreadPool } from '../../threads/pool.js';
import type { Task, Work } from '../../threads/task.js';
import { isWithin, type DataFolder } from '../data-folder.js';
import { fileFault, quote } from '../faults.js';
import { checkLimit, LIMITS } from '../limits.js';
import { isLitter, type Place } from './listing.js';
import { fromPages, toPages, type Pages } from './pages.js';
import { realPathSync } from './real-path.js';

/** A folder with up to this many entries is listed in a few milliseconds. */
const FEW_ENTRIES = 1000;

/** Stops once it has found more than `limit`. */
function namesIn({ name, path }: Place, limit: number): string[] {
  try {
    if (!statSync(path).isDirectory())
      throw new VoxcastError('invalid-argument', `${quote(name)} is not a folder. Scan it.`);
    const folder = opendirSync(path, { bufferSize: 256 });
    const names: string[] = [];
    try {
      for (let child; names.length <= limit && (child = folder.readSync());) {
        if (!child.name.startsWith('.') && !isLitter(child.name)) names.push(child.name);
      }
    } finally {
      folder.closeSync();
    }
    return names;
  } catch (error) {
    throw fileFault(name, error);
  }
}

/** The entries that lead to what a client is granted. They come from its token, so nothing beside them shows. */
export async function listWaysDown(folder: DataFolder, paths: string[]): Promise<FolderEntry[]> {
  const entries: FolderEntry[] = [];
  for (const path of paths.toSorted()) {
    const isGranted = folder.waysDownFrom(path).length === 0;
    const stats = isGranted
      ? await folder
          .locate(path)
          .then((real) => stat(real))
          .catch(() => null)
      : undefined;
    const name = posix.basename(path);
    if (stats?.isFile()) entries.push({ name, path, type: 'file', size: stats.size });
    else if (stats !== null) entries.push({ name, path, type: 'folder', size: 0 });
  }
  return entries;
}

/** Gives nothing for a folder with more than `limit` entries. */
export const listFolder: Task<Place & { limit: number }, Pages<FolderEntry> | undefined> = {
  name: 'list-folder',
  prepare: (place) => () => {
    const names = namesIn(place, place.limit);
    checkLimit(place.name, names.length, 'files', 'or more files');
    if (names.length > place.limit) return undefined;
    const entries = names.flatMap((name): FolderEntry[] => {
      try {
        const real = realPathSync(join(place.path, name));
        const stats = statSync(real);
        const path = posix.join(place.name, name);
        if (!isWithin(place.roots, real) || real === place.barred) return [];
        if (stats.isDirectory()) return [{ name, path, type: 'folder', size: 0 }];
        return stats.isFile() ? [{ name, path, type: 'file', size: stats.size }] : [];
      } catch {
        return [];
      }
    });
    const collator = new Intl.Collator('en', { numeric: true });
    return toPages(entries.sort((a, b) => collator.compare(b.type, a.type) || collator.compare(a.name, b.name)));
  },
};

/** One folder's content, without what is hidden and what could not be opened. Only a small one goes ahead of jobs. */
export async function browseFolder(pool: ThreadPool, place: Place, work: Work): Promise<FolderEntry[]> {
  const pages =
    (await pool.runOnce(listFolder, { ...place, limit: FEW_ENTRIES }, work)) ??
    (await pool.runOnce(listFolder, { ...place, limit: LIMITS.files }, { ...work, priority: 'job' }));
  return fromPages(pages!);
}
