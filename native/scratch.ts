// The kernels allocate nothing but this thread's own scratch space, and keep no static data: their memory is a
// volume's, which all threads share.

let freeAt: usize = 0;
let freeBytes: usize = 0;

export function setScratch(at: usize, bytes: usize): void {
  freeAt = at;
  freeBytes = bytes;
}

/** Aligned room that lasts as long as the instance. */
export function reserve(bytes: i32): usize {
  const rounded = <usize>((bytes + 63) & ~63);
  if (rounded > freeBytes) unreachable();
  freeAt += rounded;
  freeBytes -= rounded;
  return freeAt - rounded;
}

@inline
function strideOf<Record>(): usize {
  // Records with vectors are aligned for them.
  return offsetof<Record>() < 16 ? offsetof<Record>() : (offsetof<Record>() + 15) & ~15;
}

/** The first of a row of records. */
export function reserveRecords<Record>(count: i32): Record {
  return changetype<Record>(reserve(count * <i32>strideOf<Record>()));
}

@inline
export function after<Record>(record: Record, count: i32 = 1): Record {
  return changetype<Record>(changetype<usize>(record) + <usize>count * strideOf<Record>());
}

@inline
export function countOf<Record>(first: Record, end: Record): i32 {
  return <i32>((changetype<usize>(end) - changetype<usize>(first)) / strideOf<Record>());
}
