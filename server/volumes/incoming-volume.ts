import type { VolumeDescription } from '../../shared/protocol/methods/loading.js';
import { Intake } from '../formats/files/intake.js';
import type { SampleLayout } from '../formats/grid/grid.js';
import { slabsOf, sliceBytesOf } from '../formats/grid/slices.js';
import { headerOf } from '../formats/placement.js';
import type { SampleType } from '../formats/samples.js';
import type { VolumeCache } from './cache.js';
import type { Volume } from './volume.js';

/** A volume whose samples a client is still sending. They go into it as they come, and never onto the disk. */
export class IncomingVolume {
  static readonly kind = 'incoming volume';
  readonly intake: Intake;
  private readonly controller = new AbortController();
  private readonly loaded: Promise<Volume>;

  constructor(cache: VolumeCache, described: VolumeDescription, type: SampleType) {
    const { dimension, slope = 1, intercept = 0 } = described;
    // It has no file, so its description gives none away.
    const header = { ...headerOf('Created volume', described), describedByFileName: undefined };
    const layout: SampleLayout = { type, bigEndian: false, slope, intercept };
    this.intake = new Intake(sliceBytesOf(dimension, layout) * dimension[2]);
    const source = { header, slabs: () => slabsOf(dimension, layout, (target) => this.intake.fill(target)) };
    this.loaded = cache.load(source, { priority: 'job', signal: this.controller.signal });
    this.loaded.catch((error: Error) => this.intake.fail(error));
  }

  /** The caller gets a reference of its own. */
  async finish(): Promise<Volume> {
    this.intake.checkComplete();
    const volume = await this.loaded;
    this.intake.checkpoint();
    return volume.retain();
  }

  release(): void {
    this.controller.abort();
    this.intake.cancel();
    this.loaded.then((volume) => volume.release()).catch(() => undefined);
  }
}
