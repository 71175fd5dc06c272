import { readdir, readFile, realpath, stat } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { refuse } from '../faults.js';
import { decodeScript } from './lines.js';

const ENDING = '.bbs';

export interface Script {
  /** As messages name it. */
  file: string;
  /** The same however the file was reached. */
  identity: string;
  text: string;
}

export async function readScript(file: string): Promise<Script> {
  try {
    return { file, text: decodeScript(await readFile(file)), identity: await realpath(file).catch(() => file) };
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT') return refuse(`There is no script ${JSON.stringify(file)}.`, 'not-found');
    return refuse(`The script ${JSON.stringify(file)} cannot be read (${code}).`, 'forbidden');
  }
}

/** The ending may be left out, and so may the `bb` that the file of a complex box begins with. */
export async function findScript(name: string, folders: string[]): Promise<string | undefined> {
  const file = name.endsWith(ENDING) ? name : name + ENDING;
  for (const folder of folders) {
    const path = isAbsolute(file) ? file : join(folder, file);
    for (const candidate of [path, join(dirname(path), `bb${basename(path)}`)]) {
      if ((await stat(candidate).catch(() => undefined))?.isFile()) return candidate;
    }
  }
  return undefined;
}

/** The names by which the scripts in some folders can be included. */
export async function scriptNames(folders: string[]): Promise<string[]> {
  const listings = await Promise.all(folders.map((folder) => readdir(folder).catch(() => [])));
  return listings.flat().flatMap((name) => (name.endsWith(ENDING) ? [basename(name, ENDING)] : []));
}
