import { voxelFromVolume } from '../../../shared/geometry/volume-space.js';
import type { volumeMethods } from '../../../shared/protocol/methods/volumes.js';
import { Octree, Volume } from '../../volumes/volume.js';
import type { Handlers } from '../calls/call.js';

export const volumeHandlers: Handlers<keyof typeof volumeMethods> = {
  getValuesAt({ volume: handle, points }, { handles, work }) {
    const volume = handles.get(handle, Volume);
    const matrix = voxelFromVolume(volume.params);
    const positions = points.map((point) => matrix.mul(point));
    return volume.probe(positions, { ...work, priority: 'interactive' });
  },

  async getVoxel({ volume, index }, { handles, work }) {
    const [value] = await handles.get(volume, Volume).probe([index], { ...work, priority: 'interactive' });
    return value ?? null;
  },

  getHistogram: ({ volume, bins }, { handles, work }) => handles.get(volume, Volume).histogram(bins, work),

  async createOctree({ volume: handle }, call) {
    const volume = call.handles.get(handle, Volume);
    const octree = call.keep(new Octree(volume));
    await volume.ensureOctree(call.work);
    return { octree };
  },
};
