// Skipping. Neighbouring rays form a beam, and its depth is cut into segments. The octree gives each segment a bound
// on what it can add to the picture, once for all rays of the beam. A wider bundle of beams is surveyed first, with
// segments four times as long, so that the beams look only where it found something.
import { CUBIC, LEAF_CELLS, LEAF_SHIFT, MAX_TILE_SIDE, NODE_BYTES } from '../constants';
import { scoreBounds } from '../grey/score';
import { hasLabels } from '../labels/labels';
import { labelledBounds, noteSets } from '../labels/survey';
import {
  addressIn,
  all,
  clamp,
  gatherFrom,
  greater,
  highestLane,
  laneOf,
  lengthOf,
  mulAdd,
  nearestInt,
  roundToInts,
  spread,
} from '../lanes';
import { extinctionBounds } from '../lit/transfer';
import { depthMm, directionAt, originAt, spreadAt } from '../rays/camera';
import { areKept, hasCuts } from '../rays/cuts';
import { axis, depthPerRank, NO_AXIS, rankPerVoxel } from '../rays/planes';
import { after, reserveRecords } from '../scratch';
import { gridHigh, gridLow, gridX, gridY, heldInside } from '../voxels/grid';
import { interpolation } from '../voxels/interpolation';
import { levelAt, levelReaching, widenedForCubic, maximaOf, minimaOf, nodesAlong, reachOf } from './octree';

/** A beam with more than this gets longer segments. */
export const MAX_SEGMENTS = 16384;
/** Segments past the last that may be read. */
export const SPARE_SEGMENTS = 64;
const BEAMS_PER_BUNDLE = 4;
const MAX_BEAM_SIDE = MAX_TILE_SIDE / BEAMS_PER_BUNDLE;
/** Longer segments would be beyond the reach of the octree's leaves. */
const SEGMENT_VOXELS: f32 = 3.4;
/** For the rounding of positions. */
const SLACK_VOXELS: f32 = 0.02;

@unmanaged
export class Segment {
  number: i32;
  /** The highest extinction in it, or the highest score. */
  bound: f32;
}

/** Segment n spans the depths from `n · segmentDepth`. */
export let segmentDepth: f32 = 0;
/** Those of the beam that may show, front to back. */
export let segments = changetype<Segment>(0);
export let segmentsEnd = changetype<Segment>(0);
export let bundleTouchesVolume = false;

let boundsExtinction = false;
let wides = changetype<Segment>(0);
let wideEnd = changetype<Segment>(0);
let fours = changetype<Four>(0);

/** The middle ray of what is being surveyed, and the level of the octree that reaches its other rays. */
let origin = all(0);
let direction = all(0);
let reach = all(0);
let nodesAt = all(0);
let nodesPerVoxel = all(0);
let nodeRowBytes = all(0);
let nodeLayerBytes = all(0);
let level = -1;
/** Segment n lies within `halfRanks` of `middleRank + n · ranksPerSegment`. */
let middleRank: f32 = 0;
let ranksPerSegment: f32 = 0;
let halfRanks: f32 = 0;
let touchesVolume = false;

export function prepareBeams(composite: bool): void {
  boundsExtinction = composite;
  segments = reserveRecords<Segment>(MAX_SEGMENTS + SPARE_SEGMENTS);
  wides = reserveRecords<Segment>(MAX_SEGMENTS / 4 + SPARE_SEGMENTS);
  fours = reserveRecords<Four>(MAX_SEGMENTS / 4 + SPARE_SEGMENTS);
}

/** The grid position of the middle of one of the beam's segments. */
@inline
function middleOf(segment: i32): v128 {
  return mulAdd(direction, all((<f32>segment + 0.5) * segmentDepth), origin);
}

@inline
function middleRankOf(segment: i32): f32 {
  return middleRank + <f32>segment * ranksPerSegment;
}

@inline
export function firstRankOf(segment: i32): f32 {
  return middleRankOf(segment) - halfRanks;
}

@inline
export function lastRankOf(segment: i32): f32 {
  return middleRankOf(segment) + halfRanks;
}

/** The first segment that reaches past a rank, and the last that starts before one. */
@inline
export function segmentAfter(rank: f32): i32 {
  return nearestInt(ceil<f32>((rank - lastRankOf(0)) / ranksPerSegment));
}

@inline
export function segmentBefore(rank: f32): i32 {
  return nearestInt(floor<f32>((rank - firstRankOf(0)) / ranksPerSegment));
}

