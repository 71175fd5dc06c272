import { MAX_TILE_SIDE } from '../../../native/constants.js';

/** From one of a pixel's fragments to its next. It is padded: a power of two maps them all to one cache set. */
export const FRAGMENT_STRIDE = MAX_TILE_SIDE ** 2 + 16;
/** Of more translucent surfaces on one ray, the farthest are left out. */
const MAX_FRAGMENTS = 32;
const ROOM = FRAGMENT_STRIDE * MAX_FRAGMENTS;

/**
 * What the ray of each pixel of a tile meets, nearest first, up to the first that is opaque. Nothing is shaded until
 * all are known, so hidden triangles cost little. A pixel's first fragment has the pixel's own number.
 */
export class Fragments {
  readonly counts = new Uint8Array(FRAGMENT_STRIDE);
  /** Nothing shows from this depth on. */
  readonly limitsMm = new Float32Array(FRAGMENT_STRIDE);

  readonly depthsMm = new Float32Array(ROOM);
  readonly opacities = new Float32Array(ROOM);
  readonly primitives = new Int32Array(ROOM);
  /** The shares of the second and the third vertex. */
  readonly us = new Float32Array(ROOM);
  readonly vs = new Float32Array(ROOM);
  /** 0 on a surface. On a line or an outline, a number that those of one part have in common. */
  readonly strokes = new Int32Array(ROOM);

  clear(): void {
    this.counts.fill(0);
    this.limitsMm.fill(Infinity);
  }

  /** Takes in a fragment that is nearer than the pixel's limit, and gives its number. The caller fills in the rest. */
  insert(pixel: number, depthMm: number, opacity: number): number {
    let last = Math.min(this.counts[pixel]!, MAX_FRAGMENTS - 1);
    let fragment = pixel + last * FRAGMENT_STRIDE;
    for (; fragment !== pixel && this.depthsMm[fragment - FRAGMENT_STRIDE]! > depthMm; fragment -= FRAGMENT_STRIDE) {
      if (opacity < 1) this.move(fragment - FRAGMENT_STRIDE, fragment);
      else last--;
    }
    this.depthsMm[fragment] = depthMm;
    this.opacities[fragment] = opacity;
    this.counts[pixel] = last + 1;
    if (opacity >= 1 || last === MAX_FRAGMENTS - 1)
      this.limitsMm[pixel] = this.depthsMm[pixel + last * FRAGMENT_STRIDE]!;
    return fragment;
  }

  /**
   * Lines overlap where they join, and must not be blended twice there. Of two fragments of one stroke that are within
   * `reachMm`, the more opaque stays. Tells whether that is the new one.
   */
  makeWayFor(pixel: number, stroke: number, depthMm: number, opacity: number, reachMm: number): boolean {
    const end = pixel + this.counts[pixel]! * FRAGMENT_STRIDE;
    for (let other = pixel; other < end; other += FRAGMENT_STRIDE) {
      if (this.strokes[other] !== stroke || Math.abs(this.depthsMm[other]! - depthMm) > reachMm) continue;
      if (this.opacities[other]! >= opacity) return false;
      for (let next = other + FRAGMENT_STRIDE; next < end; next += FRAGMENT_STRIDE)
        this.move(next, next - FRAGMENT_STRIDE);
      this.counts[pixel]!--;
      break;
    }
    return true;
  }

  private move(from: number, to: number): void {
    this.depthsMm[to] = this.depthsMm[from]!;
    this.opacities[to] = this.opacities[from]!;
    this.primitives[to] = this.primitives[from]!;
    this.us[to] = this.us[from]!;
    this.vs[to] = this.vs[from]!;
    this.strokes[to] = this.strokes[from]!;
  }
}
