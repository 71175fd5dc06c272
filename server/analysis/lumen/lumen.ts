// Finds the channel that a point lies in, or on the wall of, and measures it.
import { distance } from '../../../shared/geometry/polyline.js';
import { add, scale, type ReadonlyVector3, type Vector3 } from '../../../shared/geometry/vector.js';
import type { Field } from './field.js';
import { ALL_ROUND, distanceToWall, mean, meanEnd, quantile, rayStepMm, type Band } from './rays.js';

export const DEFAULT_MAX_RADIUS_MM = 30;

const CENTRING_ROUNDS = 5;
/** How far uphill of a point a channel is looked for, in voxels. */
const CLIMBS = [0, 1.5, 3];
/** A fall of this many times the noise is an edge. */
const SIGNIFICANT = 3.5;
/** The near wall's distance over the far wall's: 1 in a ball, 0.7 in a tube, 0.35 in a sheet. */
const MIN_ROUNDNESS = 0.35;

/** Values are the field's. */
interface Levels {
  /** In the middle of the channel. */
  level: number;
  /** The typical value beyond its edge. */
  background: number;
  noise: number;
}

export interface Lumen extends Levels {
  center: Vector3;
  radiusMm: number;
  /** The level of the brighter tissues beside it. */
  surround: number;
  /** How well it answers to the point: higher for a round, distinct channel that the point lies well within. */
  score: number;
}

function profilesFrom(field: Field, point: ReadonlyVector3, reachMm: number): Float64Array[] {
  const stepMm = rayStepMm(field, reachMm);
  const [i, j, k] = field.voxelOf(point);
  return ALL_ROUND.map((direction) => {
    const [di, dj, dk] = field.voxelOf(scale(direction, stepMm), true);
    const profile = new Float64Array(Math.ceil(reachMm / stepMm) + 1);
    return profile.map((_, at) => field.atVoxel(i + di * at, j + dj * at, k + dk * at));
  });
}

/** From differences between samples about a voxel and a half apart, most of which cross no edge. */
function noiseOf(profiles: Float64Array[]): number {
  const differences = [0];
  for (const profile of profiles) {
    for (let at = 5; at < profile.length; at += 5) differences.push(Math.abs(profile[at]! - profile[at - 5]!));
  }
  return quantile(differences, 0.35) / 0.64;
}

/** The levels on both sides of the first edge that most rays from a point meet. Later ones, such as a lung's, do not count. */
function levelsAround(field: Field, point: ReadonlyVector3, reachMm: number): Levels | undefined {
  const profiles = profilesFrom(field, point, reachMm);
  const noise = noiseOf(profiles);
  const lowest = profiles.map(() => Infinity);
  const falling = Array.from(profiles[0]!, (_, at) => {
    for (const [ray, profile] of profiles.entries()) lowest[ray] = Math.min(lowest[ray]!, profile[at]!);
    return quantile(lowest, 0.5);
  });
  const top = mean(profiles.map((profile) => profile[1]!));
  const edge = top - Math.max(SIGNIFICANT * noise, 0.1 * (top - falling.at(-1)!), Math.abs(top) * 1e-6, 1e-30);
  const edgeAt = falling.findIndex((value) => value < edge);
  if (edgeAt < 1) return undefined;

  const slopeAt = (at: number): number => falling[at - 1]! - falling[Math.min(at + 2, falling.length - 1)]!;
  let footAt = edgeAt;
  for (let steepest = 0; footAt < falling.length - 1 && slopeAt(footAt) > steepest / 4; footAt++) {
    steepest = Math.max(steepest, slopeAt(footAt));
  }
  const core = profiles.flatMap((profile) => [...profile.subarray(1, Math.max(edgeAt >> 1, 1) + 1)]);
  const [level, background] = [quantile(core, 0.5), falling[footAt]!];
  return level > background ? { level, background, noise } : undefined;
}

/** The band whose floor lies this share of the way from a lumen's level down to its background. */
export function bandOf({ level, background }: Levels, share: number): Band {
  return { floor: level - share * (level - background), ceiling: Infinity };
}

function lumenFrom(field: Field, start: Vector3, point: ReadonlyVector3, maxRadiusMm: number): Lumen | undefined {
  const reachMm = 2 * maxRadiusMm;
  let center = start;
  for (let round = 1; ; round++) {
    const levels = levelsAround(field, center, 1.3 * maxRadiusMm);
    if (!levels) return undefined;
    const walls = ALL_ROUND.map((ray) => distanceToWall(field, bandOf(levels, 0.5), center, ray, reachMm));
    if (round < CENTRING_ROUNDS) {
      // Rays that run off along the channel must not pull the centre after them.
      const longest =
        1.2 *
        quantile(
          walls.map((wall, ray) => (wall + walls[ray ^ 1]!) / 2),
          0.3,
        );
      const pulls = walls.map((wall) => Math.min(wall, longest));
      center = add(center, scale(meanEnd(ALL_ROUND, pulls), 3));
      continue;
    }
    const radiusMm = quantile(walls, 0.2);
    const roundness = radiusMm / quantile(walls, 0.75);
    const beyond = Math.max(distance(point, center) - radiusMm, 0) / (field.voxelMm + 0.25 * radiusMm);
    if (!(roundness >= MIN_ROUNDNESS) || radiusMm > maxRadiusMm || beyond > 2.5) return undefined;
    const outside = ALL_ROUND.flatMap((ray, at) =>
      walls[at]! < 1.5 * radiusMm ? field.at(add(center, scale(ray, walls[at]! + 2 * field.voxelMm))) : [],
    );
    const contrast = levels.level - levels.background;
    const mismatch = Math.abs(field.at(point) - levels.level) / contrast;
    const score = (roundness ** 2 * Math.sqrt(contrast * radiusMm)) / (1 + beyond ** 2) / (1 + mismatch ** 2);
    return { ...levels, center, radiusMm, surround: quantile(outside, 0.6), score };
  }
}

/** The point `voxels` away that has the highest value. */
function uphill(field: Field, point: ReadonlyVector3, voxels: number): Vector3 {
  const around = ALL_ROUND.map((direction) => add(point, scale(direction, voxels * field.voxelMm)));
  return around.reduce((best, other) => (field.at(other) > field.at(best) ? other : best));
}

/** The channels that a point may be meant to name. On a wall, there can be one to either side. */
export function lumensAt(field: Field, point: ReadonlyVector3, maxRadiusMm: number): Lumen[] {
  return CLIMBS.flatMap((voxels) => lumenFrom(field, uphill(field, point, voxels), point, maxRadiusMm) ?? []);
}
