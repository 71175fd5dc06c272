import type { ImageAllocator } from '../../volumes/allocators.js';

const MAX_SPARE_BYTES = 96 * 2 ** 20;
const SPARE_LIFE_MS = 5000;
const SMALLEST_BYTES = 2 ** 16;

/**
 * The built-in image allocator. A shared buffer is costly to make and is freed only by a collection on every thread,
 * so buffers are used again while frames keep coming.
 */
export class RecyclingImageAllocator implements ImageAllocator {
  private spares: Uint8Array[] = [];
  private readonly expiry = setTimeout(() => this.keepWithin(0), SPARE_LIFE_MS).unref();

  constructor(private readonly reclaimMemory: (bytes: number) => void) {}

  alloc(byteLength: number): Uint8Array {
    // Sizes are powers of two, so that a window being resized finds buffers that fit. Untouched pages cost nothing.
    const size = Math.max(2 ** Math.ceil(Math.log2(byteLength)), SMALLEST_BYTES);
    const at = this.spares.findLastIndex((spare) => spare.length === size);
    return at < 0 ? new Uint8Array(new SharedArrayBuffer(size)) : this.spares.splice(at, 1)[0]!;
  }

  free(block: Uint8Array): void {
    this.spares.push(block);
    this.keepWithin(MAX_SPARE_BYTES);
    this.expiry.refresh();
  }

  private keepWithin(limit: number): void {
    const before = this.spares.reduce((sum, spare) => sum + spare.length, 0);
    let held = before;
    if (held <= limit) return;
    while (held > limit) held -= this.spares.shift()!.length;
    this.reclaimMemory(before - held);
  }
}
