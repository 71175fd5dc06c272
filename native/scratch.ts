// The kernels allocate nothing but this thread's own scratch space, and keep no static data: their memory is a
// volume's, which all threads share.
import { strideOf } from './records';

let freeAt: usize = 0;
let freeBytes: usize = 0;

export function useScratch(at: usize, bytes: usize): void {
  freeAt = at;
  freeBytes = bytes;
}

/** Aligned room that lasts until the next is taken. */
export function borrow(bytes: i32): usize {
  if (<usize>bytes > freeBytes) unreachable();
  return freeAt;
}

/** Aligned room that lasts as long as the instance. It holds whatever was there before. */
export function reserve(bytes: i32): usize {
  const rounded = (bytes + 63) & ~63, at = borrow(rounded);
  freeAt += <usize>rounded;
  freeBytes -= <usize>rounded;
  return at;
}

/** The first of a row of records. */
export function reserveRecords<Record>(count: i32): Record {
  return changetype<Record>(reserve(count * <i32>strideOf<Record>()));
}

/** One record, whose fields are all 0. */
export function create<Record>(): Record {
  const record = reserveRecords<Record>(1);
  memory.fill(changetype<usize>(record), 0, offsetof<Record>());
  return record;
}
