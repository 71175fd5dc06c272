import { encode } from '@msgpack/msgpack';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { limitsSchema } from '../../server/api/limits.js';
import { checkShape } from '../../server/api/transport/message-shape.js';
import { ERROR_CODES } from '../../shared/errors.js';
import { METHODS } from '../../shared/protocol/table.js';
import { nrrdOf } from '../formats/support/grids.js';
import { scratchFolder } from '../support/daemon.js';
import { daemonWith, eventually, openWire, writeFiles } from './support.js';

/** `FUZZ_SEED=7 FUZZ_SCALE=50` searches further. */
const runs = (count) => ({
  seed: Number(process.env.FUZZ_SEED ?? 1),
  numRuns: count * Number(process.env.FUZZ_SCALE ?? 1),
  endOnFailure: true,
});
const FORESEEN = ERROR_CODES.filter((code) => code !== 'internal');
const data = scratchFolder();
writeFiles(data, { 'a.nrrd': nrrdOf(), 'junk.nii': 'junk' });

test('the check of a message counts the values of any msgpack exactly', () => {
  const limits = limitsSchema.parse({});
  const countOf = (value) => {
    if (value?.constructor === Object) return countOf(Object.entries(value).flat());
    return Array.isArray(value) ? value.reduce((sum, inner) => sum + countOf(inner), 1) : 1;
  };
  const sized = fc.constantFrom(0, 15, 16, 31, 32, 255, 256, 65_536);
  const long = [(size) => 'x'.repeat(size), (size) => new Uint8Array(size).fill(0x91), (size) => Array(size).fill(0)];
  const values = [fc.maxSafeInteger(), fc.integer(), fc.double(), fc.date({ noInvalidDate: true }), fc.boolean()];
  const anything = fc.anything({ key: fc.hexaString(), values: [...values, ...long.map((make) => sized.map(make))] });
  const property = fc.property(anything, (value) => {
    const message = [value, [0]];
    const check = (messageValues) => () => checkShape(encode(message), { ...limits, messageValues });
    expect(check(countOf(message))).not.toThrow();
    expect(check(countOf(message) - 1)).toThrow('too many values');
  });
  fc.assert(property, runs(60));
});

test('arbitrary bytes get a coded answer each, and the connection lives on', async () => {
  const { socket, call, unasked } = await openWire(await daemonWith({ data }));
  const valid = encode({ id: 1, method: 'createRenderEngine', args: { params: { zoom: 1.5, backColor: [1, 2, 3] } } });
  const damaged = fc
    .tuple(fc.nat(valid.length - 1), fc.nat(3), fc.uint8Array({ maxLength: 3 }))
    .map(([at, cut, put]) => Buffer.concat([valid.subarray(0, at), put, valid.subarray(at + cut)]));
  await call('ping');
  const property = fc.asyncProperty(fc.oneof(fc.uint8Array({ maxLength: 200 }), damaged), async (bytes) => {
    unasked.length = 0;
    socket.send(bytes);
    await call('ping');
    if (unasked.length === 0) await eventually(() => expect(unasked).toHaveLength(1));
    if (unasked[0].type !== 'result') expect(FORESEEN).toContain(unasked[0].error.code);
  });
  await fc.assert(property, runs(500));
});

