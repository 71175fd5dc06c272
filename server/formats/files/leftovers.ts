import { lstat, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';

/** Removes this user's entries of a folder that start with `prefix` and have not changed for `ageMs`. It never fails. */
export async function removeLeftovers(folder: string, prefix: string, ageMs: number): Promise<void> {
  const names = await readdir(folder).catch(() => []);
  const paths = names.filter((name) => name.startsWith(prefix)).map((name) => join(folder, name));
  await Promise.allSettled(
    paths.map(async (path) => {
      const { uid, mtimeMs } = await lstat(path);
      if (uid === (process.getuid?.() ?? uid) && Date.now() - mtimeMs > ageMs) await rm(path, { recursive: true });
    }),
  );
}
