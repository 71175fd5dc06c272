import { Matrix44 } from '../../../shared/geometry/matrix44.js';
import { add, cross, perpendicular, scale } from '../../../shared/geometry/vector.js';
import type { VolumeGeometry } from '../../../shared/geometry/volume-space.js';
import type { RenderParams } from '../../../shared/render-params/schema.js';
import type { Aim } from '../drawing/picking.js';
import { alongFirst, indexAt, lengthOf, crossSectionAt, type Curve } from './curve.js';

/** The flat view whose middle shows what a pixel of a curved one does. Nothing beyond the curve's ends. */
export function flatSight(
  params: RenderParams,
  aim: Aim,
  curve: Curve,
  { spacing }: VolumeGeometry,
): RenderParams | undefined {
  const { renderType, slabThickness, zoom } = params;
  const [alongMm, acrossMm] = alongFirst(curve, (aim[0] * spacing[0]) / zoom, (aim[1] * spacing[0]) / zoom);
  if (Math.abs(alongMm) > lengthOf(curve) / 2) return undefined;
  const { position, side, view } = crossSectionAt(curve, indexAt(curve, lengthOf(curve) / 2 + alongMm));
  const front = add(add(position, scale(side, acrossMm)), scale(view, renderType === 'mpr' ? 0 : -slabThickness / 2));
  const right = perpendicular(view, side);
  return { ...params, stereoMode: 'none', transform: new Matrix44(right, cross(view, right), view, front).toArray() };
}
