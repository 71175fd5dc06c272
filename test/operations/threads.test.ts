import { fileURLToPath } from 'node:url';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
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
