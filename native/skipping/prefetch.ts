// WebAssembly has no prefetch, and rays that fetch one cache line at a time spend a quarter of their time waiting.
// But loads that do not depend on each other wait together. So when the first beam of a bundle comes to a group of
// planes, one tight loop reads a byte of every line that the whole bundle has there.
import { camera } from '../frame';
import { addressIn, highestLane, nearestInt } from '../lanes';
import { originAt } from '../rays/camera';
import { NO_AXIS, Planes } from '../rays/planes';
import { create, reserve } from '../scratch';
import { cellsAt, rowAt, volume } from '../volume';
import { Footprint } from './footprint';

/** In a wider footprint, rays are so far apart that most of it is never sampled. */
const WIDEST_VOXELS: f32 = 32;
/** Groups further apart share a mark. */
const MARKS = 512;

/** The footprint of a bundle, and what has been fetched of it. */
@unmanaged
export class Prefetcher extends Footprint {
  planes: Planes;
  isWorthIt: bool;
  groupShift: i32;
  /** A byte for each group, set once it has been fetched. */
  marksAt: usize;
}

export function createPrefetcher(planes: Planes): Prefetcher {
  const prefetcher = create<Prefetcher>();
  prefetcher.planes = planes;
  prefetcher.marksAt = reserve(MARKS);
  return prefetcher;
}

/** For a bundle whose planes have been chosen. */
export function beginPrefetch(prefetcher: Prefetcher, left: f32, top: f32, side: i32): void {
  const planes = prefetcher.planes, marksAt = prefetcher.marksAt;
  prefetcher.isWorthIt = planes.axis !== NO_AXIS;
  if (!prefetcher.isWorthIt) return;
  const from = planes.along(originAt(left, top));
  prefetcher.trace(planes, left, top, side, from, from + camera.depthMm / planes.depthPerPlane + 1);
  prefetcher.isWorthIt = highestLane(prefetcher.sizes) <= WIDEST_VOXELS;
  // A cache line crosses many planes of x.
  prefetcher.groupShift = planes.axis === 0 ? 4 : 2;
  for (let at: usize = 0; at < <usize>MARKS; at += 16) v128.store(marksAt + at, i8x16.splat(0));
}

function fetchGroup(prefetcher: Prefetcher, group: i32, markAt: usize): void {
  const from = <f32>(group << prefetcher.groupShift), to = <f32>(((group + 1) << prefetcher.groupShift) - 1);
  const first = cellsAt(prefetcher.lowBetween(from + 0.1, to - 0.1));
  // Behind the eye of a perspective view, the corners of the footprint have crossed.
  const last = i32x4.max_s(cellsAt(prefetcher.highBetween(from + 0.1, to - 0.1)), first);
  const counts = i32x4.add(i32x4.sub(last, first), i32x4.splat(2));
  const row = volume.rowBytes, slice = volume.sliceBytes;
  const toLastColumn = (addressIn(counts, 0) - 1) << 1, layerBytes = addressIn(counts, 1) * row;
  let layerAt = rowAt(i32x4.extract_lane(first, 1), i32x4.extract_lane(first, 2)) + (addressIn(first, 0) << 1);
  let bytes = 1;
  for (let layers = i32x4.extract_lane(counts, 2); layers > 0; layers--, layerAt += slice) {
    for (let at = layerAt; at !== layerAt + layerBytes; at += row) bytes |= load<u8>(at) | load<u8>(at + toLastColumn);
  }
  // The compiler would drop loads whose result goes nowhere.
  store<u8>(markAt, bytes);
}

/** Call before reading the voxels of a plane. */
@inline
export function prefetch(prefetcher: Prefetcher, plane: f32): void {
  const group = nearestInt(plane) >> prefetcher.groupShift, markAt = prefetcher.marksAt + <usize>(group & (MARKS - 1));
  if (load<u8>(markAt) === 0 && prefetcher.isWorthIt) fetchGroup(prefetcher, group, markAt);
}
