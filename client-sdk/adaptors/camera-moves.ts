import { Matrix44 } from '../../shared/geometry/matrix44.js';
import type { ScreenPoint } from '../../shared/geometry/screen.js';
import { add, dot, normalize, subtract, type ReadonlyVector3, type Vector3 } from '../../shared/geometry/vector.js';
import type { VolumeGeometry } from '../../shared/geometry/volume-space.js';
import type { RenderParamsUpdate } from '../../shared/render-params/mask.js';
import type { RenderParams } from '../../shared/render-params/schema.js';

/** In perspective, moves are scaled to at least this depth, so that they do not stall beside the centre. */
const NEAREST_FOCUS_MM = 20;

export function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}

export function spacingOf(volume: VolumeGeometry | undefined): { spacing: Vector3 } {
  return volume ?? { spacing: [1, 1, 1] };
}

export function isComposite({ renderType }: RenderParams): boolean {
  return renderType === 'parallel' || renderType === 'perspective';
}

export function forwardOf({ transform }: RenderParams): Vector3 {
  return normalize(new Matrix44(transform).getZVector());
}

/** How far behind the projection plane, or the eye, a point lies. */
export function depthOf(params: RenderParams, point: ReadonlyVector3): number {
  return dot(subtract(point, new Matrix44(params.transform).getOffsetVector()), forwardOf(params));
}

/** The depth at which the picture follows the pointer exactly: that of the volume's centre. */
export function focusDepthMm(params: RenderParams): number {
  return Math.max(depthOf(params, [0, 0, 0]), NEAREST_FOCUS_MM);
}

/** The zoom goes with every move: one that was never set would be fitted anew to each direction of view. */
export function withCamera({ zoom }: RenderParams, transform: Matrix44): RenderParamsUpdate {
  return { transform: transform.toArray(), zoom };
}

export function moveCamera(params: RenderParams, offsetMm: ReadonlyVector3): RenderParamsUpdate {
  const camera = new Matrix44(params.transform);
  return withCamera(params, camera.setOffsetVector(add(camera.getOffsetVector(), offsetMm)));
}

/** A drag as shares of the picture's shorter side, so that it feels the same at any size and pixel ratio. */
export function dragShare({ renderImageSize }: RenderParams, from: ScreenPoint, to: ScreenPoint): ScreenPoint {
  const side = Math.min(renderImageSize.width, renderImageSize.height);
  return { x: (to.x - from.x) / side, y: (to.y - from.y) / side };
}

/** The turn, in the camera's own axes, that carries the near side of a ball along a drag: half a turn a side. */
export function dragTurn(params: RenderParams, from: ScreenPoint, to: ScreenPoint): { radians: number; axis: Vector3 } {
  const { x, y } = dragShare(params, from, to);
  return { radians: Math.hypot(x, y) * Math.PI, axis: normalize([y, -x, 0]) };
}
