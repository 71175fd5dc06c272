import { open, stat, statfs } from 'node:fs/promises';
import { join } from 'node:path';
import { VoxcastError } from '../../../shared/errors.js';
import { checkCancelled } from '../pauses.js';
import type { Work } from '../../threads/task.js';
import type { DataFolder } from '../data-folder.js';
import { fileFault, quote } from '../faults.js';
import { openBytes, withBytes } from '../files/bytes.js';
import { changed } from '../files/changes.js';
import type { Spool } from '../files/spool.js';
import { isSequential, type StoredFile } from '../files/stored-file.js';
import { LIMITS } from '../limits.js';

const CHUNK_BYTES = 4 << 20;
/** Long enough to choose a series from a list. */
const IDLE_MS = 120_000;
/** Of the disk with the temporary folder, this much is left to others. */
const SPARE_DISK_BYTES = 256 << 20;

function tooLarge(name: string, cause: string): VoxcastError {
  return new VoxcastError('limit-exceeded', `${quote(name)} cannot be unpacked: ${cause}. Unpack it yourself.`);
}

/** The temporary files of all surveys, which together stay within a limit. */
export class Unpacker {
  readonly living = new Set<UnpackedFiles>();

  constructor(readonly spool: Pick<Spool, 'makeFolder' | 'remove'>) {}

  /** Removes what nobody holds until `bytes` more are allowed, and says whether they are. */
  makeRoom(bytes: number): boolean {
    const fits = (): boolean => [...this.living].reduce((sum, own) => sum + own.bytes, bytes) <= LIMITS.temporaryBytes;
    for (const files of this.living) if (!fits()) files.removeIfIdle();
    return fits();
  }
}

/**
 * What one survey had to unpack, because it is compressed as a whole and must be read in parts: a tar.gz, an archive in
 * a zip, a TIFF in a zip. The files are removed a while after their last use.
 */
export class UnpackedFiles {
  bytes = 0;
  isRemoved = false;
  private folder?: DataFolder;
  private count = 0;
  private holders = 0;
  private timer?: NodeJS.Timeout;
  /** By the path of the file on disk that they came from. */
  private readonly bytesFrom = new Map<string, number>();

  constructor(private readonly unpacker: Unpacker) {}

  get isEmpty(): boolean {
    return this.count === 0;
  }

  /** Keeps the files until the function that it returns is called. */
  hold(): () => void {
    if (this.isRemoved) throw changed();
    this.holders++;
    clearTimeout(this.timer);
    return () => {
      if (--this.holders === 0 && this.folder) this.timer = setTimeout(() => this.removeIfIdle(), IDLE_MS).unref();
    };
  }

  removeIfIdle(): void {
    if (this.holders > 0 || !this.unpacker.living.delete(this)) return;
    this.isRemoved = true;
    clearTimeout(this.timer);
    void this.unpacker.spool.remove(this.folder!);
  }

  /** The same file, such that any part of it can be read at once. A checksum that it has is verified on the way. */
  async seekable(file: StoredFile, work: Work): Promise<StoredFile> {
    if (!isSequential(file) && file.entry?.crc32 === undefined) return file;
    this.folder ??= await this.unpacker.spool.makeFolder();
    this.unpacker.living.add(this);
    const { name, path, stamp } = file;
    const unpackedAt = join(this.folder.root, String(this.count++));
    try {
      return { name, path, stamp, unpackedAt, size: await this.copy(file, unpackedAt, work) };
    } catch (error) {
      throw fileFault(name, error);
    }
  }

  private async copy(file: StoredFile, target: string, work: Work): Promise<number> {
    const allowed = Math.max(LIMITS.temporaryBytesAtAnyRatio, LIMITS.temporaryRatio * (await stat(file.path)).size);
    const chunk = Buffer.allocUnsafeSlow(Math.min(CHUNK_BYTES, file.size));
    const output = await open(target, 'wx');
    let size = 0;
    try {
      const bytes = openBytes(file, () => checkCancelled(work));
      await withBytes(bytes, async () => {
        for (let count; (count = await bytes.fill(chunk, size)) > 0; size += count) {
          checkCancelled(work);
          await this.reserve(file, count, allowed);
          await output.writeFile(chunk.subarray(0, count));
        }
        await bytes.verify();
      });
      return size;
    } catch (error) {
      await output.truncate().then(() => (this.bytes -= size));
      throw error;
    } finally {
      await output.close();
    }
  }

  private async reserve({ name, path }: StoredFile, bytes: number, allowed: number): Promise<void> {
    const total = (this.bytesFrom.get(path) ?? 0) + bytes;
    if (total > allowed) throw tooLarge(name, `it grows to over ${LIMITS.temporaryRatio} times the size of its file`);
    const { bavail, bsize } = await statfs(this.folder!.root);
    if (bavail * bsize - bytes < Math.min(SPARE_DISK_BYTES, this.bytes)) {
      throw tooLarge(name, "the daemon's temporary folder has no room for it");
    }
    if (!this.unpacker.makeRoom(bytes)) {
      throw tooLarge(name, `the daemon keeps at most ${LIMITS.temporaryBytes} bytes unpacked`);
    }
    this.bytesFrom.set(path, total);
    this.bytes += bytes;
  }
}
