import { add, scale, type ReadonlyVector3, type Vector3 } from '../../../shared/geometry/vector.js';
import type { Field } from '../lumen/field.js';
import { distanceToWall, mean, meanEnd, quantile, ringAround, type Band } from '../lumen/rays.js';

const RAY_COUNT = 32;
/** A ray this much longer than most has gone into a branch, or into something that touches the vessel. */
const OUTLIER_RATIO = 1.35;

/** The lumen that a route was found in. */
export interface Channel {
  field: Field;
  band: Band;
  background: number;
  maxRadiusMm: number;
}

export interface Section {
  /** From the point to the middle of the section. */
  offset: Vector3;
  radiusMm: number;
}

/** Cuts the channel at a point, at right angles to a unit axis. The wall is halfway between the values on its two sides. */
export function cutSection(channel: Channel, point: ReadonlyVector3, axis: ReadonlyVector3): Section {
  const { field, band, background, maxRadiusMm } = channel;
  const rays = ringAround(axis, RAY_COUNT);
  const cast = (within: Band, reachMm: number): number[] =>
    rays.map((ray) => distanceToWall(field, within, point, ray, reachMm));
  const valuesAt = (mm: (ray: number) => number): number[] =>
    rays.map((ray, at) => field.at(add(point, scale(ray, mm(at)))));

  const rough = cast(band, 2 * maxRadiusMm);
  const typical = quantile(rough, 0.5);
  const level = Math.max(
    quantile(
      valuesAt((at) => Math.min(rough[at]!, typical) / 3),
      0.5,
    ),
    field.at(point) - (band.floor - background) / 4,
  );
  const beyond = [1, 2].map((voxels) => valuesAt((at) => rough[at]! + voxels * field.voxelMm));
  const outside = quantile(
    beyond[0]!.map((value, at) => Math.min(value, beyond[1]![at]!)),
    0.5,
  );
  // Against a lung, or air, half of the way down is beyond the wall.
  const floor = (level + Math.max(outside, background)) / 2;
  const walls = floor < level ? cast({ floor, ceiling: band.ceiling }, 2 * maxRadiusMm) : rough;

  const halfChords = walls.map((wall, at) => (wall + walls[(at + RAY_COUNT / 2) % RAY_COUNT]!) / 2);
  const longest = OUTLIER_RATIO * quantile(halfChords, 0.35);
  const kept = walls.map((wall) => Math.min(wall, longest));
  return { offset: scale(meanEnd(rays, kept), 2), radiusMm: Math.sqrt(mean(kept.map((wall) => wall ** 2))) };
}
