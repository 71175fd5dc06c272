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
