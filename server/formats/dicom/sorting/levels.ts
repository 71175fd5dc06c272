import type { Vector3 } from '../../../../shared/geometry/vector.js';
import { median } from '../collections.js';
import type { Plane } from '../image.js';

/** A plane whose place is known, and its height in millimetres along the normal of its stack. */
export interface Placed extends Plane {
  position: Vector3;
  axes: [Vector3, Vector3];
  spacing: [number, number];
  height: number;
}

/** The planes at one slice position. */
export type Level = Placed[];

/** Closer than this, two planes are one position that was rounded, or measured, twice. */
function levelToleranceMm(sorted: Placed[]): number {
  const pixelMm = sorted[0]!.spacing[0];
  const gaps = sorted.slice(1).map((plane, below) => plane.height - sorted[below]!.height);
  const sliceGapMm = median(gaps.filter((gap) => gap > pixelMm / 5));
  return Math.min(pixelMm / 5, Math.max(0.02, sliceGapMm / 20));
}

/** From lowest to highest. */
export function levelsOf(planes: Placed[]): Level[] {
  const sorted = planes.toSorted((a, b) => a.height - b.height);
  const toleranceMm = levelToleranceMm(sorted);
  const levels: Level[] = [];
  for (const plane of sorted) {
    const level = levels.at(-1);
    if (level && plane.height - level[0]!.height <= toleranceMm) level.push(plane);
    else levels.push([plane]);
  }
  return levels;
}

export const gapsOf = (levels: Level[]): number[] =>
  levels.slice(1).map(([plane], below) => plane!.height - levels[below]![0]!.height);
