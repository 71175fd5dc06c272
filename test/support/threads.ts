// Starting a daemon's threads, and compiling what they run, takes longer than most files' tests. Threads keep nothing
// from one task to the next, so those of a daemon that has closed serve the next one.
import { createServerWith } from '../../server/api/server.js';
import { ThreadPool } from '../../server/threads/pool.js';
import { Scheduler } from '../../server/threads/scheduler.js';

const unused = new Set();

class ReusableScheduler extends Scheduler {
  /** Threads that are still at work, or of which one has failed, are ended as usual. */
  async close() {
    const { busy, batches, failures } = this.figures;
    if (busy + batches + failures > 0) return super.close();
    unused.add(this);
  }
}

function poolOf(size) {
  const scheduler = [...unused].find((each) => each.size === size) ?? new ReusableScheduler(size);
  unused.delete(scheduler);
  return new ThreadPool(scheduler);
}

/** `createServer`, on threads that are already running where there are any. */
export const createWarmServer = (options) => createServerWith(options, poolOf);
