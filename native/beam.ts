// Skipping. Neighbouring rays form a beam, and its depth is cut into segments. The octree gives each segment a bound
// on what it can add to the picture, once for all rays of the beam. A wider bundle of beams is surveyed first, with
// segments four times as long, so that the beams look only where it found something.
import {
  depthMm,
  directionAt,
  directionPerColumn,
  directionPerRow,
  originAt,
  originPerColumn,
  originPerRow,
} from './camera';
import { LEAF_CELLS, MAX_TILE_SIDE, NODE_BYTES } from './constants';
import { longestStepMm, stepVoxels } from './effort';
import { gridHigh, gridLow, gridX, gridY } from './grid';
import { all, clamp, gatherAt, greater, highestLane, lengthOf, lesser, mulAdd, roundToInts, spread } from './lanes';
import { levelAt, levelReaching, maximaOf, minimaOf, nodesAlong, reachOf } from './octree';
import { scoreBounds } from './score';
import { reserve } from './scratch';
import { extinctionBounds } from './transfer';

/** A beam with more than this gets longer segments. */
export const MAX_SEGMENTS = 16384;
/** Segments past the last that may be read. */
export const SPARE_SEGMENTS = 64;
export const BEAMS_PER_BUNDLE = 4;
/** Longer segments would be beyond the reach of the octree's leaves. */
const LONGEST_SEGMENT_VOXELS: f32 = 3.4;
export const MAX_STEPS_PER_SEGMENT = 48;
/** For the rounding of positions. */
const SLACK_VOXELS: f32 = 0.02;

/** Segment n spans the depths from `n · segmentDepth`. */
export let segmentDepth: f32 = 0;
export let stepsPerSegment = 0;
/** Outside these, nothing shows. */
export let firstSegment = 0;
export let endSegment = 0;
/** A float for each segment: the highest extinction, or the highest score. 0 where nothing shows. */
export let boundsAt: usize = 0;
export let halfSizesOfSegments = all(0);
export let bundleTouchesVolume = false;

let boundsExtinction = false;
let bundleBoundsAt: usize = 0;
let bundleFirst = 0;
let bundleEnd = 0;

/** The middle ray of what is being surveyed, and the level of the octree that reaches its other rays. */
let origin = all(0);
let direction = all(0);
let reach = all(0);
let nodesAt = all(0);
let nodesPerVoxel = all(0);
let nodeRowBytes = all(0);
let nodeLayerBytes = all(0);
let level = -1;
let touchesVolume = false;

export function prepareBeams(composite: bool): void {
  boundsExtinction = composite;
  boundsAt = reserve((MAX_SEGMENTS + SPARE_SEGMENTS) * 4);
  bundleBoundsAt = reserve(MAX_SEGMENTS + SPARE_SEGMENTS);
}

@inline
export function boundOf(segment: i32): f32 {
  return load<f32>(boundsAt + (<usize>segment << 2));
}

/** The grid position of the middle of one of the beam's segments. */
@inline
export function middleOf(segment: i32): v128 {
  return mulAdd(direction, all((<f32>segment + 0.5) * segmentDepth), origin);
}

@inline
function spreadAt(depth: f32): v128 {
  const perColumn = f32x4.abs(mulAdd(directionPerColumn, all(depth), originPerColumn));
  return f32x4.add(perColumn, f32x4.abs(mulAdd(directionPerRow, all(depth), originPerRow)));
}

/** How far along each axis a point of a segment can be from the segment's middle, in voxels. */
@inline
function halfSizesOf(middleRay: v128, side: i32, length: f32, farthest: f32): v128 {
  const perPixel = f32x4.pmax(spreadAt(0), spreadAt(farthest));
  const sizes = mulAdd(perPixel, all(<f32>(side - 1)), f32x4.mul(f32x4.abs(middleRay), all(length)));
  return mulAdd(sizes, all(0.5), all(SLACK_VOXELS));
}

@inline
function extentOf(middleRay: v128, side: i32, length: f32, farthest: f32): f32 {
  return highestLane(halfSizesOf(middleRay, side, length, farthest));
}

