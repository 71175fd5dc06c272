import { Worker } from 'node:worker_threads';
import { toErrorInfo } from '../../shared/errors.js';
import type { Batch } from './batch.js';
import { placeOf } from './fault-place.js';
import type { Order, TurnReport, WorkerSetup } from './messages.js';

/** The place of one thread in the pool. It is empty between a thread's death and the next need for it. */
export class Seat {
  batch?: Batch;
  /** When its present turn began, by `performance.now()`. */
  since = 0;
  /** How many threads have died in it, or have been ended for a fault. */
  failures = 0;
  private worker?: Worker;
  private isCollectionOwed = false;
  /** The report of a turn that ends with its thread. */
  private lastWords?: TurnReport;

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
      else if (!this.lastWords) this.endTurn(report);
    });
    worker.on('error', (error: Error) => (cause = error));
    worker.on('exit', () => {
      const message = `A worker thread failed: ${toErrorInfo(cause).message}`;
      const error = { code: 'internal', message, details: { place: placeOf(cause) } } as const;
      const report = this.lastWords ?? { results: [], error };
      this.worker = this.lastWords = undefined;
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
      (this.worker ?? this.start()).postMessage(batch.turn satisfies Order);
    } catch (error) {
      this.endTurn({ results: [], error: toErrorInfo(error) });
    }
  }

  /** Ends the thread. Its turn lasts until it has gone, as it may be writing to the batch's memory till then. */
  replace(report: TurnReport): void {
    this.lastWords ??= report;
    void this.worker?.terminate();
  }

  /** Has the thread collect its garbage, at once or at the end of its turn. */
  collect(): void {
    this.isCollectionOwed = this.batch !== undefined;
    if (!this.batch) this.worker?.postMessage('collect-garbage' satisfies Order);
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
