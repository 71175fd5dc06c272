import type { RenderParams } from '../render-params/schema.js';
import { Matrix44, type Matrix44Like } from './matrix44.js';
import { normalize, scale, type ReadonlyVector3, type Vector3 } from './vector.js';
import { focalLengthPixels } from './views.js';
import type { VolumeGeometry } from './volume-space.js';

/** Pixels of `renderImageSize` from the top left corner. The centre of the first pixel is at (0.5, 0.5). */
export interface ScreenPoint {
  /** Pixels from the left edge. */
  x: number;
  /** Pixels from the top edge. */
  y: number;
}

/** The render parameters that place the picture in space. */
export type ViewParams = Pick<RenderParams, 'renderType' | 'transform' | 'zoom' | 'viewAngle' | 'renderImageSize'>;
/**
 * Of a volume, only its spacing counts.
 * @inline
 */
type Spaced = Pick<VolumeGeometry, 'spacing'>;

function volumeFromCamera({ transform }: ViewParams): Matrix44 {
  const camera = new Matrix44(transform);
  return camera.setZVector(normalize(camera.getZVector()));
}

/** The size of a pixel. Only in perspective does it depend on the depth. */
export function getMillimetersPerPixel(volume: Spaced, view: ViewParams, depthMm = 0): number {
  return view.renderType === 'perspective'
    ? depthMm / focalLengthPixels(view.viewAngle, view.renderImageSize)
    : volume.spacing[0] / view.zoom;
}

/** The point in volume space that lies under a screen point, `depthMm` behind the projection plane or the eye. */
export function screenToVolume(volume: Spaced, view: ViewParams, { x, y }: ScreenPoint, depthMm = 0): Vector3 {
  const { width, height } = view.renderImageSize;
  const pixelMm = getMillimetersPerPixel(volume, view, depthMm);
  return volumeFromCamera(view).mul([(x - width / 2) * pixelMm, (y - height / 2) * pixelMm, depthMm]);
}

/** Where a point in volume space is seen, and how deep. It is `null` for a point behind the eye in perspective. */
export function volumeToScreen(
  volume: Spaced,
  view: ViewParams,
  point: ReadonlyVector3,
):
  | (ScreenPoint & {
      /** Behind the projection plane, or in perspective ahead of the eye. */
      depthMm: number;
    })
  | null {
  const { width, height } = view.renderImageSize;
  const [rightMm, downMm, depthMm] = volumeFromCamera(view).inverse().mul(point);
  const pixelMm = getMillimetersPerPixel(volume, view, depthMm);
  return pixelMm > 0 ? { x: width / 2 + rightMm / pixelMm, y: height / 2 + downMm / pixelMm, depthMm } : null;
}

const LETTERS = ['RL', 'AP', 'IS'];
/** An axis is named once a direction leans about 15° towards it. */
const NAMED_FROM = 0.25;

function lettersOf(direction: Vector3): string {
  return normalize(direction)
    .map((share, axis) => ({ size: Math.abs(share), letter: LETTERS[axis]![share > 0 ? 1 : 0] }))
    .filter(({ size }) => size > NAMED_FROM)
    .sort((a, b) => b.size - a.size)
    .map(({ letter }) => letter)
    .join('');
}

/** The side of the patient at each edge of the picture: L, R, A, P, S or I, and several when oblique, strongest first. */
export function getOrientationLetters(transform: Matrix44Like): Record<'left' | 'right' | 'top' | 'bottom', string> {
  const camera = new Matrix44(transform);
  const [right, down] = [camera.getXVector(), camera.getYVector()];
  return {
    left: lettersOf(scale(right, -1)),
    right: lettersOf(right),
    top: lettersOf(scale(down, -1)),
    bottom: lettersOf(down),
  };
}
