import { parentPort, workerData } from 'node:worker_threads';
import { cancellation, toErrorInfo } from '../../shared/errors.js';
import { collectGarbage } from './garbage-collection.js';
import { placeOf } from './fault-place.js';
import {
  ITEMS_DONE,
  NEXT_ITEM,
  STOPPED,
  type WorkerRequest,
  type Turn,
  type TurnReport,
  type WorkerSetup,
} from './messages.js';
import type { Task } from './task.js';

/** How long a thread stays with one batch while another waits. */
const TURN_MS = 10;

type AnyTask = Task<never, unknown>;

async function takeTurn(task: AnyTask, { input, itemCount, counters }: Turn, setup: WorkerSetup): Promise<TurnReport> {
  const results: TurnReport['results'] = [];
  const stopped = (): boolean => Atomics.load(counters, STOPPED) === 1;
  const checkpoint = (): void => {
    if (stopped()) throw cancellation();
  };
  try {
    const doItem = task.prepare(input as never, { index: setup.index, kernels: setup.kernels, checkpoint });
    const turnEnds = performance.now() + TURN_MS;
    while (!stopped()) {
      const item = Atomics.add(counters, NEXT_ITEM, 1);
      if (item >= itemCount) break;
      const outcome = doItem(item);
      const result: unknown = outcome instanceof Promise ? await outcome : outcome;
      if (result !== undefined) results.push([item, result]);
      Atomics.add(counters, ITEMS_DONE, 1);
      if (Atomics.load(setup.contended, 0) === 1 && performance.now() > turnEnds) break;
    }
    return { results };
  } catch (error) {
    const info = toErrorInfo(error);
    if (info.code === 'internal') info.details = { place: placeOf(error) };
    return { results: [], error: info, trapped: error instanceof WebAssembly.RuntimeError };
  }
}

/** The main function of a worker thread. */
export function serveTasks(tasks: AnyTask[]): void {
  const port = parentPort!;
  const byName = new Map(tasks.map((task) => [task.name, task]));
  port.on('message', (request: WorkerRequest) => {
    if (request === 'collect-garbage') return collectGarbage();
    const task = byName.get(request.task);
    if (!task) throw new Error(`The task ${request.task} is not listed in the worker's entry.`);
    void takeTurn(task, request, workerData as WorkerSetup).then((report) => port.postMessage(report));
  });
}
