import { closeSync, openSync, read, readSync } from 'node:fs';
import { promisify } from 'node:util';
import { isMainThread } from 'node:worker_threads';
import { fileFault, truncated } from '../faults.js';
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

export function openBytes({ name, path, size, entry }: StoredFile, checkpoint: () => void): Bytes {
  const stored = new DiskBytes(name, path, entry?.start ?? 0, entry?.storedSize ?? size);
  return entry?.deflated ? new InflatedBytes(stored, 0, { size, crc32: entry.crc32 }, checkpoint) : stored;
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
