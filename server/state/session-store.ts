import { VoxcastError } from '../../shared/errors.js';
import { Upload } from '../formats/files/upload.js';
import { byteLengthOf, Mesh } from '../meshes/mesh.js';
import type { Work } from '../threads/task.js';
import { Segmentation, type LabelServices } from '../volumes/labels/segmentation.js';
import { Volume } from '../volumes/volume.js';
import type { Bytes } from './container.js';
import type { StateFolder } from './folder.js';
import { LabelStore } from './label-store.js';
import { decodeMesh, encodeMesh } from './stored-mesh.js';
import { decodeUpload, encodeUpload, type UploadServices } from './stored-upload.js';
import { decodeVolume, encodeVolume } from './stored-volume.js';

export type Storable = Volume | Mesh | Upload | Segmentation;

export const isStorable = (resource: unknown): resource is Storable =>
  [Volume, Mesh, Upload, Segmentation].some((kind) => resource instanceof kind);

interface Item {
  resource: Storable;
  labels?: LabelStore;
  /** The write that is under way, or the last. */
  writing?: Promise<void>;
  /** Why it is not on disk. Meanwhile the item holds a reference, so that it can be written later. */
  failure?: { error: unknown; release(): void };
}

async function latestGeneration(state: StateFolder, name: string): Promise<number> {
  return Math.max(0, ...(await state.list(`sessions/${name}`)).map(Number).filter(Number.isInteger));
}

function hold(resource: Storable): () => void {
  // The files of an upload go when the client releases it, whether or not they have been kept.
  if (resource instanceof Upload) return () => undefined;
  resource.retain();
  return () => resource.release();
}

/**
 * What one session has in the state folder: `sessions/NAME/GENERATION/HANDLE/`. A daemon that takes a session over
 * renames the generation, so that the one which had it can no longer write there.
 */
export class SessionStore {
  /** Called when `failure` may have changed. */
  onChange?: () => void;
  /** Told how long each write has taken. */
  onWritten?: (seconds: number) => void;
  private readonly items = new Map<number, Item>();
  /** How often each segmentation had been used when its client was last absent. */
  private usesWhenAbsent = new Map<LabelStore, number>();

  constructor(
    private readonly state: StateFolder,
    private readonly services: LabelServices & UploadServices,
    readonly name: string,
    private readonly generation = 1,
  ) {}

  /** Takes over what another session has left under this name, if there is anything. Gives its new generation. */
  static async takeOver(state: StateFolder, name: string): Promise<number | undefined> {
    const latest = await latestGeneration(state, name);
    if (latest === 0) return undefined;
    // On a read-only disk the work can still be read where it is.
    await state.rename(`sessions/${name}/${latest}`, `sessions/${name}/${latest + 1}`).catch(() => undefined);
    return (await latestGeneration(state, name)) || undefined;
  }

  /** Why something is not on disk, if anything is not. */
  get failure(): unknown {
    return [...this.items.values()].find(({ failure }) => failure)?.failure!.error;
  }

  get isEmpty(): boolean {
    return this.items.size === 0;
  }

  async isTakenOver(): Promise<boolean> {
    return (await latestGeneration(this.state, this.name)) > this.generation;
  }

  labelsOf(handle: number): LabelStore | undefined {
    return this.items.get(handle)?.labels;
  }

  /** Writes a resource, and from then on every change of it. It never fails: see `failure`. */
  keep(handle: number, resource: Storable): Promise<void> {
    const labels =
      resource instanceof Segmentation
        ? new LabelStore(this.state, this.folderOf(handle), this.services, resource)
        : undefined;
    return this.save(handle, this.add(handle, resource, labels));
  }

  /** Tries again to write what could not be. */
  async retry(): Promise<void> {
    for (const [handle, item] of this.items) if (item.failure) await this.save(handle, item);
  }

  /** Makes a resource again. A segmentation needs its volume. The caller gets the first reference. */
  async restore(handle: number, volume: Volume | undefined, work: Work): Promise<Storable> {
    const { state, services } = this;
    const folder = this.folderOf(handle);
    const files = await state.list(folder);
    if (files.length === 0) throw new VoxcastError('not-found', 'It is not in the state folder. Make it again.');
    if (volume) {
      const labels = await volume.use(() => LabelStore.restore(state, folder, services, volume, work));
      return this.add(handle, labels.segmentation, labels).resource;
    }
    const bytes = state.read(`${folder}/${files[0]}`);
    if (files[0] === 'volume') return this.add(handle, await decodeVolume(services, bytes, work)).resource;
    if (files[0] === 'mesh') return this.add(handle, await decodeMesh(services, bytes, work)).resource;
    return this.add(handle, await decodeUpload(services, bytes)).resource;
  }

