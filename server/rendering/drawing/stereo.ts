import { Matrix44 } from '../../../shared/geometry/matrix44.js';
import { add, normalize, scale } from '../../../shared/geometry/vector.js';
import type { RenderParams } from '../../../shared/render-params/schema.js';
import type { ThreadPool } from '../../threads/pool.js';
import type { Work } from '../../threads/task.js';
import { pick, type Aim } from './picking.js';
import type { Scene } from '../scene/scene.js';

/** The distance between the eyes, as a share of the scene's depth: the photographer's rule, and that of a separation of 1. */
const AUTOMATIC_BASE = 1 / 30;
const WIDEST_BASE = 1 / 5;
const RAYS_PER_SIDE = 5;

/** The mean depth of what a scene shows, behind the projection plane or the eye. Near things count for more. */
async function averageDepthMm(pool: ThreadPool, scene: Scene, work: Work): Promise<number> {
  const { width, height, camera } = scene;
  const shares = Array.from({ length: RAYS_PER_SIDE }, (_, index) => (index + 1) / (RAYS_PER_SIDE + 1) - 0.5);
  const aims = shares.flatMap((down) => shares.map((right): Aim => [right * width, down * height]));
  const depths = (await pick(pool, scene, aims, work)).flatMap((hit) => (hit ? [camera.nearMm + hit.depthMm] : []));
  if (depths.length === 0) return camera.nearMm + Math.max(camera.depthMm, 0) / 2;
  return Math.exp(depths.reduce((sum, depth) => sum + Math.log(depth + 1), 0) / depths.length) - 1;
}

/**
 * The parameters for one eye, given the scene as it is seen from between the two. The eye moves sideways and its rays
 * are sheared, not turned, so that nothing shifts vertically. What lies at the average depth stays where it is.
 */
export async function forOneEye(
  pool: ThreadPool,
  params: RenderParams,
  between: Scene,
  work: Work,
): Promise<RenderParams> {
  const base = params.stereoSeparation === 0 ? AUTOMATIC_BASE : params.stereoSeparation * WIDEST_BASE;
  const camera = new Matrix44(params.transform);
  const sideways = scale(normalize(camera.getXVector()), params.stereoMode === 'left' ? -base / 2 : base / 2);
  camera.setOffsetVector(add(camera.getOffsetVector(), scale(sideways, await averageDepthMm(pool, between, work))));
  camera.setZVector(add(between.camera.forward, scale(sideways, -1)));
  return { ...params, transform: camera.toArray(), stereoMode: 'none' };
}