/** How far along each axis a point of a segment can be from the segment's middle, in voxels. */
@inline
function halfSizesOf(middleRay: v128, side: i32, length: f32, farthest: f32): v128 {
  const perPixel = f32x4.pmax(spreadAt(0), spreadAt(farthest));
  const sizes = mulAdd(perPixel, all(<f32>(side - 1)), f32x4.mul(f32x4.abs(middleRay), all(length)));
  return mulAdd(sizes, all(0.5), all(SLACK_VOXELS + <f32>(interpolation === CUBIC)));
}

@inline
function extentOf(middleRay: v128, side: i32, length: f32, farthest: f32): f32 {
  return highestLane(halfSizesOf(middleRay, side, length, farthest));
}

/** Whether a beam can do with the nodes that a single packet would need. */
function fitsNodes(middleRay: v128, side: i32, farthest: f32): bool {
  return extentOf(middleRay, side, segmentDepth, farthest) <= reachOf(levelReaching(extentOf(middleRay, 2, segmentDepth, farthest)));
}

/** Cuts the depth into segments for the rays around a pixel, and returns the side in pixels of a bundle of them. */
export function planBeams(right: f32, down: f32): i32 {
  const middleRay = directionAt(right, down);
  segmentDepth = greater(SEGMENT_VOXELS / lengthOf(middleRay), depthMm / <f32>(MAX_SEGMENTS - 8));
  let side = MAX_BEAM_SIDE;
  while (side > 2 && !fitsNodes(middleRay, side, depthMm / 2)) side >>= 1;
  return side * BEAMS_PER_BUNDLE;
}

function useLevel(chosen: i32): void {
  level = chosen;
  nodesAt = i32x4.splat(<i32>levelAt(level));
  nodesPerVoxel = all(<f32>1 / <f32>(LEAF_CELLS << level));
  nodeRowBytes = i32x4.splat(nodesAlong(gridX, level) * NODE_BYTES);
  nodeLayerBytes = i32x4.mul(nodeRowBytes, i32x4.splat(nodesAlong(gridY, level)));
}

@inline
function aim(left: f32, top: f32, side: i32, length: f32, farthest: f32): void {
  const toMiddle = <f32>(side - 1) / 2;
  origin = originAt(left + toMiddle, top + toMiddle);
  direction = directionAt(left + toMiddle, top + toMiddle);
  const halfSizes = halfSizesOf(direction, side, length, farthest), extent = highestLane(halfSizes);
  ranksPerSegment = axis === NO_AXIS ? length / depthPerRank : laneOf(direction, axis) * rankPerVoxel * length;
  middleRank = ranksPerSegment / 2 + (axis === NO_AXIS ? 0 : laneOf(origin, axis) * rankPerVoxel);
  halfRanks = axis === NO_AXIS ? ranksPerSegment / 2 : laneOf(halfSizes, axis);
  reach = all(extent);
  const needed = levelReaching(extent);
  if (needed !== level) useLevel(needed);
}

/** Four segments in a row. */
@unmanaged
class Four {
  /** The addresses of their nodes, and then the nodes. */
  nodes: v128;
  /** The lanes near enough to the volume for some ray to be in it. */
  isNear: v128;
  starts: v128;
  first: i32;
}

@inline
function nodeNumbers(inside: v128): v128 {
  return roundToInts(f32x4.floor(f32x4.mul(inside, nodesPerVoxel)));
}

@inline
function nodeNumbersOf(segment: i32): v128 {
  return nodeNumbers(clamp(middleOf(segment), gridLow, gridHigh));
}

/** The address of the node of one of the beam's segments. */
export function nodeAt(segment: i32): usize {
  const numbers = nodeNumbersOf(segment);
  const ofRow = addressIn(numbers, 1) * addressIn(nodeRowBytes, 0) + addressIn(numbers, 2) * addressIn(nodeLayerBytes, 0);
  return addressIn(nodesAt, 0) + ofRow + addressIn(numbers, 0) * NODE_BYTES;
}

/** The corners of all that it bounds. */
@inline
export function nodeLow(segment: i32): v128 {
  return f32x4.sub(f32x4.convert_i32x4_s(i32x4.shl(nodeNumbersOf(segment), LEAF_SHIFT + level)), all(reachOf(level)));
}

@inline
export function nodeHigh(segment: i32): v128 {
  return f32x4.add(nodeLow(segment), all(<f32>(LEAF_CELLS << level) + 2 * reachOf(level)));
}

