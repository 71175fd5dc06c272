import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { LinkProxy } from '../../bench/link-proxy.js';
import { connect } from '../../client-sdk/index.js';
import { record } from '../live/support.js';
import { serve } from '../operations/support.js';
import { contentsOf, CUBE, data, filesIn, newStateFolder, TOKEN } from './support.js';

/** FAULT_SEED tries other runs. */
const seed = Number(process.env.FAULT_SEED ?? 1);
const [ROUNDS, KILL_EVERY] = [30, 6];

const label = fc.integer({ min: 1, max: 3 });
const value = fc.integer({ min: 0, max: 200 });
/** Most of them change the labels further if they are made twice. */
const edit = fc.oneof(
  fc.record({ min: value, label }).map((params) => (labels) => labels.threshold({ ...params, max: params.min + 40 })),
  label.map((label) => (labels) => labels.dilate({ label, radiusMm: 1 })),
  label.map((label) => (labels) => labels.erode({ label, radiusMm: 1 })),
  label.map(
    (label) => (labels) => labels.startJobDilate({ label, radiusMm: 1.5 }).then((job) => labels.finishJobDilate(job)),
  ),
  fc.tuple(label, value).map(
    ([label, n]) =>
      (labels) =>
        labels.setLabelStyle(label, { name: `Part ${n}` }),
  ),
  fc.constant((labels) => labels.undo()),
  fc.constant((labels) => labels.undo()),
  fc.constant((labels) => labels.redo()),
);
/** A few edits that are sent together, and the moment at which the fault strikes. */
const round = fc.record({
  edits: fc.array(edit, { minLength: 1, maxLength: 4 }),
  afterMs: fc.nat(40),
  isDeaf: fc.boolean(),
});
const rounds = fc.sample(fc.noBias(round), { seed, numRuns: ROUNDS });

test(`cuts and kills at random points of random edits leave the labels of an undisturbed run (seed ${seed})`, async () => {
  const home = newStateFolder();
  const start = () => serve(['--data', data], { env: { XDG_STATE_HOME: home }, token: TOKEN });
  let [daemon, spare] = [await start(), start()];
  async function run(server, disturb) {
    const labels = await server.createSegmentation(await server.loadRawFiles(CUBE));
    const results = [];
    for (const [rank, { edits, ...fault }] of rounds.entries()) {
      const made = Promise.all(edits.map((make) => make(labels)));
      results.push((await Promise.all([made, disturb?.(rank, fault)]))[0]);
    }
    const end = await contentsOf(labels);
    // Every step of the history must lead back too.
    while (await labels.undo()) results.push(await labels.getLabels());
    return { results, end };
  }
  const calm = await daemon.newClient();
  const expected = await run(calm);
  await calm.close();

  const portOf = ({ url }) => Number(new URL(url).port);
  const proxy = new LinkProxy(portOf(daemon));
  const server = await connect(await proxy.listen(), { token: TOKEN, reconnectTimeoutMs: 100_000 });
  onTestFinished(() => server.close().then(() => proxy.close()));
  const statuses = record(server, 'connection');
  const actual = await run(server, async (rank, { afterMs, isDeaf }) => {
    // The requests are on their way by now. A deaf client then misses answers to edits that are made.
    await sleep(1);
    if (isDeaf) proxy.stall();
    await sleep(afterMs);
    if (rank % KILL_EVERY < KILL_EVERY - 1) return proxy.cut();
    daemon.child.kill('SIGKILL');
    [daemon, spare] = [await spare, rank < ROUNDS - 1 && start()];
    Object.assign(proxy, { targetPort: portOf(daemon) }).cut();
  });
  expect(actual).toEqual(expected);
  expect(statuses.flatMap(({ lost = [] }) => lost)).toEqual([]);
  expect(filesIn(join(home, 'voxcast')).length).toBeGreaterThan(0);
});
