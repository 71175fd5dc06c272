import type { Cut } from '#description';
import type { PlaneEquation } from '../../../shared/geometry/planes.js';
import { dot, length, scale, type Vector3 } from '../../../shared/geometry/vector.js';
import type { VolumeGeometry } from '../../../shared/geometry/volume-space.js';
import type { CutPlane } from '../../../shared/render-params/schema.js';
import { volumeFromGridOf } from '../../volumes/grid-space.js';

export function describeCuts(volume: VolumeGeometry, cutPlanes: CutPlane[]): Cut[] {
  const volumeFromGrid = volumeFromGridOf(volume);
  const axes = [volumeFromGrid.getXVector(), volumeFromGrid.getYVector(), volumeFromGrid.getZVector()];
  const inGrid = ([a, b, c, d]: PlaneEquation): Cut => {
    const size = length([a, b, c]);
    const normal = scale([a, b, c], 1 / size);
    // Rounded as the kernels have them, so that their sum bounds the heights that the kernels find.
    const [x, y, z] = axes.map((axis) => Math.fround(dot(normal, axis))) as Vector3;
    const mmPerVoxel = Math.fround(Math.abs(x) + Math.abs(y)) + Math.abs(z);
    return { x, y, z, offset: d / size + dot(normal, volumeFromGrid.getOffsetVector()), mmPerVoxel };
  };
  return cutPlanes.filter(({ enabled }) => enabled !== false).map(({ plane }) => inGrid(plane));
}
