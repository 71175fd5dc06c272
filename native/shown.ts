// The list of a beam's segments that may show in a lit picture, front to back. It grows as far as the rays get, and
// each entry that the octree lets through is first held against the voxels themselves.
import { boundOf, endSegment, firstSegment, halfSizesOfSegments, MAX_SEGMENTS, middleOf } from './beam';
import { maximaOf, minimaOf } from './octree';
import { after, reserve, reserveRecords } from './scratch';
import { extinctionBounds } from './transfer';
import { boundBox, sizeBoxes } from './voxel-bounds';

@unmanaged
export class Shown {
  segment: i32;
  /** No extinction in the segment is higher. */
  bound: f32;
}

export let firstShown = changetype<Shown>(0);
export let shownEnd = changetype<Shown>(0);

/** What the octree lets through, and is not yet held against the voxels. */
let unchecked = changetype<Shown>(0);
let uncheckedEnd = changetype<Shown>(0);
let fourAt: usize = 0;

export function prepareShown(): void {
  firstShown = reserveRecords<Shown>(MAX_SEGMENTS + 4);
  fourAt = reserve(16);
}

export function listShown(beamSide: i32): void {
  let end = firstShown;
  for (let segment = firstSegment, last = endSegment; segment < last; segment++) {
    end.segment = segment;
    end.bound = boundOf(segment);
    end = after(end, <i32>(boundOf(segment) > 0));
  }
  uncheckedEnd = end;
  // For a single packet, sampling a segment costs no more than checking it.
  shownEnd = unchecked = beamSide > 2 && sizeBoxes(halfSizesOfSegments) ? firstShown : end;
}

/** Adds to the list. False if nothing more may show. */
export function extendShown(): bool {
  const before = shownEnd;
  let end = before, next = unchecked;
  while (end === before && next !== uncheckedEnd) {
    let count = 0;
    for (; count < 4 && after(next, count) !== uncheckedEnd; count++) {
      store<i32>(fourAt + (<usize>count << 2), boundBox(middleOf(after(next, count).segment)));
    }
    const nodes = v128.load(fourAt);
    v128.store(fourAt, extinctionBounds(minimaOf(nodes), maximaOf(nodes)));
    for (let lane = 0; lane < count; lane++, next = after(next)) {
      const bound = load<f32>(fourAt + (<usize>lane << 2));
      end.segment = next.segment;
      end.bound = bound;
      end = after(end, <i32>(bound > 0));
    }
  }
  unchecked = next;
  shownEnd = end;
  return end !== before;
}
