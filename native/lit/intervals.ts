// Turns a beam's segments into intervals: the few planes in a row over which its rays take steps in a lit picture.
// Segments that adjoin are a chain. What the octree lets through is checked against the voxels, four planes at a time,
// and only as far as the rays get.
import { CUBIC } from '../constants';
import { effort, frame, hasLabels, labels } from '../frame';
import { all, greater, highestLane, nearestInt } from '../lanes';
import { NO_AXIS } from '../rays/planes';
import { after } from '../records';
import { create, reserve, reserveRecords } from '../scratch';
import { Beam, MAX_SEGMENTS, Segment } from '../skipping/beam';
import { maximaOf, minimaOf } from '../skipping/octree';
import { prefetch } from '../skipping/prefetch';
import { beginVoxelBounds, boundPlanes, createVoxelBounds, VoxelBounds } from '../skipping/voxel-bounds';
import { majorantsOfSet } from './transfer';

/** In planes. */
const LONGEST: f32 = 4;
/** Intervals that are made in one go, so that the processor overlaps their loads. */
const AT_ONCE = 4;

@unmanaged
export class Interval {
  firstPlane: f32;
  planes: f32;
  /** The highest extinction in it. */
  majorant: f32;
  /** The set of functions that its labels may have. */
  functions: i32;
}

/** The intervals of one beam, front to back. The list grows as rays come to its end. */
@unmanaged
export class IntervalList {
  beam: Beam;
  voxels: VoxelBounds;
  first: Interval;
  end: Interval;
  /** The segments of the chain that may still matter, and the planes of the chain that have given no intervals yet. */
  chain: Segment;
  chainEnd: Segment;
  fromPlane: f32;
  toPlane: f32;
  /** Vectors with the bounds of four planes each. The first is of those up to `fromPlane`. */
  boundsAt: usize;

  /** Once the beam has been traversed. */
  begin(): void {
    const beam = this.beam;
    this.end = this.first;
    this.chain = this.chainEnd = beam.segments;
    this.fromPlane = this.toPlane = -Infinity;
    beginVoxelBounds(
      this.voxels,
      beam.firstPlaneOf(beam.segments.number) - 2,
      beam.lastPlaneOf(beam.lastSegment()) + 2 * LONGEST,
    );
  }

  /** Whether a place in the list, up to its end, holds an interval. */
  @inline
  has(interval: Interval): bool {
    return interval !== this.end || extend(this);
  }
}

export function createIntervalList(beam: Beam): IntervalList {
  const list = create<IntervalList>();
  list.beam = beam;
  list.voxels = createVoxelBounds(beam);
  list.first = reserveRecords<Interval>(2 * MAX_SEGMENTS);
  list.boundsAt = reserve(16 * (AT_ONCE + 1));
  return list;
}

@inline
function majorantsOf(nodes: v128, functions: i32): v128 {
  return majorantsOfSet(functions, minimaOf(nodes), maximaOf(nodes));
}

/** The nodes of the segments before and after a chain are loose. Where they are empty, that holds some way into it. */
function trimChain(list: IntervalList, before: i32, behind: i32): void {
  const beam = list.beam, nodes = v128.load32_lane(beam.nodeAt(behind), v128.load32_splat(beam.nodeAt(before)), 1);
  const empty = i32x4.bitmask(f32x4.eq(majorantsOf(nodes, hasLabels() ? labels.functions : 0), all(0)));
  list.fromPlane +=
    list.voxels.planesWithin(beam.nodeLow(before), beam.nodeHigh(before), list.fromPlane, 1) * <f32>(empty & 1);
  list.toPlane -=
    list.voxels.planesWithin(beam.nodeLow(behind), beam.nodeHigh(behind), list.toPlane, -1) * <f32>((empty >> 1) & 1);
}

