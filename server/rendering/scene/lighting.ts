import { Matrix44 } from '../../../shared/geometry/matrix44.js';
import { add, dot, length, normalize, type Vector3 } from '../../../shared/geometry/vector.js';
import { voxelFromVolume, type VolumeGeometry } from '../../../shared/geometry/volume-space.js';
import type { RenderParams } from '../../../shared/render-params/schema.js';

/** Shear below this share of a voxel is rounding in the files' direction cosines. */
const NO_SHEAR = 1e-4;

/** Gradients are sampled in the grid and lit in millimetres; these carry them across without forming the normal. */
export interface Lighting {
  material: [ambience: number, brightness: number, reflection: number, shininess: number];
  /** The unit light direction, in grid coordinates. */
  direction: Vector3;
  /** Likewise, the direction halfway between the light and the view. */
  halfway: Vector3;
  /** The upper triangle of a matrix that takes a grid gradient to a vector of its true length. */
  metric: [xx: number, xy: number, xz: number, yy: number, yz: number, zz: number];
}

export function describeLighting(volume: VolumeGeometry, params: RenderParams, forward: Vector3): Lighting {
  const { direction, attachment } = params.lightParams;
  const light = normalize(attachment === 'camera' ? new Matrix44(params.transform).mulDirection(direction) : direction);
  const between = add(light, forward);
  const gridFromVolume = voxelFromVolume(volume);
  const rows = gridFromVolume.transpose();
  const [x, y, z] = [rows.getXVector(), rows.getYVector(), rows.getZVector()];
  // The Cholesky factor of the rows' dot products.
  const xx = Math.sqrt(dot(x, x));
  const [xy, xz] = [dot(x, y) / xx, dot(x, z) / xx];
  const yy = Math.sqrt(dot(y, y) - xy ** 2);
  const yz = (dot(y, z) - xy * xz) / yy;
  const zz = Math.sqrt(dot(z, z) - xz ** 2 - yz ** 2);
  const shear = (element: number, diagonal: number): number => (Math.abs(element) < NO_SHEAR * diagonal ? 0 : element);
  return {
    material: [params.ambience, params.brightness, params.reflection, params.shininess],
    direction: gridFromVolume.mulDirection(light),
    halfway: gridFromVolume.mulDirection(length(between) > 1e-6 ? normalize(between) : forward),
    metric: [xx, shear(xy, yy), shear(xz, zz), yy, shear(yz, zz), zz],
  };
}
