import { isSequential } from '../files/stored-file.js';
import { groupBy } from './collections.js';
import type { Plane } from './image.js';
import type { DicomPlan, PlannedFrame, PlannedSlice } from './reader.js';
import { displacementOf, slicesOf, type SliceGrid } from './sorting/slice-grid.js';
import type { Placed } from './sorting/levels.js';

/** Slices between the same two frames share their decoding, but a part should stay short. */
const MAX_SLICES_PER_PART = 8;

function planFrame(grid: SliceGrid, plane: Placed, factor: number): PlannedFrame {
  const { image, tile, table, range } = plane;
  const stored = tile ? 0 : plane.frameIndex;
  const { offsets, ...pixels } = image.pixels!;
  return {
    ...pixels,
    format: image.format,
    start: offsets[stored]!,
    end: offsets[stored + 1]!,
    last: stored === offsets.length - 2,
    tile,
    table,
    range,
    slope: plane.slope * factor,
    intercept: plane.intercept * factor,
    displacement: displacementOf(grid, plane),
  };
}

/** `factors` scale the values of each plane. */
export function planPhase(grid: SliceGrid, planes: Placed[], factors?: Map<Plane, number>): DicomPlan {
  const frames = planes.map((plane) => planFrame(grid, plane, factors?.get(plane) ?? 1));
  // The frames of a deflated file can only be had in order, and tiles share one picture, so one part takes them all.
  const partOf = ({ index, frame }: PlannedSlice): unknown => {
    const { image } = planes[frame]!;
    const { file, deflatedFrom, tile } = frames[frame]!;
    const sequential = image.frames.length > 1 && (deflatedFrom !== undefined || isSequential(file));
    return sequential || tile ? image : `${frame} ${Math.floor(index / MAX_SLICES_PER_PART)}`;
  };
  const parts = groupBy(slicesOf(grid, planes), partOf);
  for (const part of parts) part.sort((a, b) => frames[a.frame]!.start - frames[b.frame]!.start);
  return { frames, parts };
}
