import type { ErrorInfo } from '../../shared/errors.js';

/** The cells of a batch's shared counters. */
export const NEXT_ITEM = 0;
export const ITEMS_DONE = 1;
export const STOPPED = 2;
export const COUNTER_CELLS = 3;

export interface WorkerSetup {
  index: number;
  kernels: WebAssembly.Module;
  /** One shared cell, which is 1 while some batch waits for a thread. */
  contended: Int32Array;
}

/** A request to claim items of a batch until none is left or others want a turn. */
export interface Turn {
  task: string;
  input: unknown;
  itemCount: number;
  counters: Int32Array;
}

export type WorkerRequest = Turn | 'collect-garbage';

export interface TurnReport {
  /** Items whose result is `undefined` are left out. */
  results: [item: number, result: unknown][];
  error?: ErrorInfo;
  /** WebAssembly code broke off, and may have left the thread's modules in any state. */
  trapped?: boolean;
}
