import type { PlaneEquation } from '../../../shared/geometry/planes.js';
import { dot, length, scale, type Vector3 } from '../../../shared/geometry/vector.js';
import type { VolumeGeometry } from '../../../shared/geometry/volume-space.js';
import type { RenderParams } from '../../../shared/render-params/schema.js';
import { volumeFromGridOf } from '../../volumes/grid-space.js';

/** The `gradInsenSlab` that means the cut faces themselves, from whatever side they are seen. */
const FACES_ONLY = 1;

export interface Cuts {
  /** In grid coordinates, giving heights in millimetres. */
  planes: PlaneEquation[];
  /** How far behind a cut face there is no lighting. */
  unlitMm: number;
  /** That distance is at right angles to the face, not along the ray. */
  isUnlitSquarely: boolean;
}

export function describeCuts(volume: VolumeGeometry, { cutPlanes, gradInsenSlab }: RenderParams): Cuts {
  const volumeFromGrid = volumeFromGridOf(volume);
  const axes = [volumeFromGrid.getXVector(), volumeFromGrid.getYVector(), volumeFromGrid.getZVector()];
  const inGrid = ([a, b, c, d]: PlaneEquation): PlaneEquation => {
    const size = length([a, b, c]);
    const normal = scale([a, b, c], 1 / size);
    return [
      ...(axes.map((axis) => dot(normal, axis)) as Vector3),
      d / size + dot(normal, volumeFromGrid.getOffsetVector()),
    ];
  };
  return {
    planes: cutPlanes.filter(({ enabled }) => enabled !== false).map(({ plane }) => inGrid(plane)),
    unlitMm: gradInsenSlab,
    isUnlitSquarely: gradInsenSlab === FACES_ONLY,
  };
}
