import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { VoxcastError } from '../../shared/errors.js';
import { realPath, realPathSync } from './files/real-path.js';

/**
 * What a client's token lets it do.
 * @inline
 */
export interface Rights {
  /** The files and folders that it may reach, with all below them. Without the list, everything. */
  paths?: string[];
  /** It can neither save nor upload. */
  readOnly?: boolean;
}

/** Whether an absolute path is one of `roots`, or lies below one. */
export function isWithin(roots: string[], absolute: string): boolean {
  return roots.some((root) => absolute === root || absolute.startsWith(root.endsWith(sep) ? root : root + sep));
}

/** The real path of something, or the one that it would have once it was made. */
function eventualPath(absolute: string): Promise<string> {
  return realPath(absolute).catch(async () =>
    dirname(absolute) === absolute ? absolute : join(await eventualPath(dirname(absolute)), basename(absolute)),
  );
}

/**
 * The one folder that clients may use, as far as one client's rights go. Every path from a client or from a file's
 * header goes through it.
 */
export class DataFolder {
  /** Absolute, with links resolved. */
  readonly root: string;
  /** The paths of the rights, made absolute. They may be links. */
  private readonly granted: string[];
  /** A folder that nobody may reach even where it lies inside: the daemon's state. */
  readonly barred?: Promise<string>;

  constructor(
    path: string | DataFolder,
    readonly rights: Rights = {},
    barred?: string,
  ) {
    this.barred = path instanceof DataFolder ? path.barred : barred === undefined ? undefined : eventualPath(barred);
    try {
      this.root = path instanceof DataFolder ? path.root : realPathSync(`${path}${sep}.`);
    } catch {
      throw new VoxcastError('not-found', `The data folder ${JSON.stringify(path)} does not exist.`);
    }
    this.granted = (rights.paths ?? ['.']).map((granted) => resolve(this.root, granted));
  }

  /** The real, absolute path of something that exists and may be read. */
  async locate(path: string): Promise<string> {
    const absolute = this.checked(path, resolve(this.root, path), this.granted);
    const real = await realPath(absolute).catch(() => {
      throw new VoxcastError('not-found', `${JSON.stringify(path)} is not in the data folder.`);
    });
    return this.checkedReal(path, real);
  }

  /** The real, absolute path of a file that may be written. Its folders need not exist, and a link there is replaced. */
  async locateForWriting(path: string): Promise<string> {
    if (this.rights.readOnly) throw readOnly();
    const absolute = this.checked(path, resolve(this.root, path), this.granted);
    const parent = this.checked(path, await eventualPath(dirname(absolute)), [this.root]);
    return this.checkedReal(path, join(parent, basename(absolute)));
  }

  /** A file may be read if its real path is within these. */
  async realRoots(): Promise<string[]> {
    if (!this.rights.paths) return [this.root];
    return (await Promise.all(this.granted.map(eventualPath))).filter((real) => isWithin([this.root], real));
  }

  /** For a folder that is not granted itself but lies above what is: the paths in it that lead there. Otherwise none. */
  waysDownFrom(path: string): string[] {
    const absolute = resolve(this.root, path);
    if (isAbsolute(path) || !isWithin([this.root], absolute) || isWithin(this.granted, absolute)) return [];
    const below = this.granted.filter((granted) => isWithin([absolute], granted));
    return [
      ...new Set(below.map((granted) => this.nameOf(join(absolute, relative(absolute, granted).split(sep)[0]!)))),
    ];
  }

  /** How a client knows a file, for messages: they never show where the data folder is. */
  nameOf(absolute: string): string {
    return relative(this.root, absolute).split(sep).join('/') || '.';
  }

  private async checkedReal(path: string, real: string): Promise<string> {
    if (this.barred && isWithin([await this.barred], real)) {
      throw new VoxcastError('forbidden', `${JSON.stringify(path)} is in the daemon's state folder, which is private.`);
    }
    return this.checked(path, real, await this.realRoots());
  }

  private checked(path: string, absolute: string, roots: string[]): string {
    if (isAbsolute(path) || !isWithin([this.root], absolute)) {
      const message = `${JSON.stringify(path)} leads out of the data folder. Give a path inside it.`;
      throw new VoxcastError('forbidden', message);
    }
    if (!isWithin(roots, absolute)) throw notGranted(path);
    return absolute;
  }
}

export function notGranted(path: string): VoxcastError {
  return new VoxcastError('forbidden', `The token does not reach ${JSON.stringify(path)}. Ask for one that does.`);
}

export function readOnly(): VoxcastError {
  return new VoxcastError('forbidden', 'The token is for reading only. Ask for one that may write.');
}
