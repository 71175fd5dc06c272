import { VoxcastError } from '../../shared/errors.js';
import type { RawDataset } from '../../shared/protocol/methods/loading.js';
import type { SeriesInfo } from '../../shared/volume-params.js';
import type { ThreadPool } from '../threads/pool.js';
import type { Work } from '../threads/task.js';
import type { DataFolder } from './data-folder.js';
import { TORSO_PATH, torsoSource } from './demo/torso.js';
import type { VolumeSource } from './source.js';

export interface Choice {
  seriesUid?: string;
  /** Only this format is considered. */
  format?: 'dicom';
}

/** Finds volumes by path. */
export class Catalog {
  constructor(
    readonly folder: DataFolder | undefined,
    readonly pool: ThreadPool,
  ) {}

  async scan(path: string, work: Work): Promise<SeriesInfo[]> {
    const { description, modality, dimension, spacing, orientation, warnings } = (await this.open(path, {}, work))
      .header;
    return [{ seriesUid: path, description, modality, dimension, spacing, orientation, phases: 1, warnings }];
  }

  async open(path: string, _choice: Choice, _work: Work): Promise<VolumeSource> {
    if (path === TORSO_PATH) return torsoSource();
    await this.folder?.locate(path);
    throw new VoxcastError('unsupported-format', `${JSON.stringify(path)} holds no volume in a known format.`);
  }

  openRaw(_dataset: RawDataset): Promise<VolumeSource> {
    throw new VoxcastError('unsupported-format', 'RAW files cannot be read.');
  }
}