/** Makes a value that mostly fits a JSON schema, by a list of dice. Handles are mostly those that exist. */
function valueFor(schema, name, roll, made) {
  const pick = (choices) => choices[roll() % choices.length];
  if (roll() % 60 === 0) return pick([null, -1, 1e300, NaN, '', [], {}]);
  if (made[name]) return roll() % 10 > 0 ? pick(made[name]) : pick(made.handle);
  const { type, properties = {}, required = [], prefixItems, items, minItems = 0 } = schema;
  const { minimum = -1000, exclusiveMinimum = -1000, maximum = 1000 } = schema;
  const inner = (part, key = '') => valueFor(part, key, roll, made);
  if (schema.anyOf ?? schema.oneOf) return inner(pick(schema.anyOf ?? schema.oneOf), name);
  if (schema.enum ?? 'const' in schema) return pick(schema.enum ?? [schema.const]);
  if (prefixItems) return prefixItems.map((part) => inner(part));
  if (type === 'array')
    return Array.from({ length: minItems + (roll() % 3) }, () => inner(items ?? {}, name.slice(0, -1)));
  if (type === 'object') {
    const fields = Object.entries(properties);
    const given = fields.filter(([key]) => required.includes(key) || roll() % (fields.length + 1) < 2);
    return Object.fromEntries(given.map(([key, part]) => [key, inner(part, key)]));
  }
  if (type === 'boolean') return roll() % 2 === 0;
  if (type === 'string') return pick(['a.nrrd', 'a.nrrd', 'junk.nii', '', '..', 'new/b.nii', 'ct-bone', 'loadVolume']);
  if (type === undefined) return pick([new Uint8Array(8), { path: 'a.nrrd' }]);
  const numbers = type === 'integer' ? [0, 1, 2, 3, 8, 40, 300] : [-7.5, 0, 0.5, 1, 2, 40, 300];
  return pick(numbers.filter((number) => number >= minimum && number > exclusiveMinimum && number <= maximum));
}

test(
  'arbitrary sequences of calls are all answered, none by a fault, and leave nothing behind',
  async () => {
    const daemon = await daemonWith({ data, threads: 2, cache: { seconds: 0 } });
    const schemas = Object.entries(METHODS).map(([method, { args }]) => [
      method,
      z.toJSONSchema(args, { io: 'input', unrepresentable: 'any' }),
    ]);
    const dice = fc.array(fc.nat(9999).noBias(), { minLength: 41, maxLength: 41 });
    const step = fc.tuple(fc.constantFrom(...schemas).noBias(), dice, fc.boolean());
    const succeeded = new Set();

    const property = fc.asyncProperty(
      fc.array(step, { minLength: 40, maxLength: 60 }),
      fc.boolean(),
      async (steps, waits) => {
        const { socket, ask, call, unasked } = await openWire(daemon);
        const { volume } = await call('loadVolume', { path: 'a.nrrd' });
        const { engine } = await call('createRenderEngine', { params: { renderImageSize: { width: 16, height: 16 } } });
        await call('setVolumeData', { engine, volume });
        const { segmentation } = await call('createSegmentation', { volume });
        const { job } = await call('startJob', { method: 'loadVolume', args: { path: 'a.nrrd' } });
        const made = { volume: [volume], engine: [engine], segmentation: [segmentation], job: [job] };
        made.handle = Object.values(made).flat();
        const [replies, faults] = [[], []];
        for (const [[method, schema], numbers, isAwaited] of steps) {
          let rolls = 0;
          const args = valueFor(schema, '', () => numbers[rolls++ % numbers.length], made);
          const reply = ask(method, args).then(({ result, error }) => {
            if (!error) succeeded.add(method);
            else if (!FORESEEN.includes(error.code)) faults.push({ method, args, error });
            const [kind, handle] = Object.entries(result ?? {})[0] ?? [];
            if (!/^(create|begin|load|start)/.test(method) || !Number.isInteger(handle)) return;
            (made[kind] ??= []).push(handle);
            made.handle.push(handle);
          });
          replies.push(reply);
          if (isAwaited) await reply;
        }
        // Half of the clients leave in the middle of it all.
        if (waits) await Promise.all(replies);
        socket.terminate();
        expect([...faults, ...unasked.filter(({ event }) => event?.error?.code === 'internal')]).toEqual([]);
      },
    );
    await fc.assert(property, runs(12));

    expect(succeeded.size).toBeGreaterThan(schemas.length / 2);
    for (const name of ['connections', 'batches', 'memory_used_bytes', 'frame_bytes', 'thread_failures_total']) {
      await eventually(async () => expect([name, await daemon.metric(`voxcast_${name}`)]).toEqual([name, 0]));
    }
  },
  180_000 * Number(process.env.FUZZ_SCALE ?? 1),
);
