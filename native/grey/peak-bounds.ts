// For each rank of a beam, a grey level that no sample of a projection exceeds there. The octree gives a rough one.
// Where that is too high for some ray to pass it by, the voxels are asked, once for the whole beam.
import { all, nearestInt } from '../lanes';
import { axis, keepsToPlanes, MAX_RANKS, MAX_SKEW_RANKS, NO_AXIS } from '../rays/planes';
import { after, reserve, reserveRecords } from '../scratch';
import { firstRankOf, lastRankOf, segmentAfter, segmentDepth, segments, segmentsEnd } from '../skipping/beam';
import { Footprint } from '../skipping/footprint';
import { maximaOf, minimaOf } from '../skipping/octree';
import { approach } from '../skipping/prefetch';
import { beginVoxelBounds, boundPlanes } from '../skipping/voxel-bounds';
import { scoreBounds } from './score';
import { nearestLevels } from './window';

/** Ranks that are compared at once, a bit for each. */
export const PAGE_RANKS = 64;
const MAX_PAGES = (MAX_RANKS + 4 * MAX_SKEW_RANKS) / PAGE_RANKS;

/** The first rank of the first page. */
export let baseRank: f32 = 0;
export let pageCount = 0;

/** A byte for each rank. Off the planes, it holds for the way there from the rank before. */
let levelsAt: usize = 0;
/** For each page, the ranks for which the voxels have yet to be asked. */
let roughAt: usize = 0;
let readsVoxels = false;
let beam = changetype<Footprint>(0);

export function preparePeakBounds(): void {
  levelsAt = reserve(MAX_PAGES * PAGE_RANKS);
  roughAt = reserve(MAX_PAGES * 8);
  beam = reserveRecords<Footprint>(1);
}

/** Raises the levels from one place to another. It keeps to whole vectors, which the next segment can load at once. */
@inline
function raise(first: i32, last: i32, level: v128): void {
  const places = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  for (let start = first & ~15; start <= last; start += 16) {
    const isBefore = i8x16.lt_s(places, i8x16.splat(<i8>max(first - start, 0)));
    const isOutside = v128.or(isBefore, i8x16.gt_s(places, i8x16.splat(<i8>min(last - start, 15))));
    v128.store(levelsAt + <usize>start, i8x16.max_u(v128.load(levelsAt + <usize>start), v128.andnot(level, isOutside)));
  }
}

/** For the beam that has just been surveyed. */
export function beginPeakBounds(left: f32, top: f32, side: i32): void {
  const endRank = ceil<f32>(lastRankOf(after(segmentsEnd, -1).number)) + 1;
  baseRank = floor<f32>(firstRankOf(segments.number));
  pageCount = min(nearestInt(ceil<f32>((endRank - baseRank) / <f32>PAGE_RANKS)), MAX_PAGES);
  if (axis !== NO_AXIS) beam.trace(left, top, side, baseRank - 1, endRank + 4);
  readsVoxels = axis !== NO_AXIS && beginVoxelBounds(beam, side);
  const lastAt = levelsAt + <usize>(pageCount * PAGE_RANKS - 1);
  for (let at = levelsAt; at < lastAt; at += 16) v128.store(at, i8x16.splat(0));
  for (let page = 0; page < pageCount; page++) store<u64>(roughAt + (<usize>page << 3), -1);
  for (let segment = segments; segment !== segmentsEnd; segment = after(segment)) {
    const level = i8x16.splat(<i8>i32x4.extract_lane(nearestLevels(all(segment.bound)), 0));
    const from = nearestInt(floor<f32>(firstRankOf(segment.number)) - baseRank);
    raise(from, min(nearestInt(ceil<f32>(lastRankOf(segment.number)) - baseRank), pageCount * PAGE_RANKS - 1), level);
  }
}

/** Lowers the levels of four ranks in a row to what their voxels allow. */
@inline
function askVoxels(place: i32): void {
  const rank = baseRank + <f32>place, at = levelsAt + <usize>place;
  approach(rank);
  approach(rank + 3);
  if (!readsVoxels) return;
  const nodes = keepsToPlanes ? boundPlanes(beam, rank) : i16x8.max_s(boundPlanes(beam, rank - 1), boundPlanes(beam, rank));
  const levels = nearestLevels(scoreBounds(minimaOf(nodes), maximaOf(nodes), all(<f32>segmentAfter(rank - 1) * segmentDepth)));
  const bytes = v128.shuffle<i8>(levels, levels, 0, 4, 8, 12, 0, 4, 8, 12, 0, 4, 8, 12, 0, 4, 8, 12);
  v128.store32_lane(at, i8x16.min_u(v128.load32_zero(at), bytes), 0);
}

@inline
function sixteenWithin(level: v128, at: usize): u64 {
  return <u64>i8x16.bitmask(i8x16.eq(i8x16.sub_sat_u(v128.load(at), level), i8x16.splat(0)));
}

/** The ranks of a page whose levels are above one, which is in every byte. */
@inline
export function ranksAbove(level: v128, page: i32): u64 {
  const at = levelsAt + <usize>(page * PAGE_RANKS);
  const front = sixteenWithin(level, at) | (sixteenWithin(level, at + 16) << 16);
  return ~(front | (sixteenWithin(level, at + 32) << 32) | (sixteenWithin(level, at + 48) << 48));
}

function askVoxelsOf(ranks: u64, page: i32): void {
  const at = roughAt + (<usize>page << 3);
  let rough = load<u64>(at);
  while ((ranks & rough) !== 0) {
    const first = ctz<u64>(ranks & rough) & ~3;
    askVoxels(page * PAGE_RANKS + <i32>first);
    rough &= ~(<u64>15 << first);
  }
  store<u64>(at, rough);
}

/** As `ranksAbove`, but with the voxels' word. */
@inline
export function ranksTrulyAbove(level: v128, page: i32, among: u64): u64 {
  const ranks = ranksAbove(level, page) & among;
  if ((ranks & load<u64>(roughAt + (<usize>page << 3))) === 0) return ranks;
  askVoxelsOf(ranks, page);
  return ranksAbove(level, page) & among;
}
