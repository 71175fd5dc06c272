import { cancellation, fromErrorInfo, type VoxcastError } from '../../shared/errors.js';
import { COUNTER_CELLS, ITEMS_DONE, NEXT_ITEM, STOPPED, type Turn, type TurnReport } from './messages.js';
import type { Work } from './task.js';

const PROGRESS_INTERVAL_MS = 50;

/** One run of a task: its items, the threads that are on it, and its outcome. */
export class Batch {
  readonly turn: Turn;
  /** Settles only when no thread is left on the batch, so that its memory can then be reused. */
  readonly outcome: Promise<unknown[]>;
  /** When it failed or was cancelled, by `performance.now()`. */
  failedAt?: number;
  threads = 0;
  private readonly results: unknown[];
  private failure?: VoxcastError;
  private settle!: () => void;

  constructor(
    task: string,
    input: unknown,
    itemCount: number,
    readonly work: Work,
  ) {
    const counters = new Int32Array(new SharedArrayBuffer(COUNTER_CELLS * Int32Array.BYTES_PER_ELEMENT));
    this.turn = { task, input, itemCount, counters };
    this.results = new Array<unknown>(itemCount).fill(undefined);
    this.outcome = new Promise((resolve, reject) => {
      const { report, signal } = work;
      const cancel = (): void => this.fail(cancellation());
      const ticker = report && setInterval(() => report(counters[ITEMS_DONE]! / itemCount), PROGRESS_INTERVAL_MS);
      signal?.addEventListener('abort', cancel);
      this.settle = () => {
        clearInterval(ticker);
        signal?.removeEventListener('abort', cancel);
        if (this.failure) return reject(this.failure);
        report?.(1);
        resolve(this.results);
      };
    });
    if (work.signal?.aborted) this.fail(cancellation());
    else if (itemCount === 0) this.settle();
  }

  /** Whether one more thread would find an item to claim. */
  get wantsThread(): boolean {
    const { counters, itemCount } = this.turn;
    const unfinished = itemCount - Atomics.load(counters, ITEMS_DONE);
    return !this.failure && Atomics.load(counters, NEXT_ITEM) < itemCount && this.threads < unfinished;
  }

  beginTurn(): void {
    this.threads++;
  }

  endTurn({ results, error }: TurnReport): void {
    this.threads--;
    for (const [item, result] of results) this.results[item] = result;
    if (error) this.fail(fromErrorInfo(error));
    else if (this.threads === 0 && !this.wantsThread) this.settle();
  }

  fail(error: VoxcastError): void {
    this.failure ??= error;
    this.failedAt ??= performance.now();
    Atomics.store(this.turn.counters, STOPPED, 1);
    if (this.threads === 0) this.settle();
  }
}
