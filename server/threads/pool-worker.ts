import { Worker } from 'node:worker_threads';
import { toErrorInfo } from '../../shared/errors.js';
import type { Batch } from './batch.js';
import { placeOf } from './fault-place.js';
import type { WorkerRequest, TurnReport, WorkerSetup } from './messages.js';

/** One worker of the pool. A thread that has died is started again when it is next needed. */
export class PoolWorker {
  batch?: Batch;
  /** When its present turn began, by `performance.now()`. */
  since = 0;
  /** How many of its threads have died, or have been ended for a fault. */
  failures = 0;
  private worker?: Worker;
  private isCollectionOwed = false;
  /** The report of a turn that ends with its thread. */
  private finalReport?: TurnReport;

  constructor(
    private readonly entry: string,
    private readonly setup: WorkerSetup,
    private readonly onTurnEnd: (batch: Batch, report: TurnReport) => void,
  ) {}

  start(): Worker {
    // The host's flags are not passed on: some, such as --input-type, stop a worker from starting.
    const worker = new Worker(this.entry, { workerData: this.setup, execArgv: [] });
    let cause = new Error('it ended');
    worker.on('message', (report: TurnReport) => {
      if (report.trapped) this.replace(report);
      else if (!this.finalReport) this.endTurn(report);
    });
    worker.on('error', (error: Error) => (cause = error));
    worker.on('exit', () => {
      const message = `A worker thread failed: ${toErrorInfo(cause).message}`;
      const error = { code: 'internal', message, details: { place: placeOf(cause) } } as const;
      const report = this.finalReport ?? { results: [], error };
      this.worker = this.finalReport = undefined;
      this.failures++;
      this.endTurn(report);
    });
    return (this.worker = worker);
  }

  beginTurn(batch: Batch): void {
    this.batch = batch;
    this.since = performance.now();
    batch.beginTurn();
    try {
      (this.worker ?? this.start()).postMessage(batch.turn satisfies WorkerRequest);
    } catch (error) {
      this.endTurn({ results: [], error: toErrorInfo(error) });
    }
  }

  /** Ends the thread. Its turn lasts until it has gone, as it may be writing to the batch's memory till then. */
  replace(report: TurnReport): void {
    this.finalReport ??= report;
    void this.worker?.terminate();
  }

  /** Has the thread collect its garbage, at once or at the end of its turn. */
  collect(): void {
    this.isCollectionOwed = this.batch !== undefined;
    if (!this.batch) this.worker?.postMessage('collect-garbage' satisfies WorkerRequest);
  }

  async close(): Promise<void> {
    await this.worker?.terminate();
  }

  private endTurn(report: TurnReport): void {
    const { batch } = this;
    this.batch = undefined;
    if (this.isCollectionOwed) this.collect();
    if (batch) this.onTurnEnd(batch, report);
  }
}
