import { setMaxListeners } from 'node:events';

/** What a task knows of the worker thread that it runs on. */
export interface Thread {
  /** From 0 to the size of the pool, which is the spare thread's and never runs a job. No two threads share it. */
  index: number;
  /** The compiled WASM kernels. */
  kernels: WebAssembly.Module;
  /** Throws `cancelled` once the work is no longer wanted. Items that take long call it as they go. */
  checkpoint(): void;
}

/**
 * Work that splits into numbered items, which the worker threads claim one at a time. Inputs and results cross
 * threads by structured cloning. Every task is listed in server/worker.ts.
 */
export interface Task<Input, Result> {
  name: string;
  /** Runs each time a thread takes up the work, and returns the function that does one item. */
  prepare(input: Input, thread: Thread): (item: number) => Result | Promise<Result>;
}

export type Priority = 'interactive' | 'final' | 'job';

/** How a caller wants work done. */
export interface Work {
  priority: Priority;
  signal?: AbortSignal;
  /** Whose it is, where the pool that runs it is not that client's own share. Clients take turns. */
  client?: object;
  /** Counts working memory against the budget until the call ends. It throws `limit-exceeded` where there is no room. */
  charge?: (bytes: number) => void;
  /** Told the fraction done, from 0 to 1. */
  report?: (fraction: number) => void;
}

/** One stage of some work, which takes the progress from `from` to `to`. */
export function stageOf(work: Work, from: number, to: number): Work {
  const { report } = work;
  return { ...work, report: report && ((fraction) => report(from + fraction * (to - from))) };
}

/** `AbortSignal.any`, but `end` undoes it. On Node 20 a long-lived signal keeps a little of each that was made from it. */
export function eitherSignal(lasting: AbortSignal, other?: AbortSignal): { signal: AbortSignal; end: () => void } {
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  const sources = other ? [lasting, other] : [lasting];
  setMaxListeners(0, lasting);
  for (const source of sources) source.addEventListener('abort', abort);
  if (sources.some(({ aborted }) => aborted)) abort();
  return { signal: controller.signal, end: () => sources.forEach((own) => own.removeEventListener('abort', abort)) };
}
