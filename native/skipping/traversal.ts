// Empty-space skipping: looks up a beam's segments in the octree, four at a time, and lists those that may show.
import { AVERAGE, COMPOSITE, CUBIC } from '../constants';
import { TransferTable } from '../description';
import { camera, classification, frame, hasCuts, hasLabels } from '../frame';
import { scoreBounds } from '../grey/score';
import { EVERY_FUNCTION, functionsOfNode } from '../labels/labels';
import { addressAt, all, gatherFrom, mulAdd, spread } from '../lanes';
import { majorants, tableOf } from '../lit/transfer';
import { areKept } from '../rays/cuts';
import { after, none } from '../records';
import { heldInside, volume } from '../volume';
import { Beam, FourSegments } from './beam';
import { maximaOf, minimaOf, widenedForCubic } from './octree';

@inline
function nodesOf(four: FourSegments): usize {
  return changetype<usize>(four) + offsetof<FourSegments>('nodes');
}

function locateNodes(beam: Beam, end: FourSegments): void {
  const x = spread(beam.origin, 0), y = spread(beam.origin, 1), z = spread(beam.origin, 2);
  const towardX = spread(beam.direction, 0), towardY = spread(beam.direction, 1), towardZ = spread(beam.direction, 2);
  const lengths = all(beam.segmentDepth), halves = all(beam.segmentDepth / 2), ends = all(camera.depthMm);
  const isCut = hasCuts();
  for (let four = beam.fours; four !== end; four = after(four)) {
    const starts = f32x4.mul(f32x4.convert_i32x4_s(i32x4.add(i32x4.splat(four.first), i32x4(0, 1, 2, 3))), lengths);
    const middles = f32x4.add(starts, halves);
    const atX = mulAdd(middles, towardX, x), atY = mulAdd(middles, towardY, y), atZ = mulAdd(middles, towardZ, z);
    const inX = heldInside(0, atX), inY = heldInside(1, atY), inZ = heldInside(2, atZ);
    const outX = f32x4.abs(f32x4.sub(atX, inX));
    const outY = f32x4.abs(f32x4.sub(atY, inY));
    const outZ = f32x4.abs(f32x4.sub(atZ, inZ));
    four.isNear = v128.and(f32x4.le(starts, ends), f32x4.le(f32x4.pmax(outX, f32x4.pmax(outY, outZ)), beam.reach));
    if (isCut) four.isNear = v128.and(four.isNear, areKept(atX, atY, atZ, beam.reach));
    const ofRow = i32x4.add(
      i32x4.mul(beam.nodeNumbers(inY), beam.nodeRowBytes),
      i32x4.mul(beam.nodeNumbers(inZ), beam.nodeLayerBytes),
    );
    four.nodes = i32x4.add(i32x4.add(beam.nodesAt, i32x4.shl(beam.nodeNumbers(inX), 2)), ofRow);
    four.starts = starts;
  }
}

function noteFunctions(beam: Beam, end: FourSegments): void {
  for (let four = beam.fours; four !== end; four = after(four)) {
    for (let lane = 0; lane < 4; lane++) {
      store<i32>(
        beam.notedFunctionsAt(four.first + lane),
        functionsOfNode(load<i32>(addressAt(nodesOf(four), lane) + volume.toLabelNodes)),
      );
    }
  }
}

function readNodes(first: FourSegments, end: FourSegments): void {
  for (let four = first; four !== end; four = after(four)) four.nodes = gatherFrom(nodesOf(four));
  if (frame.interpolation === CUBIC) {
    for (let four = first; four !== end; four = after(four)) four.nodes = widenedForCubic(four.nodes);
  }
}

@inline
function lanesWith(sets: v128, wanted: i32): v128 {
  return i32x4.ne(v128.and(sets, i32x4.splat(wanted)), i32x4.splat(0));
}

/**
 * The bounds of four segments, given the address of their sets of functions. The octree of values has left hidden
 * voxels out.
 */
@inline
function labelledBounds(setsAt: usize, minima: v128, maxima: v128, depths: v128): v128 {
  if (frame.mode === AVERAGE) return all(1);
  const sets = v128.load(setsAt);
  if (frame.mode !== COMPOSITE) return v128.and(scoreBounds(minima, maxima, depths), lanesWith(sets, EVERY_FUNCTION));
  let bounds = all(0);
  let left = (load<i32>(setsAt) | load<i32>(setsAt, 4) | load<i32>(setsAt, 8) | load<i32>(setsAt, 12)) & EVERY_FUNCTION;
  for (; left !== 0; left &= left - 1) {
    bounds = f32x4.pmax(bounds, v128.and(majorants(tableOf(left), minima, maxima), lanesWith(sets, left & -left)));
  }
  return bounds;
}

/** Replaces the nodes by their bounds. */
@inline
function boundNodes(beam: Beam, end: FourSegments, isLabelled: bool, isLit: bool): void {
  const table = isLit ? classification.tables.first : none<TransferTable>();
  let near = all(0);
  for (let four = beam.fours; four !== end; four = after(four)) {
    const minima = minimaOf(four.nodes), maxima = maximaOf(four.nodes);
    const bounds = isLabelled
      ? labelledBounds(beam.notedFunctionsAt(four.first), minima, maxima, four.starts)
      : isLit ? majorants(table, minima, maxima) : scoreBounds(minima, maxima, four.starts);
    four.nodes = v128.and(bounds, four.isNear);
    near = v128.or(near, four.isNear);
  }
  beam.touchesVolume = v128.any_true(near);
}

/** Looks up the beam's `fours`, which have their first numbers. False if no segment may show. */
function listSegments(beam: Beam, end: FourSegments): bool {
  locateNodes(beam, end);
  if (hasLabels()) noteFunctions(beam, end);
  readNodes(beam.fours, end);
  if (hasLabels()) boundNodes(beam, end, true, false);
  else if (frame.mode === COMPOSITE) boundNodes(beam, end, false, true);
  else boundNodes(beam, end, false, false);
  let segment = beam.segments;
  for (let four = beam.fours; four !== end; four = after(four)) {
    for (let lane = 0; lane < 4; lane++) {
      const bits = load<i32>(nodesOf(four) + (<usize>lane << 2));
      segment.number = four.first + lane;
      segment.bound = reinterpret<f32>(bits);
      segment = after(segment, <i32>(bits > 0));
    }
  }
  beam.segmentsEnd = segment;
  return segment !== beam.segments;
}

/** Traverses the whole depth of the square whose top left pixel this is. False if nothing in it can show. */
export function traverseBundle(bundle: Beam, left: f32, top: f32, side: i32): bool {
  const count = <i32>(camera.depthMm / bundle.segmentDepth) + 1;
  bundle.aim(left, top, side, camera.depthMm);
  let end = bundle.fours;
  for (let first = 0; first < count; first += 4, end = after(end)) end.first = first;
  return listSegments(bundle, end);
}

/** Traverses a square within a bundle, where that has found something. False if nothing in it can show. */
export function traverseBeam(beam: Beam, bundle: Beam, left: f32, top: f32, side: i32): bool {
  beam.aim(left, top, side, bundle.farthestDepth());
  let end = beam.fours;
  for (let wide = bundle.segments, last = bundle.segmentsEnd; wide !== last; wide = after(wide), end = after(end)) {
    end.first = wide.number << 2;
  }
  return listSegments(beam, end);
}
