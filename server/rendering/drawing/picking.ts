import type { PixelField } from '#description';
import { BORDER, COMPOSITE, MAXIMUM, MINIMUM } from '../../../native/constants.js';
import { perAxis, type Vector3 } from '../../../shared/geometry/vector.js';
import type { ThreadPool } from '../../threads/pool.js';
import type { Task, Work } from '../../threads/task.js';
import { kernelsFor, type Kernels } from '../../volumes/kernels.js';
import { describeWindow } from '../scene/grey-window.js';
import type { Scene } from '../scene/scene.js';

/** A ray that covers less of its pixel than this shows nothing. */
const LEAST_OPACITY = 0.02;
/** A surface is where a ray gains this much opacity within `SURFACE_MM`. Haze gains it more slowly. */
const SURFACE_OPACITY = 0.1;
const SURFACE_MM = 2;
const ENOUGH_MM = 0.01;

/** A pixel, right and down from the middle of the picture. */
export type Aim = [right: number, down: number];

export interface Hit {
  /** Behind the start of the scene's rays. */
  depthMm: number;
  voxel: Vector3;
}

/** The depth of the first surface, or if there is only haze, of its middle. */
function surfaceDepth(kernels: Kernels, fullDepthMm: number, aim: Aim): number {
  const opacityTo = (depthMm: number): number => kernels.pickOpacity(...aim, depthMm);
  const depthOf = (opacity: number, from = 0): number => {
    let [near, far] = [from, fullDepthMm];
    for (let halvings = Math.log2((far - near) / ENOUGH_MM); halvings > 0; halvings--) {
      if (opacityTo((near + far) / 2) < opacity) near = (near + far) / 2;
      else far = (near + far) / 2;
    }
    return far;
  };
  const total = opacityTo(fullDepthMm);
  if (total < LEAST_OPACITY) return NaN;
  for (let opacity = LEAST_OPACITY, depth = 0; opacity + SURFACE_OPACITY <= total; opacity += SURFACE_OPACITY / 2) {
    depth = depthOf(opacity, Math.max(depth - ENOUGH_MM, 0));
    const isSteep = opacityTo(Math.min(depth + SURFACE_MM, fullDepthMm)) >= opacity + SURFACE_OPACITY;
    if (isSteep) return depthOf(opacity + SURFACE_OPACITY, depth);
  }
  return depthOf(total / 2);
}

export const pickTask: Task<{ scene: Scene; aims: Aim[] }, Hit | null> = {
  name: 'pick',
  prepare({ scene, aims }, thread) {
    const { mode, camera, coding } = scene;
    const kernels = kernelsFor(scene.storage, thread);
    const seeksPeak = mode === MAXIMUM || mode === MINIMUM;
    // The window would hide which of two values that both show as white is the higher.
    const greyWindow =
      seeksPeak && !scene.fades ? describeWindow(mode, [coding.low - 1, coding.high + 1]) : scene.greyWindow;
    kernels.beginFrame(kernels.describe('CameraFrame', { ...scene, greyWindow, occlusion: undefined }));
    return (item) => {
      const aim = aims[item]!;
      const depthMm =
        mode === COMPOSITE
          ? surfaceDepth(kernels, camera.depthMm, aim)
          : seeksPeak
            ? kernels.pickPeak(...aim)
            : kernels.pickMiddle(...aim);
      if (Number.isNaN(depthMm)) return null;
      const at = ({ middle, perColumn, perRow }: PixelField, axis: 0 | 1 | 2): number =>
        middle[axis] + aim[0] * perColumn[axis] + aim[1] * perRow[axis];
      const inside = (voxel: number, axis: number): number =>
        Math.min(Math.max(voxel, -0.5), scene.storage.layout.dimension[axis]! - 0.5);
      const voxel = perAxis((axis) =>
        inside(at(camera.origin, axis) + depthMm * at(camera.direction, axis) - BORDER, axis),
      );
      return { depthMm, voxel };
    };
  },
};

/** What the rays through some pixels show. */
export function pick(pool: ThreadPool, scene: Scene, aims: Aim[], work: Work): Promise<(Hit | null)[]> {
  return pool.run(pickTask, { scene, aims }, aims.length, work);
}
