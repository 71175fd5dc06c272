import { VoxcastError } from '../../shared/errors.js';

const ALIGNMENT = 16;
const WASM_PAGE_BYTES = 65536;

/** Room inside a shared `WebAssembly.Memory`, the only kind that the kernels can address. It need not be zeroed. */
export interface MemoryBlock {
  /** It must have been made with `shared: true`. */
  memory: WebAssembly.Memory;
  /** A multiple of 16. */
  byteOffset: number;
}

/** Serves a volume's voxels, its octree and the threads' scratch space, as one block. `null` refuses. */
export interface GeneralAllocator {
  /** A block of at least this size. With `null`, the call that needs it fails with `limit-exceeded`. */
  alloc(byteLength: number): MemoryBlock | null;
  /** Called once, with the same object, when no thread uses the block any more. */
  free(block: MemoryBlock): void;
}

/** Serves volumes that are read from files, in place of the general allocator, and is told which files. */
export interface MemoryMappedAllocator {
  /** A block of at least this size, or `null` to refuse. `files` are absolute paths. */
  allocEx(byteLength: number, files: string[]): MemoryBlock | null;
  /** Called once, with the same object, when no thread uses the block any more. */
  free(block: MemoryBlock): void;
}

/** Serves the buffers that frames are rendered into: views of a `SharedArrayBuffer`, at a multiple of 16. */
export interface ImageAllocator {
  /** A view of at least this size. With `null`, the frame fails with `limit-exceeded`. */
  alloc(byteLength: number): Uint8Array | null;
  /** Called once, with the same object, when no thread uses the block any more. */
  free(block: Uint8Array): void;
}

export interface Allocators {
  general?: GeneralAllocator;
  memoryMapped?: MemoryMappedAllocator;
  image?: ImageAllocator;
}

/** A block, and the way to give it back. */
export interface Lease<Block> {
  block: Block;
  free: () => void;
}

/** A memory for each volume, so that WebAssembly's 4 GiB limit applies to one volume and not to the daemon. */
export const ownMemory: GeneralAllocator = {
  alloc(byteLength) {
    const pages = Math.ceil(byteLength / WASM_PAGE_BYTES);
    try {
      return { memory: new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true }), byteOffset: 0 };
    } catch {
      return null;
    }
  },
  free() {
    // Dropping the last reference frees it.
  },
};

/** Why the kernels cannot use a block, if they cannot. */
function faultOf(buffer: unknown, byteOffset: number, room: number, byteLength: number): string | undefined {
  if (!(buffer instanceof SharedArrayBuffer)) return 'is not in shared memory';
  if (!(byteOffset >= 0) || byteOffset % ALIGNMENT !== 0) return `is not ${ALIGNMENT}-byte aligned`;
  return room >= byteLength ? undefined : `is shorter than the ${byteLength} bytes asked for`;
}

function lease<Block>(
  purpose: string,
  allocator: { free(block: Block): void },
  block: Block | null,
  byteLength: number,
  check: (block: Block) => string | undefined,
): Lease<Block> {
  if (!block) {
    const message = `There is no room for ${byteLength} bytes of ${purpose} memory. Release what is not in use.`;
    throw new VoxcastError('limit-exceeded', message, { bytesNeeded: byteLength });
  }
  const fault = check(block);
  if (!fault) return { block, free: () => allocator.free(block) };
  allocator.free(block);
  throw new VoxcastError('invalid-argument', `The daemon's ${purpose} allocator gave a block that ${fault}.`);
}

export function leaseVolumeBlock(allocators: Allocators, byteLength: number, files: string[]): Lease<MemoryBlock> {
  const { general = ownMemory, memoryMapped } = allocators;
  const check = ({ memory, byteOffset }: MemoryBlock): string | undefined =>
    memory instanceof WebAssembly.Memory
      ? faultOf(memory.buffer, byteOffset, memory.buffer.byteLength - byteOffset, byteLength)
      : 'is not in a WebAssembly.Memory';
  return memoryMapped && files.length > 0
    ? lease('memory-mapped', memoryMapped, memoryMapped.allocEx(byteLength, files), byteLength, check)
    : lease('general', general, general.alloc(byteLength), byteLength, check);
}

export function leaseImageBlock(allocator: ImageAllocator, byteLength: number): Lease<Uint8Array> {
  const check = (view: Uint8Array): string | undefined =>
    faultOf(view.buffer, view.byteOffset, view.length, byteLength);
  return lease('image', allocator, allocator.alloc(byteLength), byteLength, check);
}
