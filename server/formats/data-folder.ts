import { realpathSync } from 'node:fs';
import { realpath } from 'node:fs/promises';
import { isAbsolute, relative, resolve, sep } from 'node:path';
import { VoxcastError } from '../../shared/errors.js';

/** The one folder that clients may read. Every path from a client or from a file's header goes through it. */
export class DataFolder {
  /** Absolute, with links resolved. */
  readonly root: string;

  constructor(path: string) {
    try {
      this.root = realpathSync(`${path}${sep}.`);
    } catch {
      throw new VoxcastError('not-found', `The data folder ${JSON.stringify(path)} does not exist.`);
    }
  }

  /** The real, absolute path of something that exists inside the folder. */
  async locate(path: string): Promise<string> {
    const absolute = resolve(this.root, path);
    if (isAbsolute(path) || !this.contains(absolute)) throw outside(path);
    const real = await realpath(absolute).catch(() => {
      throw new VoxcastError('not-found', `${JSON.stringify(path)} is not in the data folder.`);
    });
    if (!this.contains(real)) throw outside(path);
    return real;
  }

  /** How a client knows a file, for messages: they never show where the data folder is. */
  nameOf(absolute: string): string {
    return relative(this.root, absolute).split(sep).join('/') || '.';
  }

  contains(absolute: string): boolean {
    const way = relative(this.root, absolute);
    return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
  }
}

function outside(path: string): VoxcastError {
  return new VoxcastError('forbidden', `${JSON.stringify(path)} leads out of the data folder. Give a path inside it.`);
}
