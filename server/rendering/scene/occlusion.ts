import type { Lighting, Occlusion } from '#description';
import { Matrix44 } from '../../../shared/geometry/matrix44.js';
import { getPlaneEquation } from '../../../shared/geometry/planes.js';
import { add, cross, dot, scale } from '../../../shared/geometry/vector.js';
import { voxelFromVolume, volumeFromVoxel, type VolumeGeometry } from '../../../shared/geometry/volume-space.js';
import type { CutPlane, RenderParams, RenderQuality } from '../../../shared/render-params/schema.js';
import type { Camera } from './camera.js';

const AMBIENT_RAYS: Record<RenderQuality, number> = { low: 4, medium: 8, high: 16, best: 64 };
/** The light is small, so fewer rays find how much of it is hidden. They are longer, too. */
const SHADOW_RAYS_PER_AMBIENT_RAY = 1 / 4;

/** So that rounding takes nothing from the camera's rays. */
const FACE_SLACK_MM = 1e-3;

/** The numbers of rays, as shares of the usual, in the frames that a resting view gets one after another. */
export const REFINEMENTS = [1 / 4, 1, 4];

export function isOccluded({ renderType, ambientOcclusion, shadows }: RenderParams): boolean {
  return (renderType === 'parallel' || renderType === 'perspective') && (ambientOcclusion > 0 || shadows > 0);
}

/** The faces of the slab, as cut planes. They end the camera's own rays anyway, but not those that look for shadows. */
export function slabFaces({ transform }: RenderParams, { nearMm, slabMm, forward }: Camera): CutPlane[] {
  const view = new Matrix44(transform);
  const normal = cross(view.getXVector(), view.getYVector());
  const faceAt = (depthMm: number, inward: number): CutPlane => ({
    plane: getPlaneEquation(
      add(view.getOffsetVector(), scale(forward, depthMm - inward * FACE_SLACK_MM)),
      scale(normal, inward * Math.sign(dot(normal, forward))),
    ),
  });
  return [...(nearMm === 0 ? [faceAt(0, 1)] : []), ...(slabMm < Infinity ? [faceAt(slabMm, -1)] : [])];
}

export function describeOcclusion(
  volume: VolumeGeometry,
  params: RenderParams,
  lighting: Lighting,
  refinement: number,
): Occlusion {
  const { ambientOcclusion, shadows, ambience, brightness } = params;
  const rays = AMBIENT_RAYS[params.quality] * refinement;
  // A shadow takes away the direct light and leaves the ambient.
  const shadow = (shadows * brightness) / (ambience + brightness || 1);
  const rows = voxelFromVolume(volume).transpose();
  return {
    ambientStrength: ambientOcclusion,
    ambientRays: ambientOcclusion > 0 ? Math.ceil(rays) : 0,
    shadowStrength: shadow,
    shadowRays: shadow > 0 ? Math.ceil(rays * SHADOW_RAYS_PER_AMBIENT_RAY) : 0,
    towardLight: scale(volumeFromVoxel(volume).mulDirection(lighting.direction), -1),
    gridRowX: rows.getXVector(),
    gridRowY: rows.getYVector(),
    gridRowZ: rows.getZVector(),
  };
}
