import { readdirSync, realpathSync, statSync } from 'node:fs';
import { join, posix } from 'node:path';
import { VoxcastError } from '../../../shared/errors.js';
import type { FolderEntry } from '../../../shared/protocol/methods/loading.js';
import type { Task } from '../../threads/task.js';
import { DataFolder } from '../data-folder.js';
import { fileFault, quote } from '../faults.js';
import { checkLimit } from '../limits.js';
import { isLitter, type Place } from './listing.js';

function namesIn({ name, path }: Place): string[] {
  try {
    if (!statSync(path).isDirectory())
      throw new VoxcastError('invalid-argument', `${quote(name)} is not a folder. Scan it.`);
    return readdirSync(path).filter((child) => !child.startsWith('.') && !isLitter(child));
  } catch (error) {
    throw fileFault(name, error);
  }
}

/** One folder's content, without what is hidden and what could not be opened. */
export const listFolder: Task<Place, FolderEntry[]> = {
  name: 'list-folder',
  prepare: (place) => () => {
    const folder = new DataFolder(place.root);
    const names = namesIn(place);
    checkLimit(place.name, names.length, 'files', 'files');
    const entries = names.flatMap((name): FolderEntry[] => {
      try {
        const real = realpathSync.native(join(place.path, name));
        const stats = statSync(real);
        const path = posix.join(place.name, name);
        if (!folder.contains(real)) return [];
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
