import { setImmediate } from 'node:timers/promises';
import { cancellation } from '../../shared/errors.js';
import type { Work } from '../threads/task.js';

const TURN_MS = 10;

export function checkCancelled({ signal }: Work): void {
  if (signal?.aborted) throw cancellation();
}

/** For a long loop on the event loop. Awaited at each step, the function lets others in every few milliseconds. */
export function pausesOf(work: Work): () => Promise<void> {
  let turnEnds = performance.now() + TURN_MS;
  return async () => {
    if (performance.now() < turnEnds) return;
    await setImmediate();
    checkCancelled(work);
    turnEnds = performance.now() + TURN_MS;
  };
}
