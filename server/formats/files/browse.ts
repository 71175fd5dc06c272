import { readdirSync, statSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { join, posix } from 'node:path';
import { VoxcastError } from '../../../shared/errors.js';
import type { FolderEntry } from '../../../shared/protocol/methods/loading.js';
import type { Task } from '../../threads/task.js';
import { isWithin, type DataFolder } from '../data-folder.js';
import { fileFault, quote } from '../faults.js';
import { checkLimit } from '../limits.js';
import { isLitter, type Place } from './listing.js';
import { realPathSync } from './real-path.js';

function namesIn({ name, path }: Place): string[] {
  try {
    if (!statSync(path).isDirectory())
      throw new VoxcastError('invalid-argument', `${quote(name)} is not a folder. Scan it.`);
    return readdirSync(path).filter((child) => !child.startsWith('.') && !isLitter(child));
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

/** One folder's content, without what is hidden and what could not be opened. */
export const listFolder: Task<Place, FolderEntry[]> = {
  name: 'list-folder',
  prepare: (place) => () => {
    const names = namesIn(place);
    checkLimit(place.name, names.length, 'files', 'files');
    const entries = names.flatMap((name): FolderEntry[] => {
      try {
        const real = realPathSync(join(place.path, name));
        const stats = statSync(real);
        const path = posix.join(place.name, name);
        if (!isWithin(place.roots, real)) return [];
        if (stats.isDirectory()) return [{ name, path, type: 'folder', size: 0 }];
        return stats.isFile() ? [{ name, path, type: 'file', size: stats.size }] : [];
      } catch {
        return [];
      }
    });
    const collator = new Intl.Collator('en', { numeric: true });
    return entries.sort((a, b) => collator.compare(b.type, a.type) || collator.compare(a.name, b.name));
  },
};
