// What the octree of labels adds to the survey of a beam: the set of functions in each segment.
import { AVERAGE, COMPOSITE } from '../constants';
import { scoreBounds } from '../grey/score';
import { addressAt, all } from '../lanes';
import { extinctionBounds, useTable } from '../lit/transfer';
import { reserve } from '../scratch';
import { MAX_SEGMENTS, nodeAt, SPARE_SEGMENTS } from '../skipping/beam';
import { EVERY_FUNCTION, hasLabels, setOfNode, toLabelNodes } from './labels';

let mode = COMPOSITE;
let setsAt: usize = 0;

export function prepareSurvey(kind: i32): void {
  mode = kind;
  setsAt = reserve((MAX_SEGMENTS + SPARE_SEGMENTS) * 4);
}

@inline
function setAddress(segment: i32): usize {
  return setsAt + (<usize>segment << 2);
}

/** Of the beam that was surveyed last. */
@inline
export function setOfSegment(segment: i32): i32 {
  return load<i32>(setAddress(segment));
}

/** As `setOfSegment`, also for one that the survey has passed over. */
export function setAt(segment: i32): i32 {
  return setOfNode(load<i32>(nodeAt(segment) + toLabelNodes));
}

/** Notes the sets of four segments in a row, given a vector of the addresses of their nodes. */
@inline
export function noteSets(first: i32, addressesAt: usize): void {
  for (let lane = 0; lane < 4; lane++) {
    store<i32>(setAddress(first + lane), setOfNode(load<i32>(addressAt(addressesAt, lane) + toLabelNodes)));
  }
}

@inline
function lanesWith(sets: v128, wanted: i32): v128 {
  return i32x4.ne(v128.and(sets, i32x4.splat(wanted)), i32x4.splat(0));
}

/** The bounds of those four segments. The octree of values has left hidden voxels out. */
@inline
export function labelledBounds(first: i32, minima: v128, maxima: v128, depths: v128): v128 {
  if (mode === AVERAGE) return all(1);
  const sets = v128.load(setAddress(first));
  if (mode !== COMPOSITE) return v128.and(scoreBounds(minima, maxima, depths), lanesWith(sets, EVERY_FUNCTION));
  let bounds = all(0);
  let left = (setOfSegment(first) | setOfSegment(first + 1) | setOfSegment(first + 2) | setOfSegment(first + 3)) & EVERY_FUNCTION;
  for (; left !== 0; left &= left - 1) {
    useTable(ctz(left));
    bounds = f32x4.pmax(bounds, v128.and(extinctionBounds(minima, maxima), lanesWith(sets, left & -left)));
  }
  return bounds;
}

function boundsOfEach(set: i32, minima: v128, maxima: v128): v128 {
  let bounds = all(0);
  for (let left = set & EVERY_FUNCTION; left !== 0; left &= left - 1) {
    useTable(ctz(left));
    bounds = f32x4.pmax(bounds, extinctionBounds(minima, maxima));
  }
  return bounds;
}

/** No function of a set gives a higher extinction between these stored values. Without labels there is only one. */
@inline
export function boundsOfSet(set: i32, minima: v128, maxima: v128): v128 {
  return hasLabels ? boundsOfEach(set, minima, maxima) : extinctionBounds(minima, maxima);
}