  noteAbsence(): void {
    const stores = [...this.items.values()].flatMap(({ labels }) => labels ?? []);
    this.usesWhenAbsent = new Map(stores.map((labels) => [labels, labels.segmentation.uses]));
  }

  /** Frees the memory of one segmentation whose client is absent, or has not used it since. False if there is none. */
  unloadLabels(isAbsent: boolean): boolean {
    const isIdle = (labels: LabelStore): boolean =>
      isAbsent || this.usesWhenAbsent.get(labels) === labels.segmentation.uses;
    return [...this.items.values()].some(({ labels }) => labels && isIdle(labels) && labels.unload());
  }

  async discard(handle: number): Promise<void> {
    // An engine may still show the labels after their files have gone.
    const labels = this.labelsOf(handle);
    if (labels) labels.isSaved = false;
    await this.forget(handle);
    this.onChange?.();
    await this.state.remove(this.folderOf(handle)).catch(() => undefined);
  }

  /** Stops writing. The files stay for the client's return, unless it has left for good. It never fails. */
  async close(isForGood: boolean): Promise<void> {
    await Promise.all([...this.items.keys()].map((handle) => this.forget(handle)));
    const folder = `sessions/${this.name}`;
    await (isForGood ? this.state.remove(folder).catch(() => undefined) : this.state.touch(folder));
  }

  private folderOf(handle: number): string {
    return `sessions/${this.name}/${this.generation}/${handle}`;
  }

  private add(handle: number, resource: Storable, labels?: LabelStore): Item {
    const item = { resource, labels };
    this.items.set(handle, item);
    if (!labels) return item;
    labels.segmentation.recorder = {
      record: (state, { flipped, requestId, result }) => {
        if (requestId !== undefined) labels.noteAnswer(requestId, result);
        return this.attempt(handle, item, () => labels.save(state, flipped));
      },
    };
    return item;
  }

  private async save(handle: number, item: Item): Promise<void> {
    const { resource, labels } = item;
    const write = (name: string, size: number, encode: () => Bytes): Promise<void> =>
      this.attempt(handle, item, async () => {
        await this.state.checkRoomForCopy(size);
        await this.state.write(`${this.folderOf(handle)}/${name}`, encode());
      });
    if (resource instanceof Mesh) return write('mesh', byteLengthOf(resource.params), () => encodeMesh(resource));
    if (resource instanceof Upload) return write('upload', resource.size, () => encodeUpload(resource));
    if (resource instanceof Volume) {
      const size = resource.params.dimension.reduce((bytes, voxels) => bytes * voxels, Int16Array.BYTES_PER_ELEMENT);
      return write('volume', size, () => encodeVolume(this.services.pool, resource, { priority: 'job' }));
    }
    await resource.read((state) => this.attempt(handle, item, () => labels!.save(state)));
  }

  private attempt(handle: number, item: Item, write: () => Promise<void>): Promise<void> {
    if (this.items.get(handle) !== item) return Promise.resolve();
    const failure = { error: undefined as unknown, release: hold(item.resource) };
    const started = performance.now();
    const settle = (outcome: Item['failure']): void => {
      item.failure?.release();
      item.failure = outcome;
      if (!outcome) failure.release();
      this.onWritten?.((performance.now() - started) / 1000);
      this.onChange?.();
    };
    const writing = item.labels?.isSaved ? write() : this.makeFolder(handle).then(write);
    return (item.writing = writing.then(
      () => settle(undefined),
      (error: unknown) => settle({ ...failure, error }),
    ));
  }

  private async makeFolder(handle: number): Promise<void> {
    if (await this.isTakenOver()) throw new VoxcastError('unavailable', 'Another daemon has taken the session over.');
    await this.state.makeFolder(this.folderOf(handle));
  }

  private async forget(handle: number): Promise<void> {
    const item = this.items.get(handle);
    if (!item) return;
    this.items.delete(handle);
    if (item.labels) this.usesWhenAbsent.delete(item.labels);
    await item.writing;
    item.labels?.stopMerging();
    item.failure?.release();
  }
}
