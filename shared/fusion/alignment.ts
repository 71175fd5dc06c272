import { Matrix44, type Matrix44Like } from '../geometry/matrix44.js';
import type { PlaneEquation } from '../geometry/planes.js';
import { dot, scale } from '../geometry/vector.js';
import { getPixelsPerMillimeter, getZoomForPixelsPerMillimeter } from '../geometry/views.js';
import { patientCenter, type VolumeGeometry } from '../geometry/volume-space.js';
import { MAX_ZOOM, MIN_ZOOM, type RenderParams } from '../render-params/schema.js';

/** From one volume's space to another's. `registration` takes patient positions of the overlay to those of the base. */
export function overlayFromBase(base: VolumeGeometry, overlay: VolumeGeometry, registration?: Matrix44Like): Matrix44 {
  return Matrix44.createTranslateMatrix(scale(patientCenter(overlay), -1))
    .mul(registration ? new Matrix44(registration).inverse() : new Matrix44())
    .mul(Matrix44.createTranslateMatrix(patientCenter(base)));
}

/** `move` may turn and shift, but not scale. */
function movedPlane(move: Matrix44, [a, b, c, d]: PlaneEquation): PlaneEquation {
  const normal = move.mulDirection([a, b, c]);
  return [...normal, d - dot(normal, move.getOffsetVector())];
}

/** The parameters with which `overlay` shows the same part of the patient, pixel for pixel, as `params` do of `base`. */
export function alignRenderParams(
  base: VolumeGeometry,
  overlay: VolumeGeometry,
  params: RenderParams,
  registration?: Matrix44Like,
): RenderParams {
  const move = overlayFromBase(base, overlay, registration);
  const wanted = getZoomForPixelsPerMillimeter(
    overlay.spacing[0],
    getPixelsPerMillimeter(base.spacing[0], params.zoom),
  );
  const zoom = Math.min(Math.max(wanted, MIN_ZOOM), MAX_ZOOM);
  // What is beyond the limits of the zoom is made up by the length of the camera's axes.
  const stretch = params.renderType === 'perspective' ? 1 : zoom / wanted;
  const camera = move.mul(new Matrix44(params.transform)).mul(Matrix44.createScaleMatrix(stretch, stretch, 1));
  const { direction, attachment } = params.lightParams;
  return {
    ...params,
    transform: camera.toArray(),
    zoom,
    cutPlanes: params.cutPlanes.map((cut) => ({ ...cut, plane: movedPlane(move, cut.plane) })),
    lightParams: { attachment, direction: attachment === 'dataset' ? move.mulDirection(direction) : direction },
  };
}
