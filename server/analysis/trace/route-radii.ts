import { arcLengths } from '../../../shared/geometry/polyline.js';
import type { Vector3 } from '../../../shared/geometry/vector.js';
import { ALL_ROUND, distanceToWall, quantile } from '../lumen/rays.js';
import type { Line } from './center-line.js';
import type { Channel } from './section.js';

/** Where a third of all rays run this many radii, there is no channel around the point. In a tube they run 1.3. */
const OPEN_RADII = 3;
/** A fork or a touching neighbour looks open too, but not for long. */
const MAX_OPEN_VOXELS = 15;

/** The route with a rough radius at each point. Nothing if it has leaked into an open space, such as a lung. */
export function measureRadii({ field, band, maxRadiusMm }: Channel, points: Vector3[]): Line | undefined {
  const radii = [];
  let enclosedAt = 0;
  for (const [at, arc] of arcLengths(points).entries()) {
    const walls = ALL_ROUND.map((ray) => distanceToWall(field, band, points[at]!, ray, 2 * maxRadiusMm));
    const radiusMm = quantile(walls, 0.25);
    if (radiusMm <= maxRadiusMm && quantile(walls, 0.67) < OPEN_RADII * radiusMm) enclosedAt = arc;
    if (arc - enclosedAt > MAX_OPEN_VOXELS * field.voxelMm) return undefined;
    radii.push(Math.min(radiusMm, maxRadiusMm));
  }
  return { points, radii };
}
