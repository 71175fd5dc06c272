import { LEAVES_OF_VALUES } from '../../native/constants.js';
import type { ThreadPool } from '../threads/pool.js';
import { stageOf, type Task, type Work } from '../threads/task.js';
import { kernelsFor } from './kernels.js';
import { octreeLevels, type Storage } from './layout.js';

/** Each level has an eighth of the nodes of the one below, but the leaves also have to read the voxels. */
const LEAF_SHARE = 0.9;

/** An item is one layer of nodes. */
export const octreeTask: Task<{ storage: Storage; level: number }, void> = {
  name: 'build-octree',
  prepare({ storage, level }, thread) {
    const kernels = kernelsFor(storage, thread);
    const build = kernels.describe('OctreeBuild', { leaves: LEAVES_OF_VALUES });
    return (layer) => kernels.buildOctreeLayer(build, level, layer);
  },
};

export async function buildOctree(pool: ThreadPool, storage: Storage, work: Work): Promise<void> {
  for (const [level, [, , layers]] of octreeLevels(storage.layout.dimension).entries()) {
    const stage = level === 0 ? stageOf(work, 0, LEAF_SHARE) : { ...work, report: undefined };
    await pool.run(octreeTask, { storage, level }, layers, stage);
  }
}
