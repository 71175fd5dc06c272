// Where each ray of a packet first meets something solid, or else its densest haze. Shadows fall there.
import { all } from '../lanes';
import { Gradients } from '../voxels/sampling';

/** What takes this share of a pixel within this stretch is solid. */
const SOLID_SHARE: f32 = 0.2;
const STRETCH_MM: f32 = 2;

@unmanaged
export class Surface extends Gradients {
  depths: v128;
  shares: v128;
  /** The latest stretch of the ray, over which shares are added up. */
  stretchEnds: v128;
  stretchShares: v128;
  /** The share of all that has been lit. */
  total: v128;
}

export let tracksSurface = false;

export function trackSurfaces(): void {
  tracksSurface = true;
}

export function forgetSurface(surface: Surface): void {
  memory.fill(changetype<usize>(surface), 0, offsetof<Surface>());
}

/** Call for all that is lit, front to back. */
export function noteSurface(surface: Surface, depths: v128, shares: v128, gradient: Gradients): void {
  const goesOn = v128.or(f32x4.lt(depths, surface.stretchEnds), f32x4.eq(shares, all(0)));
  surface.stretchShares = f32x4.add(v128.and(surface.stretchShares, goesOn), shares);
  surface.stretchEnds = v128.bitselect(surface.stretchEnds, f32x4.add(depths, all(STRETCH_MM)), goesOn);
  const gathered = f32x4.pmin(surface.stretchShares, all(SOLID_SHARE)), isMore = f32x4.gt(gathered, surface.shares);
  surface.x = v128.bitselect(gradient.x, surface.x, isMore);
  surface.y = v128.bitselect(gradient.y, surface.y, isMore);
  surface.z = v128.bitselect(gradient.z, surface.z, isMore);
  surface.depths = v128.bitselect(depths, surface.depths, isMore);
  surface.shares = f32x4.pmax(surface.shares, gathered);
  surface.total = f32x4.add(surface.total, shares);
}
