import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { toErrorInfo, VoxcastError } from '../../shared/errors.js';
import { Batch } from './batch.js';
import { collectGarbage } from './collector.js';
import type { Order, TurnReport, WorkerSetup } from './messages.js';
import type { Task, Work } from './task.js';

/** Releases come in bursts, as when a client leaves; one collection serves the burst. */
const COLLECT_DELAY_MS = 100;

const locate = createRequire(import.meta.url).resolve;

/** The place of one thread in the pool. It is empty between a thread's death and the next need for it. */
interface Seat {
  index: number;
  worker?: Worker;
  batch?: Batch;
  /** A collection is owed at the end of this turn. */
  collectionOwed?: boolean;
}

/** The worker threads, which do everything that touches voxels. */
export class ThreadPool {
  private readonly kernels = new WebAssembly.Module(readFileSync(locate('#kernels')));
  private readonly contended = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  private readonly seats: Seat[];
  private readonly batches = new Set<Batch>();
  private collectTimer?: NodeJS.Timeout;
  private closed = false;

  constructor(
    readonly size: number,
    private readonly entry = locate('#worker'),
  ) {
    this.seats = Array.from({ length: size }, (_, index) => ({ index }));
    for (const seat of this.seats) this.startWorker(seat);
  }

  /** Does items 0 to `itemCount - 1` of a task on all threads, and gives their results in order. */
  async run<Input, Result>(task: Task<Input, Result>, input: Input, itemCount: number, work: Work): Promise<Result[]> {
    if (this.closed) throw shutDown();
    const batch = new Batch(task.name, input, itemCount, work);
    this.batches.add(batch);
    this.assignThreads();
    try {
      return (await batch.outcome) as Result[];
    } finally {
      this.batches.delete(batch);
    }
  }

  /** Does a task of one item. */
  async runOnce<Input, Result>(task: Task<Input, Result>, input: Input, work: Work): Promise<Result> {
    return (await this.run(task, input, 1, work))[0] as Result;
  }

  /** Call after dropping a large shared buffer: it returns to the system once every thread has collected. */
  reclaimMemory(): void {
    this.collectTimer ??= setTimeout(() => {
      this.collectTimer = undefined;
      for (const seat of this.seats) {
        seat.collectionOwed = true;
        if (!seat.batch) this.collect(seat);
      }
      collectGarbage();
    }, COLLECT_DELAY_MS).unref();
  }

  async close(): Promise<void> {
    this.closed = true;
    for (const batch of this.batches) batch.fail(shutDown());
    await Promise.all(this.seats.map(async ({ worker }) => worker?.terminate()));
  }

  private collect(seat: Seat): void {
    if (seat.collectionOwed) seat.worker?.postMessage('collect-garbage' satisfies Order);
    seat.collectionOwed = false;
  }

  private startWorker(seat: Seat): Worker {
    const workerData: WorkerSetup = { index: seat.index, kernels: this.kernels, contended: this.contended };
    // The host's flags are not passed on: some, such as --input-type, stop a worker from starting.
    const worker = new Worker(this.entry, { workerData, execArgv: [] });
    let cause = 'it ended';
    worker.on('message', (report: TurnReport) => this.endTurn(seat, report));
    worker.on('error', (error: Error) => (cause = error.message));
    worker.on('exit', () => {
      seat.worker = undefined;
      this.endTurn(seat, { results: [], error: { code: 'internal', message: `A worker thread failed: ${cause}` } });
    });
    seat.worker = worker;
    return worker;
  }

  private endTurn(seat: Seat, report: TurnReport): void {
    seat.batch?.endTurn(report);
    seat.batch = undefined;
    this.collect(seat);
    this.assignThreads();
  }

  /** Gives each idle thread the batch that is due first. */
  private assignThreads(): void {
    for (const seat of this.seats) {
      if (seat.batch) continue;
      const [batch] = this.waiting().sort((a, b) => a.dueAt - b.dueAt);
      if (batch) this.beginTurn(seat, batch);
    }
    const contended = this.waiting().some((batch) => this.seats.some((seat) => seat.batch !== batch));
    Atomics.store(this.contended, 0, Number(contended));
  }

  private waiting(): Batch[] {
    return [...this.batches].filter((batch) => batch.wantsThread);
  }

  private beginTurn(seat: Seat, batch: Batch): void {
    seat.batch = batch;
    batch.beginTurn();
    try {
      (seat.worker ?? this.startWorker(seat)).postMessage(batch.turn satisfies Order);
    } catch (error) {
      this.endTurn(seat, { results: [], error: toErrorInfo(error) });
    }
  }
}

function shutDown(): VoxcastError {
  return new VoxcastError('cancelled', 'The daemon is shutting down.');
}
