import { createHash, randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { lstat, mkdir, open, readdir, rename, rm, statfs, utimes } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { VoxcastError } from '../../shared/errors.js';
import type { Bytes } from './container.js';
import type { StateSettings } from './settings.js';

const DRAFT_PREFIX = '.draft-';
/** A draft that has not grown for this long was left by a daemon that was killed. */
const ABANDONED_DRAFT_MS = 3_600_000;
/** Large copies leave the rest to edits, which are small and cannot be made again. */
const SHARE_FOR_COPIES = 0.9;
const READ_BYTES = 1 << 20;

const CAUSE_OF_CODE: Record<string, string> = {
  ENOSPC: 'its disk is full',
  EDQUOT: 'its disk quota is used up',
  EROFS: 'its disk is read-only',
  EACCES: 'the daemon has no permission',
  EPERM: 'the daemon has no permission',
};

const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException).code;

/** The message does not say where the folder is, since clients see it. */
function diskFault(error: unknown, verb: 'read' | 'written'): unknown {
  if (!(error as NodeJS.ErrnoException).syscall) return error;
  const cause = CAUSE_OF_CODE[codeOf(error)!] ?? codeOf(error);
  return new VoxcastError('unavailable', `The state folder cannot be ${verb}: ${cause}. Tell the daemon's operator.`);
}

/** A file name for any text, which does not give the text away. */
export const nameFor = (text: string): string => createHash('sha256').update(text).digest('hex');

/** Makes the names in a folder durable. Some systems cannot, and need not. */
async function syncFolder(path: string): Promise<void> {
  const folder = await open(path, 'r').catch(() => undefined);
  await folder?.sync().catch(() => undefined);
  await folder?.close();
}

/**
 * The folder in which daemons keep users' work. Only the daemon's own user can enter what is made in it. Names are
 * paths within it, which the daemon makes up: a client's text goes through `nameFor`.
 */
export class StateFolder {
  readonly root: string;
  /** As last measured, plus what this daemon has written since. */
  usedBytes = 0;
  /** Asked to remove what can be spared, before a write is refused for its size. */
  makeRoom?: (bytes: number) => Promise<void>;

  constructor(readonly settings: StateSettings) {
    this.root = resolve(settings.folder);
  }

  async makeFolder(name: string): Promise<void> {
    const path = join(this.root, name);
    const first = await mkdir(path, { recursive: true, mode: 0o700 }).catch((error: unknown) => {
      throw diskFault(error, 'written');
    });
    for (let made = path; first && made.length >= first.length; made = dirname(made)) await syncFolder(dirname(made));
  }

  /**
   * Writes a file into a folder that exists. The name only ever shows the whole of it or what was there before, and
   * once this resolves the file outlasts a power cut. Fails with `unavailable`, or `limit-exceeded` at the size bound.
   */
  async write(name: string, content: Bytes): Promise<void> {
    const path = join(this.root, name);
    const draft = join(dirname(path), DRAFT_PREFIX + randomUUID());
    let written = 0;
    try {
      const file = await open(draft, 'wx', 0o600);
      try {
        for await (const piece of content) {
          await this.checkRoom(piece.length);
          this.usedBytes += piece.length;
          written += piece.length;
          await file.writeFile(piece);
        }
        await file.datasync();
      } finally {
        await file.close();
      }
      await rename(draft, path);
      await syncFolder(dirname(path));
    } catch (error) {
      this.usedBytes -= written;
      await rm(draft, { force: true }).catch(() => undefined);
      throw diskFault(error, 'written');
    }
  }

  /** The bytes of a file, in pieces. Fails with `not-found` where there is none. */
  async *read(name: string, range?: { start: number; end: number }): AsyncGenerator<Uint8Array> {
    try {
      yield* createReadStream(join(this.root, name), { highWaterMark: READ_BYTES, ...range });
    } catch (error) {
      if (codeOf(error) !== 'ENOENT') throw diskFault(error, 'read');
      throw new VoxcastError('not-found', 'It is not in the state folder. It was never kept, or has been removed.');
    }
  }

  /** The names in a folder; none if it does not exist. */
  async list(name: string): Promise<string[]> {
    const names = await readdir(join(this.root, name)).catch((error: unknown) => {
      if (['ENOENT', 'ENOTDIR'].includes(codeOf(error)!)) return [];
      throw diskFault(error, 'read');
    });
    return names.filter((entry) => !entry.startsWith(DRAFT_PREFIX));
  }

  async rename(from: string, to: string): Promise<void> {
    await rename(join(this.root, from), join(this.root, to)).catch((error: unknown) => {
      throw diskFault(error, 'written');
    });
  }

  /** Makes the names in a folder outlast a power cut. */
  sync(name: string): Promise<void> {
    return syncFolder(join(this.root, name));
  }

  /** Removes a file or a folder, if it is there. */
  async remove(name: string): Promise<void> {
    await rm(join(this.root, name), { recursive: true, force: true, maxRetries: 2 }).catch((error: unknown) => {
      throw diskFault(error, 'written');
    });
  }

  /** Sets the time of last use to now. It never fails. */
  async touch(name: string): Promise<void> {
    await utimes(join(this.root, name), new Date(), new Date()).catch(() => undefined);
  }

  /** When a file or a folder was last written or touched, by `Date.now()`. */
  async usedAt(name: string): Promise<number | undefined> {
    return (await lstat(join(this.root, name)).catch(() => undefined))?.mtimeMs;
  }

  /** The bytes of a file, or of all that a folder holds. Abandoned drafts are removed on the way. */
  async sizeOf(name: string): Promise<number> {
    const path = join(this.root, name);
    const stats = await lstat(path).catch(() => undefined);
    if (!stats) return 0;
    if (stats.isDirectory()) {
      let bytes = 0;
      for (const entry of await readdir(path).catch(() => [])) bytes += await this.sizeOf(join(name, entry));
      return bytes;
    }
    if (!name.includes(DRAFT_PREFIX) || Date.now() - stats.mtimeMs < ABANDONED_DRAFT_MS) return stats.size;
    await rm(path).catch(() => undefined);
    return 0;
  }

  /** Brings `usedBytes` up to date with what has been removed, and with what other daemons have written. */
  async measure(): Promise<void> {
    this.usedBytes = (await this.sizeOf('sessions')) + (await this.sizeOf('workspaces'));
  }

  /** Fails as the writing of a large copy would, but before the disk has been filled with most of it. */
  async checkRoomForCopy(bytes: number): Promise<void> {
    await this.checkRoom(bytes, SHARE_FOR_COPIES);
    const disk = await statfs(this.root).catch(() => undefined);
    // Some file systems state no size.
    if (!disk?.blocks || bytes <= SHARE_FOR_COPIES * disk.bavail * disk.bsize) return;
    throw diskFault({ code: 'ENOSPC', syscall: 'statfs' }, 'written');
  }

  private async checkRoom(bytes: number, share = 1): Promise<void> {
    const excess = (): number => this.usedBytes + bytes - share * this.settings.bytes;
    if (excess() > 0) await this.measure();
    if (excess() > 0 && bytes <= share * this.settings.bytes) await this.makeRoom?.(excess());
    if (excess() > 0) {
      const message = `The state folder is full: state.bytes is ${this.settings.bytes}. Delete workspaces, or have it raised.`;
      throw new VoxcastError('limit-exceeded', message, { limit: 'state.bytes', maximum: this.settings.bytes });
    }
  }
}
