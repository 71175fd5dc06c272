import { closeSync, openSync, read, readSync } from 'node:fs';
import { promisify } from 'node:util';
import { isMainThread } from 'node:worker_threads';
import { crc32 } from 'node:zlib';
import { damaged, fileFault, truncated } from '../faults.js';
import { InflatedBytes } from './inflated-bytes.js';
import type { StoredFile } from './stored-file.js';

/** The content of a file, however it is stored. Reads must not overlap in time. */
export interface Bytes {
  readonly name: string;
  /** Fills `target` from `position` on, and gives the count of bytes, which is smaller only at the end. */
  fill(target: Uint8Array, position: number): Promise<number>;
  /** Reads on to the checksum, where there is one. */
  verify(): Promise<void>;
  close(): void;
}

const readAsync = promisify(read);

class DiskBytes implements Bytes {
  private descriptor?: number;

  constructor(
    readonly name: string,
    private readonly path: string,
    private readonly start: number,
    private readonly size: number,
  ) {}

  async fill(target: Uint8Array, position: number): Promise<number> {
    const wanted = Math.min(target.length, this.size - position);
    let filled = 0;
    try {
      while (filled < wanted) {
        this.descriptor ??= openSync(this.path, 'r');
        const span = [this.descriptor, target, filled, wanted - filled, this.start + position + filled] as const;
        // A worker has nothing else to do, and saves the trip through libuv's threads.
        const count = isMainThread ? (await readAsync(...span)).bytesRead : readSync(...span);
        if (count === 0) break;
        filled += count;
      }
    } catch (error) {
      throw fileFault(this.name, error);
    }
    return filled;
  }

  async verify(): Promise<void> {}

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}

/** A zip entry that is stored without compression. */
class ChecksummedBytes extends DiskBytes {
  constructor(
    private readonly file: StoredFile,
    private readonly checkpoint: () => void,
  ) {
    super(file.name, file.unpackedAt ?? file.path, file.entry!.start, file.entry!.storedSize);
  }

  override async verify(): Promise<void> {
    const chunk = Buffer.allocUnsafe(1 << 18);
    let sum = 0;
    for (let position = 0, count; (count = await this.fill(chunk, position)) > 0; position += count) {
      this.checkpoint();
      sum = crc32(chunk.subarray(0, count), sum);
    }
    if (sum !== this.file.entry!.crc32) throw damaged(this.name, 'it does not match its checksum');
  }
}

function openStored(file: StoredFile, checkpoint: () => void): Bytes {
  const { name, size, entry, unpackedAt: path = file.path } = file;
  if (!entry) return new DiskBytes(name, path, 0, size);
  if (entry.method === 'stored' && entry.crc32 !== undefined) return new ChecksummedBytes(file, checkpoint);
  const stored = new DiskBytes(name, path, entry.start, entry.storedSize);
  return entry.method === 'stored' ? stored : new InflatedBytes(stored, 0, entry, checkpoint);
}

export function openBytes(file: StoredFile, checkpoint: () => void): Bytes {
  const stored = openStored(file, checkpoint);
  return file.gzipped ? new InflatedBytes(stored, 0, 'gzip-or-zlib', checkpoint) : stored;
}

export async function withBytes<Result>(bytes: Bytes, use: (bytes: Bytes) => Promise<Result>): Promise<Result> {
  try {
    return await use(bytes);
  } finally {
    bytes.close();
  }
}

/** Up to `length` bytes. */
export async function readUpTo(bytes: Bytes, position: number, length: number): Promise<Buffer> {
  const buffer = Buffer.allocUnsafeSlow(length);
  return buffer.subarray(0, await bytes.fill(buffer, position));
}

export async function fillWithVoxels(bytes: Bytes, target: Uint8Array, position: number): Promise<void> {
  if ((await bytes.fill(target, position)) < target.length) throw truncated(bytes.name, 'it ends inside its voxels');
}
