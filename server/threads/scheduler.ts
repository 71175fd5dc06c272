import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { VoxcastError } from '../../shared/errors.js';
import type { Batch } from './batch.js';
import { collectGarbage } from './garbage-collection.js';
import type { TurnReport } from './messages.js';
import { PoolWorker } from './pool-worker.js';
import { RunQueue } from './run-queue.js';

/** Releases come in bursts, as when a client leaves; one collection serves the burst. */
const COLLECT_DELAY_MS = 100;
/** A thread that has been on one turn for this long is held by a long item. */
const HELD_MS = 60;
/** A thread that is still on a failed or cancelled batch after this long is taken to hang. */
const HANG_MS = 30_000;

const locate = createRequire(import.meta.url).resolve;

const isUrgent = ({ work }: Batch): boolean => work.priority !== 'job';

/** The worker threads, and what each is doing. */
export class Scheduler {
  private readonly contended = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  private readonly queue = new RunQueue();
  private readonly workers: PoolWorker[];
  /** An item cannot be interrupted. While long items of jobs hold all other threads, this one draws the frames. */
  private readonly spare: PoolWorker;
  private spareTimer?: NodeJS.Timeout;
  private collectTimer?: NodeJS.Timeout;
  private readonly watchdog: NodeJS.Timeout;
  private closed = false;

  constructor(
    readonly size: number,
    entry = locate('#worker'),
    hangMs = HANG_MS,
  ) {
    const kernels = new WebAssembly.Module(readFileSync(locate('#kernels')));
    const workerAt = (index: number): PoolWorker =>
      new PoolWorker(entry, { index, kernels, contended: this.contended }, (batch, report) =>
        this.endTurn(batch, report),
      );
    this.workers = Array.from({ length: size }, (_, index) => workerAt(index));
    this.spare = workerAt(size);
    for (const worker of this.workers) worker.start();
    this.watchdog = setInterval(() => this.replaceHanging(hangMs), hangMs / 2).unref();
  }

  get figures(): { busy: number; batches: number; failures: number } {
    const workers = this.allWorkers;
    return {
      busy: workers.filter(({ batch }) => batch).length,
      batches: this.queue.all().length,
      failures: workers.reduce((sum, { failures }) => sum + failures, 0),
    };
  }

  async run(batch: Batch): Promise<unknown[]> {
    if (this.closed) batch.fail(shutDown());
    this.queue.add(batch);
    this.assignThreads();
    try {
      return await batch.outcome;
    } finally {
      this.queue.remove(batch);
    }
  }

  reclaimMemory(): void {
    this.collectTimer ??= setTimeout(() => {
      this.collectTimer = undefined;
      for (const worker of this.allWorkers) worker.collect();
      collectGarbage();
    }, COLLECT_DELAY_MS).unref();
  }

  async close(): Promise<void> {
    this.closed = true;
    clearInterval(this.watchdog);
    for (const batch of this.queue.all()) batch.fail(shutDown());
    await Promise.all(this.allWorkers.map((worker) => worker.close()));
  }

  private get allWorkers(): PoolWorker[] {
    return [...this.workers, this.spare];
  }

  private endTurn(batch: Batch, report: TurnReport): void {
    this.queue.served(batch);
    batch.endTurn(report);
    this.assignThreads();
  }

  private assignThreads(): void {
    for (const worker of this.workers) {
      const batch = worker.batch ? undefined : this.queue.next();
      if (batch) worker.beginTurn(batch);
    }
    this.assignSpare();
    const { spare, workers } = this;
    const waiting = this.queue.next(
      (batch) => spare.batch !== undefined || workers.some((worker) => worker.batch !== batch),
    );
    Atomics.store(this.contended, 0, Number(waiting !== undefined));
  }

  private assignSpare(): void {
    if (this.spare.batch || !this.workers.every(({ batch }) => batch && !isUrgent(batch))) return;
    const urgent = this.queue.next(isUrgent);
    if (!urgent) return;
    const waitMs = Math.max(...this.workers.map(({ since }) => since)) + HELD_MS - performance.now();
    if (waitMs <= 0) return this.spare.beginTurn(urgent);
    this.spareTimer ??= setTimeout(() => {
      this.spareTimer = undefined;
      this.assignThreads();
    }, Math.ceil(waitMs)).unref();
  }

  private replaceHanging(hangMs: number): void {
    for (const worker of this.allWorkers) {
      const failedAt = worker.batch?.failedAt;
      if (failedAt !== undefined && performance.now() - failedAt > hangMs) worker.replace({ results: [] });
    }
  }
}

function shutDown(): VoxcastError {
  return new VoxcastError('cancelled', 'The daemon is shutting down.');
}
