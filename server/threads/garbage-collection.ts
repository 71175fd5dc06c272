import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

let collect: (() => void) | undefined;

/**
 * Runs this thread's garbage collector. V8 does not count shared memory as pressure, so a dropped volume stays
 * resident until every thread that has seen it happens to collect.
 */
export function collectGarbage(): void {
  if (!collect) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as () => void;
  }
  collect();
  // Buffers found dead by one collection are swept in the background; the start of the next waits for that.
  // A minor one is quicker, but leaves tens of megabytes resident.
  collect();
}
