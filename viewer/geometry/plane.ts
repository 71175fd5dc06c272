import { Matrix44, type RenderParams, type Vector3 } from '../../client-sdk/index.js';
import { dot, moved } from './vector.js';

/** What a slice view shows: a plane, or a slab about it. */
export interface Plane {
  normal: Vector3;
  /** From the centre of the volume, along the normal. */
  offsetMm: number;
  /** 0 for a slice. */
  thicknessMm: number;
}

export function thicknessOf({ renderType, slabThickness }: Pick<RenderParams, 'renderType' | 'slabThickness'>): number {
  return renderType.startsWith('thin-') ? slabThickness : 0;
}

/** A slab starts at the camera, so its middle lies half its thickness further on. */
export function planeOf(params: RenderParams): Plane {
  const camera = new Matrix44(params.transform);
  const [normal, thicknessMm] = [camera.getZVector(), thicknessOf(params)];
  return { normal, offsetMm: dot(camera.getOffsetVector(), normal) + thicknessMm / 2, thicknessMm };
}

/** Positive behind the plane. */
export function depthMm({ normal, offsetMm }: Plane, point: Vector3): number {
  return dot(point, normal) - offsetMm;
}

/** The camera moved along its view, so that the middle of its slice or slab passes through a point. */
export function cameraThrough(params: RenderParams, point: Vector3): Matrix44 {
  const [camera, plane] = [new Matrix44(params.transform), planeOf(params)];
  return camera.setOffsetVector(moved(camera.getOffsetVector(), plane.normal, depthMm(plane, point)));
}
