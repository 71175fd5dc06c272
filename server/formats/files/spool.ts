import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DataFolder } from '../data-folder.js';
import { fileFault } from '../faults.js';

/** Temporary folders for files that arrive over the network. Only the daemon's own user can enter them. */
export class Spool {
  /** Each folder, and its removal once that has begun. */
  private readonly folders = new Map<DataFolder, Promise<void> | undefined>();

  async makeFolder(): Promise<DataFolder> {
    const path = await mkdtemp(join(tmpdir(), 'voxcast-spool-')).catch((error) => {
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

  async close(): Promise<void> {
    await Promise.all([...this.folders.keys()].map((folder) => this.remove(folder)));
  }
}
