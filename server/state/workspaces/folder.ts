// A workspace is a folder with its parts, which never change, and a head, `N.head`, that names them. A save writes new
// parts and then the head N + 1. Only one daemon can make that name, so daemons that share the folder need no lock.
import { createHash, randomBytes } from 'node:crypto';
import { link } from 'node:fs/promises';
import { join } from 'node:path';
import { VoxcastError } from '../../../shared/errors.js';
import type { Manifest } from '../../../shared/workspaces.js';
import type { Bytes } from '../container.js';
import type { StateFolder } from '../folder.js';
import { decodeHead, encodeHead, type Head } from './head.js';

const HEAD_NAME = /^(\d+)\.head$/;
/** A file that no head names is part of a save under way, or after this long of one that was cut off. */
const ABANDONED_MS = 6 * 3_600_000;

export type Part = Manifest['parts'][number];

/** What a folder holds. It has a `fault` in place of a `head` that cannot be read, and neither while it is empty. */
export interface Latest {
  number: number;
  head?: Head;
  fault?: VoxcastError;
}

const newId = (): string => randomBytes(16).toString('hex');

/** The files of one workspace. */
export class WorkspaceFolder {
  constructor(
    private readonly state: StateFolder,
    readonly path: string,
  ) {}

  async latest(): Promise<Latest> {
    for (let number = await this.lastNumber(); number > 0;) {
      try {
        return { number, head: await decodeHead(this.state.read(this.at(`${number}.head`))) };
      } catch (fault) {
        if (!(fault instanceof VoxcastError) || fault.code === 'unavailable') throw fault;
        const missed = number;
        // Another daemon may have replaced it meanwhile.
        if ((number = await this.lastNumber()) === missed) return { number, fault };
      }
    }
    return { number: 0 };
  }

  async writePart(content: Bytes): Promise<Part> {
    const [id, hash] = [newId(), createHash('sha256')];
    let bytes = 0;
    async function* counted(): AsyncGenerator<Uint8Array> {
      for await (const piece of content) {
        hash.update(piece);
        bytes += piece.length;
        yield piece;
      }
    }
    await this.state.write(this.at(id), counted());
    return { id, bytes, sha256: hash.digest('hex') };
  }

  readPart({ id }: Part, range?: { start: number; end: number }): AsyncIterable<Uint8Array> {
    return this.state.read(this.at(id), range);
  }

  /** Makes `head` the one after `before`. False if another daemon has been quicker. */
  async commit(head: Head, before: Latest): Promise<boolean> {
    const [draft, name] = [this.at(newId()), this.at(`${before.number + 1}.head`)];
    await this.state.write(draft, [await encodeHead(head)]);
    const { root } = this.state;
    const isTaken = await link(join(root, draft), join(root, name)).then(
      () => false,
      // Some file systems have no links, and so cannot tell.
      ({ code }: NodeJS.ErrnoException) => code === 'EEXIST' || this.state.rename(draft, name).then(() => false),
    );
    await this.remove([draft]);
    await this.state.sync(this.path);
    // The name is also free once later heads have come and gone.
    if (isTaken || (await this.lastNumber()) > before.number + 1) return false;
    await this.tidy(head, before).catch(() => undefined);
    return true;
  }

  /** It never fails: what stays is removed with a later save. */
  async removeParts(parts: Part[]): Promise<void> {
    await this.remove(parts.map(({ id }) => this.at(id)));
  }

  private async tidy({ manifest }: Head, before: Latest): Promise<void> {
    const [kept, replaced] = [manifest, before.head?.manifest].map((each) => each?.parts.map(({ id }) => id) ?? []);
    for (const name of await this.state.list(this.path)) {
      if (kept!.includes(name)) continue;
      const number = HEAD_NAME.exec(name)?.[1];
      const isOld = async (): Promise<boolean> => Date.now() - (await this.state.usedAt(this.at(name)))! > ABANDONED_MS;
      const isUnused = number ? Number(number) <= before.number : replaced!.includes(name) || (await isOld());
      if (isUnused) await this.remove([this.at(name)]);
    }
  }

  private async remove(paths: string[]): Promise<void> {
    await Promise.allSettled(paths.map((path) => this.state.remove(path)));
  }

  private async lastNumber(): Promise<number> {
    const names = await this.state.list(this.path);
    return names.reduce((last, name) => Math.max(last, Number(HEAD_NAME.exec(name)?.[1] ?? 0)), 0);
  }

  private at(name: string): string {
    return `${this.path}/${name}`;
  }
}
