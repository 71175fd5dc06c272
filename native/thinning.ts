// Thins out a beam's segments for a lit picture: each that the octree lets through is held against the voxels
// themselves. That is done only as far as the rays get.
import { approach, halfSizesOfSegments, middleOf, Segment, segments, segmentsEnd } from './beam';
import { CUBIC } from './constants';
import { interpolation } from './interpolation';
import { hasLabels } from './labels/labels';
import { boundsOfAllFunctions } from './labels/survey';
import { highestLane, lesser } from './lanes';
import { maximaOf, minimaOf } from './octree';
import { after, countOf, reserve } from './scratch';
import { extinctionBounds } from './transfer';
import { boundBox, WIDEST_HALF_SIZE } from './voxel-bounds';

/** The end of the segments that have passed. */
export let thinnedEnd = changetype<Segment>(0);

let unchecked = changetype<Segment>(0);
let fourAt: usize = 0;

export function prepareThinning(): void {
  fourAt = reserve(16);
}

export function beginThinning(beamSide: i32): void {
  // For a single packet, sampling a segment costs no more than checking it.
  const isWorthIt = beamSide > 2 && highestLane(halfSizesOfSegments) <= WIDEST_HALF_SIZE;
  thinnedEnd = unchecked = isWorthIt && interpolation !== CUBIC ? segments : segmentsEnd;
}

/** Moves `thinnedEnd` on. False if nothing more may show. */
export function thinFurther(): bool {
  const before = thinnedEnd;
  let end = before, next = unchecked;
  while (end === before && next !== segmentsEnd) {
    const count = min(countOf(next, segmentsEnd), 4);
    for (let lane = 0; lane < count; lane++) {
      const segment = after(next, lane).number;
      approach(segment);
      store<i32>(fourAt + (<usize>lane << 2), boundBox(middleOf(segment), halfSizesOfSegments));
    }
    const nodes = v128.load(fourAt);
    const minima = minimaOf(nodes), maxima = maximaOf(nodes);
    v128.store(fourAt, hasLabels ? boundsOfAllFunctions(minima, maxima) : extinctionBounds(minima, maxima));
    for (let lane = 0; lane < count; lane++, next = after(next)) {
      const bound = lesser(load<f32>(fourAt + (<usize>lane << 2)), next.bound);
      end.number = next.number;
      end.bound = bound;
      end = after(end, <i32>(bound > 0));
    }
  }
  unchecked = next;
  thinnedEnd = end;
  return end !== before;
}
