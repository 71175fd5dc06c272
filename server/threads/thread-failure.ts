import { getHeapStatistics } from 'node:v8';
import { toErrorInfo, VoxcastError, type ErrorInfo } from '../../shared/errors.js';
import { placeOf } from './fault-place.js';
import { collectGarbage } from './garbage-collection.js';

/**
 * V8's own limit cannot be relied on: where one large array or map meets it, or where an array passes 2²⁷ elements, the
 * whole process ends and not just the thread. So work is stopped well before either.
 */
const MAX_HEAP_BYTES = Math.min(512 * 2 ** 20, getHeapStatistics().heap_size_limit / 3);
const HEAP_CHECK_INTERVAL_MS = 5;
const ALLOCATION_FAILURE =
  /allocation failed|could not allocate|out of memory|maximum size exceeded|Invalid string length/i;

let heapCheckedAt = 0;

function outOfMemory(): VoxcastError {
  return new VoxcastError('limit-exceeded', 'The work ran out of memory. Try it on a smaller file or volume.');
}

const isHeapFull = (): boolean => getHeapStatistics().used_heap_size > MAX_HEAP_BYTES;

/** Throws `limit-exceeded` if this thread's live objects take too much memory. */
export function checkHeap(): void {
  if (performance.now() < heapCheckedAt + HEAP_CHECK_INTERVAL_MS) return;
  heapCheckedAt = performance.now();
  if (!isHeapFull()) return;
  collectGarbage();
  if (isHeapFull()) throw outOfMemory();
}

/** What a request is told of an error that its task threw, or that ended its thread. */
export function failureOf(error: unknown): ErrorInfo {
  const info = toErrorInfo(error);
  if (info.code !== 'internal') return info;
  const isHeapLimit = (error as NodeJS.ErrnoException | undefined)?.code === 'ERR_WORKER_OUT_OF_MEMORY';
  if (isHeapLimit || (error instanceof RangeError && ALLOCATION_FAILURE.test(info.message))) {
    return toErrorInfo(outOfMemory());
  }
  return { ...info, details: { place: placeOf(error) } };
}
