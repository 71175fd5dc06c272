import type { volumeMethods } from '../../../shared/protocol/methods/volumes.js';
import type { Work } from '../../threads/task.js';
import { probePoints } from '../../volumes/probe.js';
import { Octree, Volume } from '../../volumes/volume.js';
import type { Handlers } from '../calls/call.js';

export const volumeHandlers: Handlers<keyof typeof volumeMethods> = {
  getValuesAt({ volume: handle, points }, { handles, work }) {
    const volume = handles.get(handle, Volume);
    const urgent: Work = { ...work, priority: 'interactive' };
    return volume.use(() => probePoints(volume.params, points, (positions) => volume.probe(positions, urgent)));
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
