import { readFileSync } from 'node:fs';
import { VoxcastError } from '../../../shared/errors.js';

/** Reads a file that the operator has named. */
export function readSettingFile(what: string, path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const message = `The ${what} ${JSON.stringify(path)} cannot be read (${code}).`;
    throw new VoxcastError(code === 'ENOENT' ? 'not-found' : 'forbidden', message);
  }
}
