/**
 * The daemon, inside your own Node process. Begin with {@link createServer}.
 * @module voxcast/server
 */

export { VoxcastError, type ErrorCode } from '../shared/errors.js';
export type { ServerOptions } from './api/options.js';
export { createServer, type ServerAddress, type VoxcastServer } from './api/server.js';
export type { CustomLoader, CustomVolume, LoaderFile } from './formats/custom-loader.js';
export type { GeneralAllocator, ImageAllocator, MemoryBlock, MemoryMappedAllocator } from './volumes/allocators.js';
