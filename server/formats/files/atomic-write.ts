import { randomUUID } from 'node:crypto';
import { link, lstat, mkdir, open, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { VoxcastError } from '../../../shared/errors.js';
import type { DataFolder } from '../data-folder.js';
import { fileFault, quote } from '../faults.js';
import { removeLeftovers } from './leftovers.js';

/** Listings skip a name like this, so nobody loads half a file. */
const DRAFT_PREFIX = '._voxcast-';
/** A draft that has not grown for this long was left by a daemon that was killed. */
const ABANDONED_MS = 3_600_000;

function alreadyExists(name: string): VoxcastError {
  return new VoxcastError('already-exists', `${quote(name)} exists. Choose another name, or pass overwrite.`);
}

/** Unlike a rename, a hard link fails where the name is taken. */
async function claim(name: string, draft: string, path: string): Promise<void> {
  try {
    await link(draft, path).catch(async (error: NodeJS.ErrnoException) => {
      if (error.code === 'EEXIST') throw error;
      // Some file systems have no hard links. There an empty file holds the name for a moment.
      await writeFile(path, '', { flag: 'wx' });
      await rename(draft, path);
    });
  } catch (error) {
    throw (error as NodeJS.ErrnoException).code === 'EEXIST' ? alreadyExists(name) : error;
  }
}

/** Writes a file in the data folder so that its name only ever shows the whole of it, or what was there before. */
export async function writeAtomically(
  folder: DataFolder,
  name: string,
  overwrite: boolean,
  content: () => AsyncIterable<Uint8Array>,
): Promise<void> {
  let draft: string | undefined;
  try {
    const path = await folder.locateForWriting(name);
    const parent = dirname(path);
    await mkdir(parent, { recursive: true });
    if (!overwrite && (await lstat(path).catch(() => undefined))) throw alreadyExists(name);
    await removeLeftovers(parent, DRAFT_PREFIX, ABANDONED_MS);
    draft = join(parent, DRAFT_PREFIX + randomUUID());
    const file = await open(draft, 'wx');
    try {
      await writeFile(file, content());
      await file.sync();
    } finally {
      await file.close();
    }
    await (overwrite ? rename(draft, path) : claim(name, draft, path));
  } catch (error) {
    throw fileFault(name, error);
  } finally {
    if (draft) await rm(draft, { force: true }).catch(() => undefined);
  }
}
