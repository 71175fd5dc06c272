import type { Duplex } from 'node:stream';
import { createGunzip, createInflateRaw, createUnzip } from 'node:zlib';
import { VoxcastError } from '../../../shared/errors.js';
import { damaged, truncated } from '../faults.js';
import { checkLimit } from '../limits.js';
import type { Bytes } from './bytes.js';
import { Inflate64 } from './deflate64.js';
import type { ArchiveEntry } from './stored-file.js';

/** What surrounds a deflate stream: a gzip or zlib wrapper, nothing, or the facts from a zip archive's directory. */
export type Wrapping = 'gzip-or-zlib' | 'bare' | ArchiveEntry;

/** The best ratio that deflate can reach. */
export const MAX_DEFLATE_RATIO = 1032;

const GZIP_HEADER = Buffer.from([0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff]);
const FIRST_INPUT_BYTES = 16 << 10;
const CHUNK_BYTES = 256 << 10;

export function isGzip(head: Uint8Array): boolean {
  return GZIP_HEADER.subarray(0, 3).equals(head.subarray(0, 3));
}

function inflaterFor(wrapping: Wrapping): Duplex {
  if (typeof wrapping === 'object' && wrapping.method === 'deflate64') return new Inflate64(wrapping);
  const create = wrapping === 'bare' ? createInflateRaw : wrapping === 'gzip-or-zlib' ? createUnzip : createGunzip;
  return create({ chunkSize: CHUNK_BYTES });
}

/** Bytes that are inflated as they are read. Going forwards is cheap; going back starts over. */
export class InflatedBytes implements Bytes {
  readonly name: string;
  private run?: { inflater: Duplex; chunks: AsyncIterator<Buffer, undefined>; feeding: Promise<void> };
  private chunk: Buffer = Buffer.alloc(0);
  private chunkStart = 0;

  constructor(
    private readonly source: Bytes,
    private readonly start: number,
    private readonly wrapping: Wrapping,
    private readonly checkpoint: () => void,
  ) {
    this.name = source.name;
  }

  async fill(target: Uint8Array, position: number): Promise<number> {
    if (position < this.chunkStart) await this.rewind();
    let filled = 0;
    while (filled < target.length) {
      const within = position + filled - this.chunkStart;
      if (within < this.chunk.length) filled += this.chunk.copy(target, filled, within);
      else if (!(await this.advance())) break;
    }
    return filled;
  }

  async verify(): Promise<void> {
    while (await this.advance());
  }

  close(): void {
    // A read may be under way, and its descriptor must not be given to another file meanwhile.
    void this.rewind().then(() => this.source.close());
  }

  private async rewind(): Promise<void> {
    const { run } = this;
    this.run = undefined;
    this.chunk = Buffer.alloc(0);
    this.chunkStart = 0;
    run?.inflater.destroy();
    await run?.feeding;
  }

  private async advance(): Promise<boolean> {
    this.checkpoint();
    this.run ??= this.begin();
    const { done, value } = await this.run.chunks.next().catch((error: NodeJS.ErrnoException) => {
      if (error instanceof VoxcastError) throw error;
      if (error.code === 'Z_BUF_ERROR') throw truncated(this.name, 'its compressed data ends early');
      throw damaged(this.name, `its compressed data is corrupt (${error.message})`);
    });
    if (done) return false;
    this.chunkStart += this.chunk.length;
    this.chunk = value;
    checkLimit(this.name, this.chunkStart, 'inflatedBytes', 'or more bytes unpacked');
    return true;
  }

  private begin(): NonNullable<typeof this.run> {
    const inflater = inflaterFor(this.wrapping);
    const chunks = inflater[Symbol.asyncIterator]() as AsyncIterator<Buffer, undefined>;
    return { inflater, chunks, feeding: this.feed(inflater).catch((error: Error) => void inflater.destroy(error)) };
  }

  private async feed(inflater: Duplex): Promise<void> {
    for await (const input of this.inputs()) {
      if (inflater.destroyed) return;
      await new Promise<unknown>((resume) => {
        inflater.once('close', resume).write(input, () => resume(inflater.off('close', resume)));
      });
      if (inflater.destroyed) return;
    }
    inflater.end();
  }

  /** A zip entry is dressed as gzip, so that zlib checks its size and checksum. */
  private async *inputs(): AsyncGenerator<Buffer> {
    const entry = typeof this.wrapping === 'object' && this.wrapping.method === 'deflate' && this.wrapping;
    if (entry) yield GZIP_HEADER;
    // Most readers want only a header, so the first input is small.
    for (let position = this.start, length = FIRST_INPUT_BYTES; ; length = CHUNK_BYTES) {
      const input = Buffer.allocUnsafe(length);
      const count = await this.source.fill(input, position);
      if (count > 0) yield input.subarray(0, count);
      if (count < length) break;
      position += count;
    }
    if (entry) yield Buffer.from(Uint32Array.of(entry.crc32!, entry.size).buffer);
  }
}
