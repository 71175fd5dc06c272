export { VoxcastError, type ErrorCode } from '../shared/errors.js';
export type { ServerOptions } from './api/options.js';
export { createServer, type ServerAddress, type VoxcastServer } from './api/server.js';
export type { GeneralAllocator, ImageAllocator, MemoryBlock, MemoryMappedAllocator } from './volumes/allocators.js';
