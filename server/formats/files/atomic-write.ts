import { randomUUID } from 'node:crypto';
import { link, lstat, mkdir, open, rename, rm, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { VoxcastError } from '../../../shared/errors.js';
import type { DataFolder } from '../data-folder.js';
import { fileFault, quote } from '../faults.js';

/** The real path of a folder in the data folder, made if it is missing. */
async function ensureFolder(folder: DataFolder, name: string): Promise<string> {
  try {
    return await folder.locate(name);
  } catch (error) {
    if ((error as VoxcastError).code !== 'not-found' || dirname(name) === name) throw error;
    await mkdir(join(await ensureFolder(folder, dirname(name)), basename(name)), { recursive: true });
    return folder.locate(name);
  }
}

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
    const parent = await ensureFolder(folder, dirname(name));
    const path = join(parent, basename(name));
    if (!overwrite && (await lstat(path).catch(() => undefined))) throw alreadyExists(name);
    // Listings skip a name like this, so nobody loads half a file.
    draft = join(parent, `._voxcast-${randomUUID()}`);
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
