// Where each ray of a packet first meets something solid, or else its densest haze. Shadows fall there.
import { all } from '../lanes';
import { Triple } from '../triples';

/** What has this weight within this stretch is solid. */
const SOLID_WEIGHT: f32 = 0.2;
const STRETCH_MM: f32 = 2;

/** The triple is the gradient there. */
@unmanaged
export class Surface extends Triple {
  depths: v128;
  weights: v128;
  /** The latest stretch of the ray, over which weights are added up. */
  stretchEnds: v128;
  stretchWeights: v128;
  /** The weight of all that has been lit. */
  total: v128;
}

export function forgetSurface(surface: Surface): void {
  memory.fill(changetype<usize>(surface), 0, offsetof<Surface>());
}

/** Call for all that is lit, front to back. */
export function noteSurface(surface: Surface, depths: v128, weights: v128, gradient: Triple): void {
  const goesOn = v128.or(f32x4.lt(depths, surface.stretchEnds), f32x4.eq(weights, all(0)));
  surface.stretchWeights = f32x4.add(v128.and(surface.stretchWeights, goesOn), weights);
  surface.stretchEnds = v128.bitselect(surface.stretchEnds, f32x4.add(depths, all(STRETCH_MM)), goesOn);
  const gathered = f32x4.pmin(surface.stretchWeights, all(SOLID_WEIGHT)), isMore = f32x4.gt(gathered, surface.weights);
  surface.x = v128.bitselect(gradient.x, surface.x, isMore);
  surface.y = v128.bitselect(gradient.y, surface.y, isMore);
  surface.z = v128.bitselect(gradient.z, surface.z, isMore);
  surface.depths = v128.bitselect(depths, surface.depths, isMore);
  surface.weights = f32x4.pmax(surface.weights, gathered);
  surface.total = f32x4.add(surface.total, weights);
}
