import { serveTasks } from '../../dist/server/threads/worker-loop.js';
import { Unfinished } from '../../dist/server/threads/task.js';
import { threadId } from 'node:worker_threads';

/** A module whose one function, `f`, is `unreachable`. */
const TRAP = Buffer.from('0061736d0100000001040160000003020100070501016600000a05010300000b', 'hex');

const collected = new FinalizationRegistry((cells) => Atomics.sub(cells, 0, 1));

/** The items of each task. `cells` is shared with the test. */
const tasks = {
  identify: () => threadId,
  /** Counts itself in, and holds its thread until the test opens the gate. */
  hold({ cells }) {
    Atomics.add(cells, 0, 1);
    Atomics.wait(cells, 1, 0);
  },
  /** Gives its place in the order of all such items. */
  rank: ({ cells }) => Atomics.add(cells, 2, 1),
  /** Counts itself in at each turn, and goes on until the gate is open. */
  resumable({ cells }, thread) {
    Atomics.add(cells, 0, 1);
    while (Atomics.wait(cells, 1, 0, 1) === 'timed-out') if (thread.isTurnOver()) return new Unfinished();
    return 'done';
  },
  /** Holds its thread like `hold`, and counts itself out when its input has been collected. */
  watch(input) {
    collected.register(input, input.cells);
    tasks.hold(input);
  },
  charge: (_input, thread) => thread.charge(2 ** 30),
  /** Left alone, this can end the process. */
  hoard(_input, thread) {
    for (const all = []; ; thread.checkpoint()) all.push(new Array(2 ** 22));
  },
  allocate: () => new ArrayBuffer(2 ** 50),
  trap: () => new WebAssembly.Instance(new WebAssembly.Module(TRAP)).exports.f(),
  die: () => process.exit(1),
};

serveTasks(
  Object.entries(tasks).map(([name, doItem]) => ({ name, prepare: (input, thread) => () => doItem(input, thread) })),
);
