// All that sorting needs of a vertex, in one word: its row in the upper half, and its column and zone in the lower.

/** Added to the cell of a vertex that is outside the slab, or behind the eye. */
export const OUTSIDE = 1 << 14;
/** Added to that of one beyond the plane of the outlines or, without those, beyond the front of the slab. */
export const BEYOND = 1 << 15;
export const HALF_PIXELS = OUTSIDE - 1;

/** Twice a place, plus 2: even on a pixel centre, and odd anywhere between two. Places off the screen are brought to its edge. */
export function halfPixelsOf(place: number, size: number): number {
  const near = place < -0.5 ? -0.5 : place > size - 0.5 ? size - 0.5 : place;
  return (Math.floor(near) + Math.ceil(near) + 2) | 0;
}

// Without branches, which the processor could not foresee.
export const lesser = (a: number, b: number): number => b + ((a - b) & ((a - b) >> 31));
export const greater = (a: number, b: number): number => a - ((a - b) & ((a - b) >> 31));
/** The first and the last pixel centre between three places in half pixels. */
export const firstOf = (a: number, b: number, c: number): number => (lesser(lesser(a, b), c) - 1) >> 1;
export const lastOf = (a: number, b: number, c: number): number => (greater(greater(a, b), c) - 2) >> 1;
