import {
  getMillimetersPerPixel,
  screenToVolume,
  volumeToScreen,
  type ImageSize,
  type RenderParams,
  type ScreenPoint,
  type Vector3,
  type VolumeParams,
} from '../../client-sdk/index.js';
import { planeOf, type Plane } from '../geometry/plane.js';

export const shorterSide = ({ width, height }: ImageSize): number => Math.min(width, height);

/** The frame that a view shows, placed in CSS pixels. It may lag behind the view's parameters: draw by it. */
export class Picture {
  readonly width: number;
  readonly height: number;
  readonly plane: Plane;
  /** The frame's parameters as if it had been rendered at the size that it is shown. */
  private readonly shown: RenderParams;

  constructor(
    private readonly volume: VolumeParams,
    readonly params: RenderParams,
    size: ImageSize,
  ) {
    ({ width: this.width, height: this.height } = size);
    this.plane = planeOf(params);
    const zoom = (params.zoom * shorterSide(size)) / shorterSide(params.renderImageSize);
    this.shown = { ...params, zoom, renderImageSize: size };
  }

  /** It has no meaning in perspective. */
  get mmPerPixel(): number {
    return getMillimetersPerPixel(this.volume, this.shown);
  }

  /** Where a point in volume space is seen; `null` behind the eye. */
  project(point: Vector3): ScreenPoint | null {
    return volumeToScreen(this.volume, this.shown, point);
  }

  /** The point of the slice, or of the middle of the slab, that is seen at a place. */
  pointAt(place: ScreenPoint): Vector3 {
    return screenToVolume(this.volume, this.shown, place, this.plane.thicknessMm / 2);
  }
}
