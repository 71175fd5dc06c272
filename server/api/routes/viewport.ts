// The source region of DICOMweb's `viewport` (PS3.18, section 8.3.5.1.3).
import { VoxcastError } from '../../../shared/errors.js';
import { Matrix44 } from '../../../shared/geometry/matrix44.js';
import { add, scale } from '../../../shared/geometry/vector.js';
import type { VolumeGeometry } from '../../../shared/geometry/volume-space.js';
import type { RenderParams } from '../../../shared/render-params/schema.js';
import type { Mirroring } from './picture.js';

/** A volume has no source image. The picture that comes without `viewport` stands for it. */
export const SOURCE_SIDE = 512;

type Viewport = [width: number, height: number, ...region: (number | undefined)[]];
type Camera = Pick<RenderParams, 'transform' | 'zoom'>;

export interface Region {
  /** From the camera of the source picture, the one that shows the region alone, as large as the viewport allows. */
  narrow(camera: Camera, volume: VolumeGeometry): Partial<RenderParams>;
  mirroring?: Mirroring;
}

export const hasRegion = (viewport: Viewport): boolean => viewport.slice(2).some((value) => value !== undefined);

export function regionOf(viewport: Viewport | undefined): Region | undefined {
  if (!viewport || !hasRegion(viewport)) return undefined;
  const [left, top] = [Math.abs(viewport[2] ?? 0), Math.abs(viewport[3] ?? 0)];
  const [across, down] = [viewport[4] ?? SOURCE_SIDE - left, viewport[5] ?? SOURCE_SIDE - top];
  const [width, height] = [Math.abs(across), Math.abs(down)];
  if (Math.min(width, height) < 1 || Math.max(left, top) >= SOURCE_SIDE) {
    const message = `The source region of viewport must begin within ${SOURCE_SIDE}×${SOURCE_SIDE} pixels, and cover at least one.`;
    throw new VoxcastError('invalid-argument', message);
  }
  const enlargement = Math.min(viewport[0] / width, viewport[1] / height);
  const pixels = (length: number): number => Math.max(Math.round(length * enlargement), 1);
  return {
    mirroring: across < 0 || down < 0 ? { horizontally: across < 0, vertically: down < 0 } : undefined,
    narrow({ transform, zoom }, { spacing }) {
      const camera = new Matrix44(transform);
      const mmTo = (start: number, length: number): number =>
        ((start + length / 2 - SOURCE_SIDE / 2) * spacing[0]) / zoom;
      const shift = add(scale(camera.getXVector(), mmTo(left, width)), scale(camera.getYVector(), mmTo(top, height)));
      return {
        transform: camera.setOffsetVector(add(camera.getOffsetVector(), shift)).toArray(),
        zoom: zoom * enlargement,
        renderImageSize: { width: pixels(width), height: pixels(height) },
      };
    },
  };
}
