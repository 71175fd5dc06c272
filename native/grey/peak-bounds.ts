// For each plane of a beam, a grey level that no sample of a projection exceeds there. The octree gives a rough one.
// Where that is too high for some ray to pass it by, the voxels refine it, once for the whole beam.
import { all, nearestInt } from '../lanes';
import { MAX_PLANES, MAX_SKEW_PLANES } from '../rays/planes';
import { after } from '../records';
import { create, reserve } from '../scratch';
import { Beam } from '../skipping/beam';
import { maximaOf, minimaOf } from '../skipping/octree';
import { prefetch } from '../skipping/prefetch';
import { beginVoxelBounds, boundPlanes, createVoxelBounds, VoxelBounds } from '../skipping/voxel-bounds';
import { scoreBounds } from './score';
import { nearestLevels } from './window';

/** Planes that are compared at once, a bit for each. */
export const PAGE_PLANES = 64;
const MAX_PAGES = (MAX_PLANES + 4 * MAX_SKEW_PLANES) / PAGE_PLANES;

@unmanaged
export class PeakBounds {
  beam: Beam;
  voxels: VoxelBounds;
  /** The first plane of the first page. */
  basePlane: f32;
  pageCount: i32;
  /** A byte for each plane. Where samples lie between planes, it holds for the way there from the plane before. */
  levelsAt: usize;
  /** For each page, the planes that have yet to be refined. */
  roughAt: usize;
}

export function createPeakBounds(beam: Beam): PeakBounds {
  const bounds = create<PeakBounds>();
  bounds.beam = beam;
  bounds.voxels = createVoxelBounds(beam);
  bounds.levelsAt = reserve(MAX_PAGES * PAGE_PLANES);
  bounds.roughAt = reserve(MAX_PAGES * 8);
  return bounds;
}

/** Raises the levels from one place to another. It keeps to whole vectors, which the next segment can load at once. */
@inline
function raise(levelsAt: usize, first: i32, last: i32, level: v128): void {
  const places = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  for (let start = first & ~15; start <= last; start += 16) {
    const isBefore = i8x16.lt_s(places, i8x16.splat(<i8>max(first - start, 0)));
    const isOutside = v128.or(isBefore, i8x16.gt_s(places, i8x16.splat(<i8>min(last - start, 15))));
    v128.store(levelsAt + <usize>start, i8x16.max_u(v128.load(levelsAt + <usize>start), v128.andnot(level, isOutside)));
  }
}

/** Once the beam has been traversed. */
export function beginPeakBounds(bounds: PeakBounds): void {
  const beam = bounds.beam, levelsAt = bounds.levelsAt;
  const basePlane = floor<f32>(beam.firstPlaneOf(beam.segments.number));
  const endPlane = ceil<f32>(beam.lastPlaneOf(beam.lastSegment())) + 1;
  const pageCount = min(nearestInt(ceil<f32>((endPlane - basePlane) / <f32>PAGE_PLANES)), MAX_PAGES);
  const last = pageCount * PAGE_PLANES - 1;
  bounds.basePlane = basePlane;
  bounds.pageCount = pageCount;
  beginVoxelBounds(bounds.voxels, basePlane - 1, endPlane + 4);
  for (let at = levelsAt; at < levelsAt + <usize>last; at += 16) v128.store(at, i8x16.splat(0));
  for (let page = 0; page < pageCount; page++) store<u64>(bounds.roughAt + (<usize>page << 3), -1);
  for (let segment = beam.segments, end = beam.segmentsEnd; segment !== end; segment = after(segment)) {
    const level = i8x16.splat(<i8>i32x4.extract_lane(nearestLevels(all(segment.bound)), 0));
    const from = nearestInt(floor<f32>(beam.firstPlaneOf(segment.number)) - basePlane);
    raise(levelsAt, from, min(nearestInt(ceil<f32>(beam.lastPlaneOf(segment.number)) - basePlane), last), level);
  }
}

/** Lowers the levels of four planes in a row to what their voxels allow. */
@inline
function refineFour(bounds: PeakBounds, place: i32): void {
  const beam = bounds.beam, voxels = bounds.voxels, plane = bounds.basePlane + <f32>place;
  const at = bounds.levelsAt + <usize>place;
  prefetch(beam.prefetcher, plane);
  prefetch(beam.prefetcher, plane + 3);
  if (!voxels.isUsed) return;
  const nodes = beam.planes.keepsToPlanes
    ? boundPlanes(voxels, plane)
    : i16x8.max_s(boundPlanes(voxels, plane - 1), boundPlanes(voxels, plane));
  const levels = nearestLevels(
    scoreBounds(minimaOf(nodes), maximaOf(nodes), all(<f32>beam.segmentAfter(plane - 1) * beam.segmentDepth)),
  );
  const bytes = v128.shuffle<i8>(levels, levels, 0, 4, 8, 12, 0, 4, 8, 12, 0, 4, 8, 12, 0, 4, 8, 12);
  v128.store32_lane(at, i8x16.min_u(v128.load32_zero(at), bytes), 0);
}

function refine(bounds: PeakBounds, planes: u64, page: i32): void {
  const at = bounds.roughAt + (<usize>page << 3);
  let rough = load<u64>(at);
  while ((planes & rough) !== 0) {
    const first = ctz<u64>(planes & rough) & ~3;
    refineFour(bounds, page * PAGE_PLANES + <i32>first);
    rough &= ~(<u64>15 << first);
  }
  store<u64>(at, rough);
}

@inline
function sixteenWithin(level: v128, at: usize): u64 {
  return <u64>i8x16.bitmask(i8x16.eq(i8x16.sub_sat_u(v128.load(at), level), i8x16.splat(0)));
}

/** The planes of a page whose levels are above one, which is in every byte. */
@inline
export function planesAbove(bounds: PeakBounds, level: v128, page: i32): u64 {
  const at = bounds.levelsAt + <usize>(page * PAGE_PLANES);
  const front = sixteenWithin(level, at) | (sixteenWithin(level, at + 16) << 16);
  return ~(front | (sixteenWithin(level, at + 32) << 32) | (sixteenWithin(level, at + 48) << 48));
}

/** As `planesAbove`, among some planes and after refining them. */
@inline
export function refinedPlanesAbove(bounds: PeakBounds, level: v128, page: i32, among: u64): u64 {
  const planes = planesAbove(bounds, level, page) & among;
  if ((planes & load<u64>(bounds.roughAt + (<usize>page << 3))) === 0) return planes;
  refine(bounds, planes, page);
  return planesAbove(bounds, level, page) & among;
}