function beginChain(list: IntervalList): void {
  const beam = list.beam, covered = list.fromPlane, first = (list.chain = list.chainEnd), end = beam.segmentsEnd;
  let last = first;
  while (after(last) !== end && after(last).number === last.number + 1) last = after(last);
  list.chainEnd = after(last);
  list.fromPlane = beam.firstPlaneOf(first.number);
  list.toPlane = beam.lastPlaneOf(last.number);
  if (beam.planes.axis !== NO_AXIS && frame.interpolation !== CUBIC) trimChain(list, first.number - 1, last.number + 1);
  const from = floor<f32>(list.fromPlane), to = (list.toPlane = ceil<f32>(list.toPlane));
  // The first plane that is read ends no step, and plain steps are up to a plane out of line.
  const firstPlane = from - <f32>(list.voxels.isUsed || effort.isPlain);
  if (from >= to) {
    list.fromPlane = list.toPlane = covered;
  } else if (firstPlane <= covered) {
    list.fromPlane = covered;
  } else {
    list.fromPlane = firstPlane;
    v128.store(list.boundsAt, i16x8.splat(i16.MIN_VALUE));
  }
}

/** Intervals reach into segments that the traversal has passed over, so each segment is looked up again. */
function functionsFrom(beam: Beam, plane: f32): i32 {
  let functions = 0;
  for (let segment = beam.segmentAfter(plane), last = beam.segmentBefore(plane + LONGEST); segment <= last; segment++) {
    functions |= beam.functionsAt(segment);
  }
  return functions;
}

/** Keeps those of the four steps from a plane on that may show, and any between them. */
@inline
function add(list: IntervalList, plane: f32, majorants: v128, functions: i32): void {
  const interval = list.end, shown = i32x4.bitmask(i32x4.gt_s(majorants, i32x4.splat(0)));
  interval.firstPlane = plane + <f32>ctz(shown);
  interval.planes = <f32>(<i32>32 - clz<i32>(shown) - ctz<i32>(shown));
  interval.majorant = highestLane(majorants);
  interval.functions = functions;
  list.end = after(interval, <i32>(shown !== 0));
}

function extendByOctree(list: IntervalList): void {
  const beam = list.beam, from = list.fromPlane, to = list.toPlane, end = list.chainEnd;
  prefetch(beam.prefetcher, from + 2);
  let segment = list.chain;
  while (after(segment) !== end && beam.lastPlaneOf(segment.number) < from) segment = after(segment);
  list.chain = segment;
  let majorant = segment.bound;
  for (let next = after(segment); next !== end && beam.firstPlaneOf(next.number) < from + LONGEST; next = after(next)) {
    majorant = greater(majorant, next.bound);
  }
  const isInChain = f32x4.lt(f32x4(0, 1, 2, 3), all(to - from));
  add(list, from, v128.and(all(majorant), isInChain), hasLabels() ? functionsFrom(beam, from) : 0);
  list.fromPlane = from + LONGEST < to ? from + LONGEST : to;
}

function extendByVoxels(list: IntervalList): void {
  const beam = list.beam, firstAt = list.boundsAt;
  let from = list.fromPlane;
  const endAt = firstAt + (<usize>min(nearestInt(ceil<f32>((list.toPlane - from) / LONGEST)), AT_ONCE) << 4);
  for (let at = firstAt, plane = from; at !== endAt; at += 16, plane += LONGEST) {
    prefetch(beam.prefetcher, plane + 1);
    prefetch(beam.prefetcher, plane + LONGEST);
    v128.store(at, boundPlanes(list.voxels, plane + 1), 16);
  }
  for (let at = firstAt; at !== endAt; at += 16, from += LONGEST) {
    const ends = v128.load(at, 16), starts = v128.shuffle<i32>(v128.load(at), ends, 3, 4, 5, 6);
    const functions = hasLabels() ? functionsFrom(beam, from) : 0;
    add(list, from, majorantsOf(i16x8.max_s(starts, ends), functions), functions);
  }
  list.fromPlane = from;
  v128.store(firstAt, v128.load(endAt));
}

/** False if nothing more may show. */
function extend(list: IntervalList): bool {
  const before = list.end;
  while (list.end === before) {
    if (list.fromPlane >= list.toPlane) {
      if (list.chainEnd === list.beam.segmentsEnd) return false;
      beginChain(list);
    } else if (list.voxels.isUsed) {
      extendByVoxels(list);
    } else {
      extendByOctree(list);
    }
  }
  return true;
}