function findNodes(end: Four, length: f32): void {
  const x = spread(origin, 0), y = spread(origin, 1), z = spread(origin, 2);
  const towardX = spread(direction, 0), towardY = spread(direction, 1), towardZ = spread(direction, 2);
  const lengths = all(length), halves = all(length / 2);
  for (let four = fours; four !== end; four = after(four)) {
    const starts = f32x4.mul(f32x4.convert_i32x4_s(i32x4.add(i32x4.splat(four.first), i32x4(0, 1, 2, 3))), lengths);
    const middles = f32x4.add(starts, halves);
    const atX = mulAdd(middles, towardX, x), atY = mulAdd(middles, towardY, y), atZ = mulAdd(middles, towardZ, z);
    const inX = heldInside(0, atX), inY = heldInside(1, atY), inZ = heldInside(2, atZ);
    const outX = f32x4.abs(f32x4.sub(atX, inX)), outY = f32x4.abs(f32x4.sub(atY, inY)), outZ = f32x4.abs(f32x4.sub(atZ, inZ));
    four.isNear = v128.and(f32x4.le(starts, all(depthMm)), f32x4.le(f32x4.pmax(outX, f32x4.pmax(outY, outZ)), reach));
    if (hasCuts) four.isNear = v128.and(four.isNear, areKept(atX, atY, atZ, reach));
    const ofRow = i32x4.add(i32x4.mul(nodeNumbers(inY), nodeRowBytes), i32x4.mul(nodeNumbers(inZ), nodeLayerBytes));
    four.nodes = i32x4.add(i32x4.add(nodesAt, i32x4.shl(nodeNumbers(inX), 2)), ofRow);
    four.starts = starts;
  }
  if (hasLabels) {
    for (let four = fours; four !== end; four = after(four)) noteSets(four.first, changetype<usize>(four) + offsetof<Four>('nodes'));
  }
  for (let four = fours; four !== end; four = after(four)) four.nodes = gatherFrom(changetype<usize>(four) + offsetof<Four>('nodes'));
  if (interpolation === CUBIC) for (let four = fours; four !== end; four = after(four)) four.nodes = widenedForCubic(four.nodes);
}

/** Replaces the nodes by their bounds. */
@inline
function boundNodes(end: Four, isLabelled: bool): void {
  let near = all(0);
  for (let four = fours; four !== end; four = after(four)) {
    const minima = minimaOf(four.nodes), maxima = maximaOf(four.nodes);
    const bounds = isLabelled
      ? labelledBounds(four.first, minima, maxima, four.starts)
      : boundsExtinction ? extinctionBounds(minima, maxima) : scoreBounds(minima, maxima, four.starts);
    four.nodes = v128.and(bounds, four.isNear);
    near = v128.or(near, four.isNear);
  }
  touchesVolume = v128.any_true(near);
}

/** Lists the segments that may show, from `first` on, and returns the end of the list. */
function listSegments(end: Four, length: f32, first: Segment): Segment {
  findNodes(end, length);
  if (hasLabels) boundNodes(end, true);
  else boundNodes(end, false);
  let segment = first;
  for (let four = fours; four !== end; four = after(four)) {
    for (let lane = 0; lane < 4; lane++) {
      const bits = load<i32>(changetype<usize>(four) + offsetof<Four>('nodes') + (<usize>lane << 2));
      segment.number = four.first + lane;
      segment.bound = reinterpret<f32>(bits);
      segment = after(segment, <i32>(bits > 0));
    }
  }
  return segment;
}

/** Surveys the bundle whose top left pixel this is. False if nothing in it can show. */
export function surveyBundle(left: f32, top: f32, side: i32): bool {
  const length: f32 = 4 * segmentDepth;
  const count = <i32>(depthMm / length) + 1;
  aim(left, top, side, length, depthMm);
  let end = fours;
  for (let first = 0; first < count; first += 4, end = after(end)) end.first = first;
  wideEnd = listSegments(end, length, wides);
  bundleTouchesVolume = touchesVolume;
  return wideEnd !== wides;
}

@inline
export function farthestDepth(): f32 {
  return <f32>((after(wideEnd, -1).number + 1) << 2) * segmentDepth;
}

/** The side of the widest beams for the bundle that has just been surveyed. */
export function beamSideIn(bundleSide: i32): i32 {
  let side = min(bundleSide, MAX_BEAM_SIDE);
  while (side > 2 && !fitsNodes(direction, side, farthestDepth())) side -= 2;
  // As even as can be, for the same number of beams.
  const count = (bundleSide + side - 1) / side;
  return ((bundleSide + count - 1) / count + 1) & ~1;
}

/** Surveys one beam of the bundle. False if nothing in it can show. */
export function surveyBeam(left: f32, top: f32, side: i32): bool {
  aim(left, top, side, segmentDepth, farthestDepth());
  let end = fours;
  for (let wide = wides; wide !== wideEnd; wide = after(wide), end = after(end)) end.first = wide.number << 2;
  segmentsEnd = listSegments(end, segmentDepth, segments);
  return segmentsEnd !== segments;
}

