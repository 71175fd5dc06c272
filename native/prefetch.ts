// WebAssembly has no prefetch, and rays that fetch one cache line at a time spend a quarter of their time waiting.
// But loads that do not depend on each other wait together. So before the rays of a bundle enter a stretch of the
// volume, one tight loop reads a byte of every line there.
import { cellsAt, rowAt, rowBytes, sliceBytes } from './grid';
import { addressIn, highestLane } from './lanes';
import { reserve } from './scratch';

/** In a wider box, rays are so far apart that most of it is never sampled. */
const WIDEST_VOXELS: f32 = 40;

let sinkAt: usize = 0;

export function preparePrefetch(): void {
  sinkAt = reserve(4);
}

/** Brings the voxels around a grid position into the cache. */
export function prefetchBox(middle: v128, halfSizes: v128): void {
  if (highestLane(halfSizes) > WIDEST_VOXELS / 2) return;
  const first = cellsAt(f32x4.sub(middle, halfSizes));
  const counts = i32x4.add(i32x4.sub(cellsAt(f32x4.add(middle, halfSizes)), first), i32x4.splat(2));
  const row = rowBytes, slice = sliceBytes;
  const toLastColumn = (addressIn(counts, 0) - 1) << 1, layerBytes = addressIn(counts, 1) * row;
  let layerAt = rowAt(i32x4.extract_lane(first, 1), i32x4.extract_lane(first, 2)) + (addressIn(first, 0) << 1);
  let bytes = 0;
  for (let layers = i32x4.extract_lane(counts, 2); layers > 0; layers--, layerAt += slice) {
    for (let at = layerAt; at !== layerAt + layerBytes; at += row) bytes |= load<u8>(at) | load<u8>(at + toLastColumn);
  }
  // The compiler would drop loads whose result goes nowhere.
  store<i32>(sinkAt, bytes);
}