/** Cuts the depth into segments for the rays around a pixel, and returns the side in pixels of their widest beam. */
export function planBeams(right: f32, down: f32): i32 {
  const middleRay = directionAt(right, down), voxelsPerDepth = lengthOf(middleRay);
  const step = lesser(stepVoxels / voxelsPerDepth, longestStepMm);
  stepsPerSegment = min(max(<i32>(LONGEST_SEGMENT_VOXELS / voxelsPerDepth / step), 1), MAX_STEPS_PER_SEGMENT);
  segmentDepth = greater(step * <f32>stepsPerSegment, depthMm / <f32>(MAX_SEGMENTS - 8));
  const room = reachOf(levelReaching(extentOf(middleRay, 2, segmentDepth, depthMm)));
  let side = MAX_TILE_SIDE / BEAMS_PER_BUNDLE;
  while (side > 2 && extentOf(middleRay, side, segmentDepth, depthMm) > room) side >>= 1;
  return side;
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
  halfSizesOfSegments = halfSizesOf(direction, side, length, farthest);
  const extent = highestLane(halfSizesOfSegments);
  reach = all(extent);
  const needed = levelReaching(extent);
  if (needed !== level) useLevel(needed);
}

let isNear = all(0);

/** Node numbers along one axis. Lanes too far outside the volume for any ray to be in it are cleared in `isNear`. */
@inline
function nodesOnAxis(depths: v128, axis: u8): v128 {
  const positions = mulAdd(depths, spread(direction, axis), spread(origin, axis));
  const inside = clamp(positions, gridLow, spread(gridHigh, axis));
  isNear = v128.and(isNear, f32x4.le(f32x4.abs(f32x4.sub(positions, inside)), reach));
  return roundToInts(f32x4.floor(f32x4.mul(inside, nodesPerVoxel)));
}

/** The bounds of four segments in a row. */
function boundsOfFour(first: i32, length: f32): v128 {
  const starts = f32x4.mul(f32x4.add(all(<f32>first), f32x4(0, 1, 2, 3)), all(length));
  const middles = f32x4.add(starts, all(length / 2));
  isNear = f32x4.le(starts, all(depthMm));
  const inRow = i32x4.add(nodesAt, i32x4.shl(nodesOnAxis(middles, 0), 2));
  const inLayer = i32x4.add(inRow, i32x4.mul(nodesOnAxis(middles, 1), nodeRowBytes));
  const addresses = i32x4.add(inLayer, i32x4.mul(nodesOnAxis(middles, 2), nodeLayerBytes));
  if (!v128.any_true(isNear)) return all(0);
  touchesVolume = true;
  const nodes = gatherAt(addresses);
  const minima = minimaOf(nodes), maxima = maximaOf(nodes);
  return v128.and(isNear, boundsExtinction ? extinctionBounds(minima, maxima) : scoreBounds(minima, maxima, starts));
}

/** Surveys the bundle whose top left pixel this is. False if nothing in it can show. */
export function surveyBundle(left: f32, top: f32, side: i32): bool {
  const length: f32 = 4 * segmentDepth;
  const count = <i32>(depthMm / length) + 1;
  aim(left, top, side, length, depthMm);
  touchesVolume = false;
  bundleFirst = count;
  bundleEnd = 0;
  for (let segment = 0; segment < count; segment += 4) {
    const bounds = boundsOfFour(segment, length);
    v128.store(bundleBoundsAt + (<usize>segment << 2), bounds);
    const shown = i32x4.bitmask(f32x4.gt(bounds, all(0)));
    if (shown === 0) continue;
    bundleFirst = min(bundleFirst, segment + ctz(shown));
    bundleEnd = segment + 32 - clz(shown);
  }
  bundleTouchesVolume = touchesVolume;
  return bundleEnd > 0;
}

/** Surveys one beam of the bundle. False if nothing in it can show. */
export function surveyBeam(left: f32, top: f32, side: i32): bool {
  aim(left, top, side, segmentDepth, <f32>(bundleEnd << 2) * segmentDepth);
  let first = MAX_SEGMENTS, end = 0;
  for (let wide = bundleFirst; wide < bundleEnd; wide++) {
    const segment = 4 * wide;
    const bounds = load<f32>(bundleBoundsAt + (<usize>wide << 2)) > 0 ? boundsOfFour(segment, segmentDepth) : all(0);
    v128.store(boundsAt + (<usize>segment << 2), bounds);
    const shown = i32x4.bitmask(f32x4.gt(bounds, all(0)));
    first = min(first, shown === 0 ? MAX_SEGMENTS : segment + ctz(shown));
    end = shown === 0 ? end : segment + 32 - clz(shown);
  }
  firstSegment = first;
  endSegment = end;
  return end > 0;
}
