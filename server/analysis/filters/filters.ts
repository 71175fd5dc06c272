import type { VolumeFilter } from '../../../shared/protocol/methods/filters.js';
import type { Work } from '../../threads/task.js';
import type { Volume } from '../../volumes/volume.js';
import { binarizeTask, dilateErode, eraseTable, keepConnected, replaceTask, threshold } from './binary.js';
import type { FilterServices } from './derive.js';
import { diffuse, diffusionTask } from './diffusion.js';
import { extract, resample, separableTask, smooth } from './separable.js';

export const filterTasks = [separableTask, diffusionTask, binarizeTask, replaceTask];

/** The caller holds the new volume's first reference. */
export function filterVolume(
  services: FilterServices,
  volume: Volume,
  filter: VolumeFilter,
  work: Work,
): Promise<Volume> {
  return volume.use(() => {
    switch (filter.type) {
      case 'gaussian':
        return smooth(services, volume, filter, work);
      case 'diffusion':
        return diffuse(services, volume, filter, work);
      case 'threshold':
        return threshold(services, volume, filter, work);
      case 'connectivity':
        return keepConnected(services, volume, filter, work);
      case 'dilate-erode':
        return dilateErode(services, volume, filter, work);
      case 'remove-table':
        return eraseTable(services, volume, work);
      case 'extract':
        return extract(services, volume, filter, work);
      case 'resample':
        return resample(services, volume, filter, work);
    }
  });
}
