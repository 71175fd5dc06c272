import { randomUUID } from 'node:crypto';
import type { Stats } from 'node:fs';
import { link, lstat, mkdir, open, rename, rm, stat, writeFile, type FileHandle } from 'node:fs/promises';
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

/** Gives a draft the owner, group and mode of the file that it replaces, as far as the daemon may. */
async function inheritAccess(draft: FileHandle, { uid, gid, mode }: Stats): Promise<void> {
  const hasGroup = await draft
    .chown(uid, gid)
    .catch(() => draft.chown(-1, gid))
    .then(
      () => true,
      () => false,
    );
  // The rights of one group must not pass to another. Some file systems have no modes, and refuse.
  await draft.chmod(mode & (hasGroup ? 0o777 : 0o707)).catch(() => undefined);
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
    const replaced = await stat(path).catch(() => undefined);
    const file = await open(draft, 'wx', replaced ? 0o600 : 0o666);
    try {
      await writeFile(file, content());
      if (replaced) await inheritAccess(file, replaced);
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
