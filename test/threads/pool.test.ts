import { fileURLToPath } from 'node:url';
import { afterAll, expect, test } from 'vitest';
import { ThreadPool } from '../../server/threads/pool.js';
import { failureOf } from '../support/daemon.js';

const ENTRY = fileURLToPath(new URL('worker.js', import.meta.url));
const pool = new ThreadPool(3, ENTRY);
afterAll(() => pool.close());

const run = (name, input, count, work) => pool.run({ name }, input, count, { priority: 'job', ...work });
const newCells = () => new Int32Array(new SharedArrayBuffer(4));
const begun = (cells) => expect.poll(() => Atomics.load(cells, 0), { timeout: 30_000 }).toBeGreaterThan(0);

async function expectAllThreads() {
  expect((await run('meet', { cells: newCells(), count: 3 }, 3)).sort()).toEqual([0, 1, 2]);
}

test('all threads take part, each under its own index', expectAllThreads);

test('results come in the order of their items, however batches mix', async () => {
  const counts = [0, 1, 2, 1000, 7, 50_000];
  const results = await Promise.all(counts.map((count) => run('square', null, count)));
  expect(results).toEqual(counts.map((length) => Array.from({ length }, (_, item) => item * item)));
  expect(await run('later', null, 3)).toEqual([-0, -1, -2]);
});

test('progress only rises, and ends at 1', async () => {
  const told = [];
  await run('slow', { cells: newCells() }, 300, { report: (fraction) => told.push(fraction) });
  expect(told).toEqual(told.toSorted((a, b) => a - b));
  expect(told.at(-1)).toBe(1);
});

test('a frame does not wait for the end of a long job, and a cancelled job leaves no thread at work', async () => {
  const [cells, controller] = [newCells(), new AbortController()];
  const job = failureOf(run('slow', { cells }, 1e6, { signal: controller.signal }));
  await begun(cells);
  expect(await run('square', null, 3, { priority: 'interactive' })).toEqual([0, 1, 4]);
  controller.abort();
  expect((await job).code).toBe('cancelled');
  const done = Atomics.load(cells, 0);
  await expectAllThreads();
  expect(Atomics.load(cells, 0)).toBe(done);
});

test('a job is not starved by endless frames', async () => {
  const [cells, controller] = [newCells(), new AbortController()];
  const frames = failureOf(run('slow', { cells }, 1e6, { priority: 'interactive', signal: controller.signal }));
  await begun(cells);
  expect(await run('square', null, 2)).toEqual([0, 1]);
  controller.abort();
  await frames;
});

test('a long item stops at its checkpoint', async () => {
  const [cells, controller] = [newCells(), new AbortController()];
  const job = failureOf(run('endless', { cells }, 1, { signal: controller.signal }));
  await begun(cells);
  controller.abort();
  expect((await job).code).toBe('cancelled');
});

test.each([
  ['an item that throws', 'fail', null, 'Item 5 is bad.'],
  ['a thread that dies', 'die', null, 'A worker thread failed'],
  ['a task that is not listed', 'nonesuch', null, 'not listed'],
  ['an input that cannot be sent', 'square', () => 0, 'could not be cloned'],
])('%s fails its own batch only, and the pool is whole again', async (_name, task, input, cause) => {
  const [failure, bystander] = [failureOf(run(task, input, 10)), run('square', null, 3)];
  expect(await failure).toMatchObject({ code: 'internal', message: expect.stringContaining(cause) });
  expect(await bystander).toEqual([0, 1, 4]);
  await expectAllThreads();
});

test('closing ends what runs and what waits, and refuses more', async () => {
  const [own, cells] = [new ThreadPool(1, ENTRY), newCells()];
  const start = () => failureOf(own.run({ name: 'endless' }, { cells }, 1, { priority: 'job' }));
  const failures = [start(), start()];
  await begun(cells);
  await own.close();
  expect((await Promise.all([...failures, start()])).map(({ code }) => code)).toEqual(Array(3).fill('cancelled'));
});
