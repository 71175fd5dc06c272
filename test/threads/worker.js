import { serveTasks } from '../../dist/server/threads/worker-loop.js';

const pause = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

/** The items of each task. `cells` is shared with the test. */
const tasks = {
  square: (_input, item) => item * item,
  later: async (_input, item) => -item,
  /** Waits until all threads are in it at once. */
  meet({ cells, count }, _item, thread) {
    Atomics.add(cells, 0, 1);
    while (Atomics.load(cells, 0) < count) pause(1);
    return thread.index;
  },
  slow({ cells }) {
    pause(2);
    Atomics.add(cells, 0, 1);
  },
  endless({ cells }, _item, thread) {
    Atomics.add(cells, 0, 1);
    for (; ; pause(1)) thread.checkpoint();
  },
  fail(_input, item) {
    if (item === 5) throw new RangeError('Item 5 is bad.');
  },
  die: () => process.exit(1),
};

serveTasks(
  Object.entries(tasks).map(([name, doItem]) => ({
    name,
    prepare: (input, thread) => (item) => doItem(input, item, thread),
  })),
);
