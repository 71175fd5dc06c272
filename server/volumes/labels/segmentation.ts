import { isDeepStrictEqual } from 'node:util';
import { BORDER } from '../../../native/constants.js';
import { cancellation } from '../../../shared/errors.js';
import { cross, dot } from '../../../shared/geometry/vector.js';
import { patientFromVoxel } from '../../../shared/geometry/volume-space.js';
import { LABEL_COUNT, type LabelChange, type LabelHistory, type LabelStyle } from '../../../shared/labels.js';
import type { ThreadPool } from '../../threads/pool.js';
import { stageOf, type Work } from '../../threads/task.js';
import { leaseVolumeBlock, type Allocators } from '../allocators.js';
import type { Volume } from '../volume.js';
import { startLabelsTask } from './access.js';
import { flipLabelsTask, joinDifferences, type SliceDifference } from './difference.js';
import { History, type Restyling, type Step } from './history.js';
import { Legend } from './legend.js';
import { LabelOctrees } from './octrees.js';
import { ReadWriteLock } from './read-write-lock.js';
import { planLabelLayout, type LabelStorage } from './storage.js';

/** The share of an operation's progress that working out its change takes. */
const PLANNING = 0.9;

/** A segmentation while it stands still. */
export interface Labels {
  pool: ThreadPool;
  volume: Volume;
  storage: LabelStorage;
  legend: Legend;
}

/** A change that an operation has worked out, but not made. */
export interface Edit extends Partial<Pick<LabelChange, 'label' | 'warnings'>> {
  slices: (SliceDifference | undefined)[];
  styles?: Restyling;
}

/**
 * A label for each voxel of a volume, counted by reference like the volume. Calls take effect in order. An operation
 * first works out its change while frames go on, and then makes it at once: no frame shows half of it.
 */
export class Segmentation {
  static readonly kind = 'segmentation';
  /** Each is told of every change that would alter a frame. */
  readonly watchers = new Set<() => void>();
  readonly mlPerVoxel: number;
  private references = 1;
  private readonly history = new History();
  private readonly octrees = new LabelOctrees();
  /** Orders the client's calls. */
  private readonly calls = new ReadWriteLock();
  /** Keeps frames apart from the moments in which labels change. */
  private readonly frames = new ReadWriteLock();

  constructor(
    readonly volume: Volume,
    private state: Labels | undefined,
    private free?: () => void,
  ) {
    const axes = patientFromVoxel(volume.retain().params);
    this.mlPerVoxel = Math.abs(dot(cross(axes.getXVector(), axes.getYVector()), axes.getZVector())) / 1000;
  }

  /** Every voxel starts with label 0. */
  static async create(pool: ThreadPool, allocators: Allocators, volume: Volume, work: Work): Promise<Segmentation> {
    const { dimension } = volume.params;
    const { block, free } = leaseVolumeBlock(allocators, planLabelLayout(dimension, pool.size).endAt, []);
    const storage = { memory: block.memory, layout: planLabelLayout(dimension, pool.size, block.byteOffset) };
    const counts = new Float64Array(LABEL_COUNT).fill(dimension[0] * dimension[1] * dimension[2], 0, 1);
    const segmentation = new Segmentation(volume, { pool, volume, storage, legend: new Legend(counts) }, free);
    try {
      await pool.run(startLabelsTask, { from: volume.storage, to: storage }, dimension[2] + 2 * BORDER, work);
    } catch (error) {
      segmentation.release();
      throw error;
    }
    return segmentation;
  }

  retain(): this {
    this.references++;
    return this;
  }

  release(): void {
    if (--this.references > 0) return;
    this.free?.();
    this.alive.pool.reclaimMemory();
    this.volume.release();
    // Whatever still points to this object must not keep the memory.
    this.state = this.free = undefined;
    this.history.undo.length = this.history.redo.length = 0;
  }

  /** Runs `action` on the labels as all earlier calls leave them. They stand still until it ends. */
  read<Result>(action: (labels: Labels) => Result | Promise<Result>): Promise<Result> {
    return this.holding(this.calls.read(() => action(this.alive)));
  }

  /** The same for a frame, which does not wait for operations that are still being worked out. */
  show<Result>(draw: (labels: Labels) => Promise<Result>): Promise<Result> {
    return this.holding(this.frames.read(() => draw(this.alive)));
  }

  /** Call within `show`. */
  ensureOctrees(): Promise<void> {
    const { pool, storage, legend } = this.alive;
    return this.octrees.ensure(pool, storage, legend);
  }

  getHistory(): Promise<LabelHistory> {
    return this.read(() => this.history.names);
  }

  setStyle(label: number, change: Partial<LabelStyle>): Promise<void> {
    return this.write(async () => {
      const styles = new Map([[label, { ...this.alive.legend.styleOf(label), ...change }]]);
      await this.take({ name: 'style', difference: joinDifferences([]), styles }, 1);
    });
  }

  /** Makes the change that `plan` works out. One that fails or is cancelled changes nothing. */
  edit(name: string, plan: (labels: Labels, work: Work) => Promise<Edit>, work: Work): Promise<LabelChange> {
    return this.write(async () => {
      const { slices, styles, label, warnings = [] } = await plan(this.alive, stageOf(work, 0, PLANNING));
      const step: Step = { name, difference: joinDifferences(slices), styles: styles ?? new Map<number, never>() };
      const { voxels } = step.difference;
      if (voxels > 0 || !isDeepStrictEqual(step.styles, this.alive.legend.stylesBefore(step.styles))) {
        await this.takeUnlessCancelled(step, 1, work);
        this.history.add(step);
      }
      return { ...(label !== undefined && { label }), voxels, ml: voxels * this.mlPerVoxel, warnings };
    }, work);
  }

  /** Undoes or redoes one operation. False if there is none. */
  travel(direction: 'undo' | 'redo', work: Work): Promise<boolean> {
    return this.write(async () => {
      const step = this.history[direction].at(-1);
      if (!step) return false;
      await this.takeUnlessCancelled(step, direction === 'undo' ? -1 : 1, work);
      this.history[direction === 'undo' ? 'redo' : 'undo'].push(this.history[direction].pop()!);
      return true;
    }, work);
  }

  private write<Result>(action: () => Promise<Result>, work?: Work): Promise<Result> {
    return this.holding(this.calls.write(() => (work?.signal?.aborted ? Promise.reject(cancellation()) : action())));
  }

  private holding<Result>(done: Promise<Result>): Promise<Result> {
    this.retain();
    return done.finally(() => this.release());
  }

  private async takeUnlessCancelled(step: Step, sign: number, { signal }: Work): Promise<void> {
    await this.take(step, sign);
    if (!signal?.aborted) return;
    await this.take(step, -sign);
    throw cancellation();
  }

  /** It cannot be cancelled, and leaves `step` ready for the way back. */
  private async take(step: Step, sign: number): Promise<void> {
    await this.frames.write(async () => {
      const { pool, storage, legend } = this.alive;
      const { slices, gains } = step.difference;
      await pool.run(flipLabelsTask, { storage, slices }, slices.length, { priority: 'interactive' });
      this.octrees.outdate(slices);
      const counts = legend.counts.map((count, label) => count + sign * gains[label]!);
      this.state = { ...this.alive, legend: legend.with(step.styles, counts) };
      step.styles = legend.stylesBefore(step.styles);
    });
    for (const watcher of this.watchers) watcher();
  }

  private get alive(): Labels {
    if (!this.state) throw new Error('A segmentation was used after its last release.');
    return this.state;
  }
}
