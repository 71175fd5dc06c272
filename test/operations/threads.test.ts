import { fileURLToPath } from 'node:url';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { MemoryBudget } from '../../server/volumes/budget.js';
import { Scheduler } from '../../server/threads/scheduler.js';
import { ThreadPool } from '../../server/threads/pool.js';
import { RunQueue } from '../../server/threads/run-queue.js';
import { failureOf } from '../support/daemon.js';
import { eventually } from './support.js';

function poolOf(size, hangMs) {
  const pool = new ThreadPool(new Scheduler(size, fileURLToPath(new URL('worker.js', import.meta.url)), hangMs));
  onTestFinished(() => pool.close());
  const cells = new Int32Array(new SharedArrayBuffer(12));
  return {
    pool,
    cells,
    run: (name, work = {}, share = pool) => share.runOnce({ name }, { cells }, { priority: 'job', ...work }),
    held: (count) => eventually(() => expect(cells[0]).toBe(count)),
    open: () => (Atomics.store(cells, 1, 1), Atomics.notify(cells, 1)),
  };
}

describe('turns of 10 ms', () => {
  afterEach(() => vi.useRealTimers());

  /** Who gets one thread, turn by turn, among batches that never end. */
  function order(batches, count) {
    vi.useFakeTimers({ toFake: ['performance'] });
    const queue = new RunQueue();
    for (const [client, priority] of batches) queue.add({ work: { client, priority }, wantsThread: true });
    return Array.from({ length: count }, () => {
      const batch = queue.next();
      vi.advanceTimersByTime(10);
      queue.served(batch);
      return batch.work;
    });
  }

  test('go to interactive frames, then final ones, then jobs, however many wait; and none starves', () => {
    const crowd = (priority) => Array.from({ length: 30 }, (_, client) => [client, priority]);
    const priorities = order([...crowd('job'), ...crowd('final'), ['drag', 'interactive']], 200).map((w) => w.priority);
    const [interactive, final, job] = ['interactive', 'final', 'job'].map(
      (p) => priorities.filter((q) => q === p).length,
    );
    expect([...new Set(priorities)]).toEqual(['interactive', 'final', 'job']);
    expect(interactive).toBeGreaterThan(140);
    expect(final).toBeGreaterThan(job);
    expect(job).toBeGreaterThan(10);
  });

  test('go to a job about every fifth time beside a drag that never rests', () => {
    const turns = order(
      [
        ['drag', 'interactive'],
        ['load', 'job'],
      ],
      200,
    );
    expect(turns.filter(({ client }) => client === 'load').length).toBeGreaterThan(30);
  });

  test('go from client to client, however many batches each has', () => {
    const batches = [...Array(20).fill(['greedy', 'final']), ['modest', 'final']];
    expect(order(batches, 4).map(({ client }) => client)).toEqual(['greedy', 'modest', 'greedy', 'modest']);
  });
});

test("a client's one batch does not wait behind another's twenty", async () => {
  const { pool, run, held, open } = poolOf(1);
  const holding = run('hold');
  await held(1);
  const greedy = pool.share();
  const many = Array.from({ length: 20 }, () => run('rank', {}, greedy));
  const one = run('rank', {}, pool.share());
  open();
  expect(await one).toBe(1);
  await Promise.all([holding, ...many]);
});

test('frames are drawn while long items of jobs hold every thread', async () => {
  const { run, held, open } = poolOf(2);
  const jobs = [run('hold'), run('hold'), run('rank')];
  await held(2);
  expect([await run('rank', { priority: 'interactive' }), await run('rank', { priority: 'final' })]).toEqual([0, 1]);
  open();
  expect((await Promise.all(jobs))[2]).toBe(2);
});

test.each(['final', 'interactive'])(
  "a drag goes on while another client's %s frames hold every thread",
  async (priority) => {
    const { pool, run, held, open } = poolOf(1);
    const other = pool.share();
    const slow = [run('hold', { priority }, other), run('hold', { priority }, other)];
    await held(1);
    expect(await run('rank', { priority: 'interactive' })).toBe(0);
    open();
    await Promise.all(slow);
  },
);

test('tasks that keep their thread leave half of the threads to other jobs', async () => {
  const { pool, cells, run, held, open } = poolOf(2);
  const long = [1, 2].map(() =>
    pool.share().runOnce({ name: 'hold', keepsThread: true }, { cells }, { priority: 'job' }),
  );
  await held(1);
  expect(await run('rank')).toBe(0);
  open();
  await Promise.all(long);
});

test('an item that is broken off lets other jobs pass, and its input is cloned only once', async () => {
  const { pool, cells, run, held, open } = poolOf(1);
  const read = vi.fn(() => cells);
  const input = Object.defineProperty({}, 'cells', { get: read, enumerable: true });
  const long = pool.runOnce({ name: 'resumable' }, input, { priority: 'job' });
  for (const turn of [1, 2, 3]) {
    await held(turn);
    expect(await run('rank')).toBe(turn - 1);
  }
  open();
  expect(await long).toBe('done');
  expect(read).toHaveBeenCalledOnce();
});

test('a thread charges the budget until its batch ends, and is refused what does not fit', async () => {
  const { run } = poolOf(1);
  const budget = new MemoryBudget(1.5 * 2 ** 30);
  const charge = vi.fn((bytes) => budget.charge(bytes));
  await run('charge', { charge });
  expect([charge.mock.calls, budget.usedBytes]).toEqual([[[2 ** 30]], 0]);
  budget.charge(2 ** 30);
  expect((await failureOf(run('charge', { charge }))).details).toMatchObject({ bytesNeeded: 2 ** 30 });
});

test('every thread that has seen a buffer lets go of it, and work goes on meanwhile', async () => {
  const { pool, cells, run, held, open } = poolOf(2);
  const watching = [run('watch'), run('watch')];
  await held(2);
  open();
  await Promise.all(watching);
  pool.reclaimMemory(2 ** 30);
  await eventually(async () => {
    await run('rank');
    expect(cells[0]).toBe(0);
  });
});

test.each(['hoard', 'allocate'])('a thread that is made to %s without end fails its own request', async (fault) => {
  const { run } = poolOf(1);
  const [failure, after] = await Promise.all([failureOf(run(fault)), run('rank')]);
  expect([failure.code, after]).toEqual(['limit-exceeded', 0]);
});

test.each(['trap', 'die'])('a thread that is made to %s fails only its own request, and is replaced', async (fault) => {
  const { pool, run } = poolOf(1);
  const [before, failure, after] = await Promise.all([run('identify'), failureOf(run(fault)), run('identify')]);
  expect(failure).toMatchObject({
    code: 'internal',
    details: { place: { kind: fault === 'trap' ? 'RuntimeError' : 'Error' } },
  });
  expect(after).not.toBe(before);
  expect(pool.figures).toEqual({ busy: 0, batches: 0, failures: 1 });
});

test('a thread that hangs on cancelled work is replaced', async () => {
  const { run, held } = poolOf(1, 50);
  const controller = new AbortController();
  const hanging = failureOf(run('hold', { signal: controller.signal }));
  await held(1);
  controller.abort();
  expect((await hanging).code).toBe('cancelled');
  expect(await run('rank')).toBe(0);
});
