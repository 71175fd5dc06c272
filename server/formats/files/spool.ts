import { mkdtemp, rm, utimes } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DataFolder } from '../data-folder.js';
import { fileFault } from '../faults.js';
import { removeLeftovers } from './leftovers.js';

const PREFIX = 'voxcast-spool-';
/** A daemon touches its folders this often. Process ids would not tell: containers share folders, but not those. */
const TOUCH_INTERVAL_MS = 60_000;
const ABANDONED_MS = 10 * TOUCH_INTERVAL_MS;

/** Temporary folders for files that arrive over the network. Only the daemon's own user can enter them. */
export class Spool {
  /** Each folder, and its removal once that has begun. */
  private readonly folders = new Map<DataFolder, Promise<void> | undefined>();
  private readonly toucher = setInterval(() => void this.tend(), TOUCH_INTERVAL_MS).unref();

  async makeFolder(): Promise<DataFolder> {
    const path = await mkdtemp(join(tmpdir(), PREFIX)).catch((error) => {
      throw fileFault('the temporary folder', error);
    });
    const folder = new DataFolder(path);
    this.folders.set(folder, undefined);
    return folder;
  }

  /** It never fails: there is nobody to tell, and nothing else to try. */
  remove(folder: DataFolder): Promise<void> {
    const removal =
      this.folders.get(folder) ??
      rm(folder.root, { recursive: true, force: true, maxRetries: 3 })
        .catch(() => undefined)
        .then(() => void this.folders.delete(folder));
    this.folders.set(folder, removal);
    return removal;
  }

  /** Marks this daemon's folders as in use, and removes those that a killed one has left. */
  async tend(): Promise<void> {
    const now = new Date();
    await Promise.allSettled([...this.folders.keys()].map(({ root }) => utimes(root, now, now)));
    await removeLeftovers(tmpdir(), PREFIX, ABANDONED_MS);
  }

  async close(): Promise<void> {
    clearInterval(this.toucher);
    await Promise.all([...this.folders.keys()].map((folder) => this.remove(folder)));
  }
}
