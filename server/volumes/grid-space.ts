// Grid coordinates, which the kernels work in, count voxels from the corner of the border.
import { BORDER } from '../../native/constants.js';
import { Matrix44 } from '../../shared/geometry/matrix44.js';
import { volumeFromVoxel, voxelFromVolume, type VolumeGeometry } from '../../shared/geometry/volume-space.js';

export function gridFromVolumeOf(geometry: VolumeGeometry): Matrix44 {
  return Matrix44.createTranslateMatrix(BORDER, BORDER, BORDER).mul(voxelFromVolume(geometry));
}

export function volumeFromGridOf(geometry: VolumeGeometry): Matrix44 {
  return volumeFromVoxel(geometry).mul(Matrix44.createTranslateMatrix(-BORDER, -BORDER, -BORDER));
}
