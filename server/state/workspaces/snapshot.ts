import { VoxcastError } from '../../../shared/errors.js';
import type { Manifest, VolumeSource } from '../../../shared/workspaces.js';
import { quote } from '../../formats/faults.js';
import type { Mesh } from '../../meshes/mesh.js';
import type { ThreadPool } from '../../threads/pool.js';
import type { Work } from '../../threads/task.js';
import type { Labels, Segmentation } from '../../volumes/labels/segmentation.js';
import type { Volume } from '../../volumes/volume.js';
import { identityOf } from '../scan-identity.js';
import { encodeLabels } from '../stored-labels.js';
import { encodeMesh } from '../stored-mesh.js';
import { encodeVolume } from '../stored-volume.js';
import { identityText } from './head.js';
import type { AddPart } from './store.js';

const MAX_TEXT_LENGTH = 1024;

export interface Resources {
  volumes: { key: string; volume: Volume; source?: VolumeSource }[];
  segmentations: { key: string; segmentation: Segmentation }[];
  lists: { key: string; mesh: Mesh }[];
}

type Entries = Pick<Manifest, 'volumes' | 'segmentations' | 'lists'>;

/** The resources of a save as they were when it was asked for, whatever the client edits or releases next. */
export class Snapshot {
  private readonly held: { key: string; volume: string; labels: Promise<Labels>; letGo: () => void }[];

  constructor(private readonly resources: Resources) {
    const { volumes, segmentations, lists } = resources;
    const owners = segmentations.map(({ key, segmentation }) => {
      const owner = volumes.find(({ volume }) => volume === segmentation.volume);
      if (owner) return owner.key;
      throw new VoxcastError('invalid-argument', `The segmentation ${quote(key)} needs its volume among the volumes.`);
    });
    for (const { volume } of volumes) volume.retain();
    for (const { mesh } of lists) mesh.retain();
    this.held = segmentations.map(({ key, segmentation }, at) => {
      let letGo!: () => void;
      const isDone = new Promise<void>((resolve) => (letGo = resolve));
      const labels = new Promise<Labels>((resolve, reject) => {
        segmentation.read((labels) => (resolve(labels), isDone)).catch(reject);
      });
      // A save that is refused never looks at it.
      labels.catch(() => undefined);
      return { key, volume: owners[at]!, labels, letGo };
    });
  }

  /** Labels go first, and edits may go on as soon as they are packed. */
  async store(pool: ThreadPool, addPart: AddPart, work: Work): Promise<Entries> {
    const entries: Entries = { volumes: [], segmentations: [], lists: [] };
    for (const { key, volume, labels: waiting, letGo } of this.held) {
      const labels = await waiting;
      const { id } = await addPart(labels.legend, () => encodeLabels(labels, work).finally(letGo));
      letGo();
      entries.segmentations.push({ key, volume, part: id });
    }
    for (const { key, mesh } of this.resources.lists) {
      entries.lists.push({ key, part: (await addPart(mesh, () => encodeMesh(mesh))).id });
    }
    for (const { key, volume, source } of this.resources.volumes) {
      const { params } = volume;
      const [description = '', seriesUid, units] = [params.description, params.seriesUid, params.units].map((text) =>
        text?.slice(0, MAX_TEXT_LENGTH),
      );
      const identity = identityText(await identityOf(pool, volume, work));
      const part = source ? undefined : (await addPart(volume, () => encodeVolume(pool, volume, work))).id;
      entries.volumes.push({ key, identity, description, seriesUid, units, source, part });
    }
    return entries;
  }

  release(): void {
    for (const { letGo } of this.held) letGo();
    for (const { volume } of this.resources.volumes) volume.release();
    for (const { mesh } of this.resources.lists) mesh.release();
  }
}
