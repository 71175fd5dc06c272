import { randomBytes } from 'node:crypto';
import { appendFile, mkdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { VoxcastError } from '../../../shared/errors.js';
import type { Catalog } from '../catalog.js';
import type { DataFolder } from '../data-folder.js';
import { fileFault, quote } from '../faults.js';
import { checkLimit } from '../limits.js';
import { Intake } from './intake.js';
import type { Spool } from './spool.js';

interface Announced {
  name: string;
  size: number;
}

/** Refuses an upload before any of it is sent. */
export function checkUpload(files: Announced[]): void {
  checkLimit('The upload', files.length, 'files', 'files');
  const names = new Set<string>();
  for (const { name } of files) {
    if (name.split('/').some((part) => /^\.{0,2}$|\\/.test(part))) {
      throw new VoxcastError('invalid-argument', `${quote(name)} cannot be uploaded. Give a name such as "ct/1.dcm".`);
    }
    if (names.has(name)) {
      throw new VoxcastError(
        'invalid-argument',
        `Two files of the upload are named ${quote(name)}. Put them in folders.`,
      );
    }
    names.add(name);
  }
}

const totalSize = (files: Announced[]): number => files.reduce((sum, { size }) => sum + size, 0);

/** Files from one client, which only that client can reach. Their bytes arrive as one stream, in the order announced. */
export class Upload {
  static readonly kind = 'upload';
  readonly size: number;
  readonly intake: Intake;
  private readonly stored: Promise<void>;

  constructor(
    readonly files: Announced[],
    private readonly spool: Pick<Spool, 'remove'>,
    readonly folder: DataFolder,
    private readonly catalog: Catalog,
    /** Part of its path. Handles start again on a new connection, and an old path must not find another patient. */
    readonly mark = randomBytes(6).toString('hex'),
  ) {
    this.size = totalSize(files);
    this.intake = new Intake(this.size);
    this.stored = this.store(files);
    this.stored.catch((error: Error) => this.intake.fail(error));
  }

  /** Waits until all is on disk. */
  async open(): Promise<Catalog> {
    this.intake.checkComplete();
    await this.stored;
    return this.catalog;
  }

  release(): void {
    this.intake.cancel();
    void Promise.allSettled([this.stored]).then(() => this.spool.remove(this.folder));
  }

  private async store(files: Announced[]): Promise<void> {
    for (const { name, size } of files) {
      const path = join(this.folder.root, name);
      try {
        this.intake.checkpoint();
        if (name.includes('/')) await mkdir(dirname(path), { recursive: true });
        const first = size > 0 ? await this.intake.take(size) : new Uint8Array();
        await writeFile(path, first, { flag: 'wx' });
        for (let left = size - first.length; left > 0;) {
          const piece = await this.intake.take(left);
          await appendFile(path, piece);
          left -= piece.length;
        }
      } catch (error) {
        throw fileFault(name, error);
      }
    }
  }
}
