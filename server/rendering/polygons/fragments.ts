import { MAX_TILE_SIDE } from '../../../native/constants.js';

export const TILE_PIXELS = MAX_TILE_SIDE ** 2;
/** Of more translucent surfaces on one ray, the farthest are left out. */
const MAX_FRAGMENTS = 32;

/** Where a ray meets a triangle or a line. */
export class Fragment {
  depthMm = 0.5;
  opacity = 0.5;
  primitive = 0;
  /** The shares of the second and the third vertex. */
  u = 0.5;
  v = 0.5;
  /** 0 on a surface. On a line or an outline, a number that those of one part have in common. */
  stroke = 0;
}

/**
 * What the ray of each pixel of a tile meets, nearest first, up to the first that is opaque. Nothing is shaded until
 * all are known, so hidden triangles cost little.
 */
export class Fragments {
  readonly counts = new Uint8Array(TILE_PIXELS);
  /** Nothing shows from this depth on. */
  readonly limitsMm = new Float32Array(TILE_PIXELS);
  /** Made as they are first needed, and used again for every tile. */
  private readonly lists = Array.from({ length: TILE_PIXELS }, () => [new Fragment()]);

  clear(): void {
    this.counts.fill(0);
    this.limitsMm.fill(Infinity);
  }

  /** Only the first `counts[pixel]` are of this tile. */
  of(pixel: number): Fragment[] {
    return this.lists[pixel]!;
  }

  /** Takes in a fragment that is nearer than the pixel's limit. The caller fills in the rest of it. */
  insert(pixel: number, depthMm: number, opacity: number): Fragment {
    const list = this.lists[pixel]!;
    const count = this.counts[pixel]!;
    let rank = Math.min(count, MAX_FRAGMENTS - 1);
    while (rank > 0 && list[rank - 1]!.depthMm > depthMm) rank--;
    const last = opacity >= 1 ? rank : Math.min(count, MAX_FRAGMENTS - 1);
    if (last === list.length) list.push(new Fragment());
    const fragment = list[last]!;
    for (let moved = last; moved > rank; moved--) list[moved] = list[moved - 1]!;
    list[rank] = fragment;
    fragment.depthMm = depthMm;
    fragment.opacity = opacity;
    this.counts[pixel] = last + 1;
    if (opacity >= 1 || last === MAX_FRAGMENTS - 1) this.limitsMm[pixel] = list[last]!.depthMm;
    return fragment;
  }

  /**
   * Lines overlap where they join, and must not be blended twice there. Of two fragments of one stroke that are within
   * `reachMm`, the more opaque stays. Tells whether that is the new one.
   */
  makeWayFor(pixel: number, stroke: number, depthMm: number, opacity: number, reachMm: number): boolean {
    const list = this.lists[pixel]!;
    for (let rank = 0; rank < this.counts[pixel]!; rank++) {
      const other = list[rank]!;
      if (other.stroke !== stroke || Math.abs(other.depthMm - depthMm) > reachMm) continue;
      if (other.opacity >= opacity) return false;
      list.push(...list.splice(rank, 1));
      this.counts[pixel]!--;
      break;
    }
    return true;
  }
}
