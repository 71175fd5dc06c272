import type { VolumeFilter } from '../../../shared/protocol/methods/filters.js';
import type { Work } from '../../threads/task.js';
import type { Volume } from '../../volumes/volume.js';
import { binarizeTask, dilateErode, eraseTable, keepConnected, replaceTask, threshold } from './binary.js';
import type { Means } from './derive.js';
import { diffuse, diffusionTask } from './diffusion.js';
import { extract, resample, separableTask, smooth } from './separable.js';

export const filterTasks = [separableTask, diffusionTask, binarizeTask, replaceTask];

/** The caller holds the new volume's first reference. */
export function filterVolume(means: Means, volume: Volume, filter: VolumeFilter, work: Work): Promise<Volume> {
  return volume.use(() => {
    switch (filter.type) {
      case 'gaussian':
        return smooth(means, volume, filter, work);
      case 'diffusion':
        return diffuse(means, volume, filter, work);
      case 'threshold':
        return threshold(means, volume, filter, work);
      case 'connectivity':
        return keepConnected(means, volume, filter, work);
      case 'dilate-erode':
        return dilateErode(means, volume, filter, work);
      case 'remove-table':
        return eraseTable(means, volume, work);
      case 'extract':
        return extract(means, volume, filter, work);
      case 'resample':
        return resample(means, volume, filter, work);
    }
  });
}
