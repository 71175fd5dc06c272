import { stat } from 'node:fs/promises';
import { cancellation, VoxcastError } from '../../shared/errors.js';
import { stampOf } from '../formats/files/stored-file.js';
import type { Origin, Source } from '../formats/source.js';
import type { Work } from '../threads/task.js';
import type { Reserve } from './budget.js';
import { SPARE_SCRATCH_BYTES } from './layout.js';
import type { VolumeLoader } from './load.js';
import type { Volume } from './volume.js';

/** How long, and up to what total size, volumes are kept after their last user has gone. */
export interface Keeping {
  seconds: number;
  bytes: number;
}

interface Entry {
  origin: Origin;
  volume: Volume;
  bytes: number;
  /** Since when only the cache has held it. */
  unusedSince?: number;
}

const SWEEP_INTERVAL_MS = 1000;

async function isUnchanged({ files, stamps }: Origin): Promise<boolean> {
  for (const [rank, file] of files.entries()) {
    if ((await stat(file).then(stampOf, () => undefined)) !== stamps[rank]) return false;
  }
  return true;
}

/** Waits for a load that another call started, and shares its progress. Its outcome is that call's to handle. */
function waitFor({ done, watchers }: { done: Promise<unknown>; watchers: Set<Work> }, work: Work): Promise<void> {
  return new Promise((resolve, reject) => {
    const cancel = (): void => reject(cancellation());
    if (work.signal?.aborted) cancel();
    work.signal?.addEventListener('abort', cancel);
    watchers.add(work);
    void Promise.allSettled([done]).then(() => resolve(work.signal?.removeEventListener('abort', cancel)));
  });
}

/**
 * Gives all who open the same unchanged files one volume. It is reached only through a source, which a client gets
 * by opening the files: so nobody is handed what they could not read.
 */
export class VolumeCache implements Reserve {
  private readonly entries = new Map<string, Entry>();
  private readonly loading = new Map<string, { done: Promise<unknown>; watchers: Set<Work> }>();
  private sweeper?: NodeJS.Timeout;

  constructor(
    private readonly loader: VolumeLoader,
    private keeping: Keeping,
  ) {}

  /** The caller gets a reference of its own. */
  async load(source: Source, work: Work): Promise<Volume> {
    const { origin } = source;
    if (!origin) return this.loadMakingRoom(source, work);
    const { key } = origin;
    for (let other; (other = this.loading.get(key));) await waitFor(other, work);
    const entry = this.entries.get(key);
    if (entry) {
      entry.unusedSince = undefined;
      return entry.volume.retain();
    }
    const watchers = new Set([work]);
    const report = (fraction: number): void => watchers.forEach((watcher) => watcher.report?.(fraction));
    const done = this.loadMakingRoom(source, { ...work, report })
      .then((volume) => this.add(origin, volume))
      .finally(() => this.loading.delete(key));
    this.loading.set(key, { done, watchers });
    return done;
  }

  get unusedBytes(): number {
    return this.unused().reduce((sum, { bytes }) => sum + bytes, 0);
  }

  get size(): number {
    return this.entries.size;
  }

  evictOldest(): boolean {
    const [oldest] = this.unused().sort((a, b) => a.unusedSince! - b.unusedSince!);
    if (oldest) this.evict(oldest);
    return oldest !== undefined;
  }

  /** Frees the volumes that nobody uses, and says whether there were any. */
  evictUnused(): boolean {
    const unused = this.unused();
    for (const entry of unused) this.evict(entry);
    return unused.length > 0;
  }

  /** From now on, a volume goes with its last user. */
  close(): void {
    this.keeping = { seconds: 0, bytes: 0 };
    clearTimeout(this.sweeper);
    this.evictUnused();
  }

  private async loadMakingRoom(source: Source, work: Work): Promise<Volume> {
    try {
      return await this.loader.load(source, work);
    } catch (error) {
      const { bytesNeeded, bytesAvailable } = (error instanceof VoxcastError && error.details) || {};
      // A host's allocator has refused, and does not say how much it has left.
      const roomWouldHelp = bytesNeeded !== undefined && bytesAvailable === undefined;
      if (!roomWouldHelp || !this.evictUnused()) throw error;
      return this.loader.load(source, work);
    }
  }

  private add(origin: Origin, volume: Volume): Volume {
    const { endAt, voxelsAt } = volume.storage.layout;
    const entry: Entry = { origin, volume: volume.retain(), bytes: endAt - voxelsAt - SPARE_SCRATCH_BYTES };
    this.entries.set(origin.key, entry);
    volume.onLastReference = () => this.setAside(entry);
    return volume;
  }

  private setAside(entry: Entry): void {
    if (this.keeping.seconds === 0 || entry.bytes > this.keeping.bytes) return this.evict(entry);
    entry.unusedSince = performance.now();
    let total = 0;
    for (const newest of this.unused().sort((a, b) => b.unusedSince! - a.unusedSince!)) {
      if ((total += newest.bytes) > this.keeping.bytes) this.evict(newest);
    }
    this.sweepLater();
  }

  private sweepLater(): void {
    this.sweeper ??= setTimeout(() => void this.sweep(), SWEEP_INTERVAL_MS).unref();
  }

  /** Frees what has lain unused for too long, and what nobody could open again because its files have changed. */
  private async sweep(): Promise<void> {
    for (const entry of this.unused()) {
      const unchanged = await isUnchanged(entry.origin);
      if (entry.unusedSince === undefined) continue;
      if (!unchanged || performance.now() - entry.unusedSince > 1000 * this.keeping.seconds) this.evict(entry);
    }
    this.sweeper = undefined;
    if (this.unused().length > 0) this.sweepLater();
  }

  private unused(): Entry[] {
    return [...this.entries.values()].filter(({ unusedSince }) => unusedSince !== undefined);
  }

  private evict(entry: Entry): void {
    entry.unusedSince = undefined;
    this.entries.delete(entry.origin.key);
    entry.volume.release();
  }
}
