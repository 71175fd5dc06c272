// The one file that is compiled both as AssemblyScript and as TypeScript, so that both sides agree on these.

/** Repeated voxels around a volume: one for interpolating at its edge, and one for the gradient there. */
export const BORDER = 2;

/** The cells (the gaps between eight voxels) along the edge of an octree leaf. */
export const LEAF_SHIFT = 2;
export const LEAF_CELLS = 1 << LEAF_SHIFT;
export const NODE_BYTES = 4;

export const TILE_PIXELS = 64;
export const TABLE_ENTRIES = 4096;

/** What a ray makes of its samples. */
export const COMPOSITE = 0;
export const MAXIMUM = 1;
export const MINIMUM = 2;
export const AVERAGE = 3;
export const FADED_MAXIMUM = 4;
