import { Worker } from 'node:worker_threads';
import { toErrorInfo } from '../../shared/errors.js';
import type { Batch } from './batch.js';
import { TURN_MS, type TurnReport, type WorkerMessage, type WorkerRequest, type WorkerSetup } from './messages.js';
import { failureOf } from './thread-failure.js';

/** A thread that has not ended its turn this long after it should have is held by a long item. */
const GRACE_MS = 15;

export interface WorkerEvents {
  onReady(): void;
  onTurnEnd(batch: Batch, report: TurnReport): void;
}

/** One worker of the pool. Its thread is replaced when it dies. */
export class PoolWorker {
  batch?: Batch;
  /** How many of its threads have died, or have been ended for a fault. */
  failures = 0;
  private state: 'stopped' | 'starting' | 'ready' | 'collecting' | 'broken' | 'closed' = 'stopped';
  private thread?: Worker;
  private readonly setup: WorkerSetup;
  /** When its present turn began, and when it is to end now that others wait, by `performance.now()`. */
  private turnStart = 0;
  private turnEnd?: number;
  /** The batches whose data the thread has kept. */
  private readonly kept = new Set<Batch>();
  /** Whether the thread has let go of a batch since it last collected its garbage, and whether it is to do so now. */
  private garbage: 'none' | 'some' | 'due' = 'none';
  /** The report of a turn that ends with its thread. */
  private finalReport?: TurnReport;

  constructor(
    private readonly entry: string,
    setup: Omit<WorkerSetup, 'charging'>,
    private readonly events: WorkerEvents,
  ) {
    this.setup = { ...setup, charging: new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT)) };
  }

  /** A thread that could not start is tried again for each turn, so that requests fail rather than wait for ever. */
  get isFree(): boolean {
    return !this.batch && (this.state === 'ready' || this.state === 'broken');
  }

  get isCollecting(): boolean {
    return this.state === 'collecting';
  }

  /** From when it counts as held, unless it ends its turn by then. One that replaces a dead thread is held at once. */
  get heldFrom(): number {
    if (this.isCollecting) return this.turnStart + GRACE_MS;
    if (!this.batch) return this.state === 'starting' && this.failures > 0 ? 0 : Infinity;
    return (this.turnEnd ?? Infinity) + GRACE_MS;
  }

  start(): void {
    if (this.thread || this.state === 'closed') return;
    // The host's flags are not passed on: some, such as --input-type, stop a worker from starting.
    this.thread = new Worker(this.entry, { workerData: this.setup, execArgv: [] });
    this.state = 'starting';
    let cause = new Error('it ended');
    this.thread.on('message', (message: WorkerMessage) => this.receive(message));
    this.thread.on('error', (error: Error) => (cause = error));
    this.thread.on('exit', () => this.afterExit(cause));
  }

  beginTurn(batch: Batch): void {
    this.batch = batch;
    this.turnEnd = undefined;
    const { id, data } = batch;
    const unfinished = batch.beginTurn();
    try {
      this.start();
      this.send({ type: 'turn', id, data: this.kept.delete(batch) ? undefined : data, unfinished });
      this.turnStart = performance.now();
    } catch (error) {
      this.endTurn({ results: [], error: toErrorInfo(error) });
    }
  }

  /** Notes that others are waiting for it. */
  expectTurnToEnd(): void {
    this.turnEnd ??= Math.max(this.turnStart + TURN_MS, performance.now());
  }

  forget(batch: Batch): void {
    if (!this.kept.delete(batch)) return;
    this.send({ type: 'forget', id: batch.id });
    if (this.garbage === 'none') this.garbage = 'some';
  }

  /** Ends the thread. Its turn lasts until it has gone, as it may be writing to the batch's memory till then. */
  replace(report: TurnReport): void {
    this.finalReport ??= report;
    void this.thread?.terminate();
  }

  requestCollection(): void {
    if (this.batch || this.garbage === 'some') this.garbage = 'due';
  }

  /** Begins a collection that has been requested, if the thread is free. */
  collectIfDue(): void {
    if (this.garbage !== 'due' || this.batch || this.state !== 'ready') return;
    [this.garbage, this.state, this.turnStart] = ['none', 'collecting', performance.now()];
    this.send({ type: 'collect-garbage' });
  }

  async close(): Promise<void> {
    this.state = 'closed';
    await this.thread?.terminate();
  }

  private send(request: WorkerRequest): void {
    this.thread?.postMessage(request);
  }

  private receive(message: WorkerMessage): void {
    if (message.type === 'ready') {
      if (this.state !== 'closed') this.state = 'ready';
      this.events.onReady();
    } else if (message.type === 'charge') {
      this.batch?.charge(message.bytes);
      Atomics.store(this.setup.charging, 0, 0);
      Atomics.notify(this.setup.charging, 0);
    } else if (message.trapped) this.replace(message);
    else if (!this.finalReport) this.endTurn(message);
  }

  private afterExit(cause: Error): void {
    const error = failureOf(cause);
    if (error.code === 'internal') error.message = `A worker thread failed: ${error.message}`;
    const report = this.finalReport ?? { results: [], error };
    this.thread = this.finalReport = undefined;
    this.kept.clear();
    this.failures++;
    if (this.state === 'ready' || this.isCollecting) this.start();
    else if (this.state === 'starting') this.state = 'broken';
    if (this.batch) this.endTurn(report);
    else this.events.onReady();
  }

  private endTurn(report: TurnReport): void {
    const batch = this.batch!;
    this.batch = undefined;
    if (report.keepsData) this.kept.add(batch);
    if (this.garbage === 'none') this.garbage = 'some';
    this.events.onTurnEnd(batch, report);
  }
}
