import { createHash } from 'node:crypto';
import { open, rm, type FileHandle } from 'node:fs/promises';
import { join } from 'node:path';
import type { DataFolder } from '../data-folder.js';
import { fileFault } from '../faults.js';
import { checkLimit } from '../limits.js';
import { digest } from '../series.js';

/** The meta information of a file lies within these first bytes. */
const HEAD_BYTES = 1024;
const UNCOMPRESSED_SYNTAX = /1\.2\.840\.10008\.1\.2(\.[12])?\0/;

/** The instances of one volume as they arrive, a file for each. */
export class InstanceFiles {
  /** Whether asking for them uncompressed could bring something else. */
  hasCompressed = false;
  private readonly hashes = new Set<string>();
  private begun = 0;
  private bytes = 0;
  private inEarlierSeries = 0;

  constructor(
    /** How the client knows the series. */
    readonly name: string,
    private readonly folder: DataFolder,
    private readonly onFile: (count: number) => void,
  ) {}

  /** Of the latest series. An instance that was sent twice counts once. */
  get count(): number {
    return this.hashes.size - this.inEarlierSeries;
  }

  /** Equal for two retrievals only if they brought the same files. */
  get digest(): string {
    return digest([...this.hashes].sort());
  }

  beginSeries(): void {
    this.inEarlierSeries = this.hashes.size;
  }

  /** Writes the pieces of each part into a file of its own. A file that does not arrive whole is removed. */
  async write(pieces: AsyncIterable<{ part: number; piece: Uint8Array }>): Promise<void> {
    let current: { part: number; path: string; file: FileHandle } | undefined;
    let [hash, head] = [createHash('sha256'), ''];
    const finish = async (): Promise<void> => {
      if (!current) return;
      await current.file.close();
      current = undefined;
      this.hasCompressed ||= !UNCOMPRESSED_SYNTAX.test(head);
      // A part that holds a message in place of an instance must not make up the count.
      if (/DICM|1\.2\.840\.10008\./.test(head)) {
        this.hashes.add(hash.digest('base64'));
        this.onFile(this.count);
      }
      [hash, head] = [createHash('sha256'), ''];
    };
    try {
      for await (const { part, piece } of pieces) {
        checkLimit(this.name, (this.bytes += piece.length), 'receivedBytes', 'or more bytes');
        if (part !== current?.part) {
          await finish();
          checkLimit(this.name, ++this.begun, 'files', 'or more instances');
          const path = join(this.folder.root, `instance ${this.begun}`);
          current = { part, path, file: await open(path, 'wx') };
        }
        head += Buffer.from(piece.subarray(0, HEAD_BYTES - head.length)).toString('latin1');
        hash.update(piece);
        await current.file.appendFile(piece);
      }
      await finish();
    } catch (error) {
      if (current) await Promise.allSettled([current.file.close().then(() => rm(current!.path))]);
      throw fileFault(this.name, error);
    }
  }
}
