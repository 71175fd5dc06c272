import { decode, encode } from '@msgpack/msgpack';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { connect } from '../../client-sdk/index.js';
import { encodeInPieces } from '../../server/api/transport/pieces.js';
import { METHODS } from '../../shared/protocol/table.js';
import { failureOf, startDaemon } from '../support/daemon.js';
import { gatedLoader } from '../support/gated-loader.js';
import { sized } from '../support/phantoms.js';
import { openRawClient } from '../support/raw-client.js';

const gated = gatedLoader();
const { url, token, data, daemon, server } = await startDaemon({ loaders: [gated.loader] });

async function admittedClient() {
  const client = await openRawClient(url, { headers: { authorization: `Bearer ${token}` } });
  return { ...client, welcome: await client.next() };
}

test.each([
  ['nothing', new Uint8Array(0), null],
  ['text', '{"id":1,"method":"ping"}', null],
  ['a cut-off map', encode({ id: 1, method: 'ping' }).subarray(0, 9), null],
  ['two maps', Buffer.concat([encode({ id: 1, method: 'ping' }), encode({})]), null],
  ['an array that claims 4 billion items', Uint8Array.of(0xdd, 0xff, 0xff, 0xff, 0xff), null],
  ['nil', encode(null), null],
  ['no id', encode({ method: 'ping' }), null],
  ['a negative id', encode({ id: -1, method: 'ping' }), null],
  ['no method', encode({ id: 5 }), 5],
  ['an unknown key', encode({ id: 6, method: 'ping', extra: 1 }), 6],
  ['arguments that are no map', encode({ id: 7, method: 'render', args: [1] }), 7],
  ['an unknown argument', encode({ id: 8, method: 'ping', args: { loud: true } }), 8],
])('a message of %s gets a coded error, and the connection lives on', async (_name, bytes, id) => {
  const client = await admittedClient();
  client.socket.send(bytes);
  expect(await client.next()).toMatchObject({ type: 'error', id, error: { code: 'invalid-argument' } });
  expect(await client.call('createRenderEngine')).toEqual({ engine: 1 });
});

test.each(['nonesuch', 'constructor', '__proto__'])('there is no method %s', async (method) => {
  expect((await failureOf((await admittedClient()).call(method))).code).toBe('not-found');
});

test('no method answers odd arguments with an internal error', async () => {
  const client = await admittedClient();
  const odd = fc.oneof(fc.integer({ min: -1, max: 4 }), fc.constantFrom(NaN, 1e300, '', null, {}, []), fc.jsonValue());
  for (const [method, { args }] of Object.entries(METHODS)) {
    const fields = Object.fromEntries(Object.keys(args.shape).map((name) => [name, odd]));
    for (const given of fc.sample(fc.record(fields, { requiredKeys: [] }), { seed: 3, numRuns: 15 })) {
      const error = await client.call(method, given).then(
        () => undefined,
        (failure) => failure,
      );
      expect(error?.code, `${method} ${JSON.stringify(given)}`).not.toBe('internal');
    }
  }
});

test('an id that is under way cannot be used again, and the first call is unharmed', async () => {
  const [client, file] = [await admittedClient(), gated.newFile(data)];
  client.send({ id: 1, method: 'loadVolume', args: { path: file.name } });
  await file.halfway;
  client.send({ id: 1, method: 'ping' });
  expect((await client.next()).error.code).toBe('invalid-argument');
  file.proceed();
  expect(await client.next()).toMatchObject({ type: 'result', id: 1, result: { volume: 1 } });
});

test('a message past the announced size ends only its own connection, and the SDK never sends one', async () => {
  const client = await admittedClient();
  client.socket.on('error', () => undefined);
  client.socket.send(new Uint8Array(client.welcome.maxMessageBytes + 1));
  await client.closed;
  expect((await failureOf(server.scan('x'.repeat(client.welcome.maxMessageBytes)))).code).toBe('limit-exceeded');
  expect(await server.scan('demo:torso')).toHaveLength(1);
});

test('grey frames travel at a byte a pixel, large ones in pieces, and all arrive as they were drawn', async () => {
  const [raw, local] = [await admittedClient(), await connect(daemon.openChannel())];
  const { volume } = await raw.call('loadVolume', { path: 'demo:torso' });
  for (const [backColor, bytesPerPixel] of [
    [[0, 0, 0], 1],
    [[0, 0, 255], 4],
  ]) {
    const params = { renderType: 'mpr', backColor, ...sized(700, 501) };
    const { engine } = await raw.call('createRenderEngine', { params });
    await raw.call('setVolumeData', { engine, volume });
    const wire = await raw.call('render', { engine, request: {} });
    expect(wire.data.length).toBe(700 * 501 * bytesPerPixel);
    const rgba = wire.palette
      ? new Uint8Array(700 * 501 * 4).map((_, at) => wire.palette[wire.data[at >> 2] * 4 + (at & 3)])
      : wire.data;
    for (const client of [server, local]) {
      const context = await client.createRenderEngine(params);
      await context.setVolumeData(await client.loadVolume('demo:torso'));
      const frame = await context.render();
      expect(frame).not.toHaveProperty('palette');
      expect(Buffer.compare(frame.data, rgba)).toBe(0);
    }
  }
});

test('the pieces of a message are its msgpack, wherever the data stands in the result', () => {
  const bytes = new Uint8Array(2 ** 18).fill(7);
  const message = { type: 'result', id: 3, result: { data: bytes, width: 5, palette: undefined } };
  const { result, ...envelope } = decode(Buffer.concat(encodeInPieces(message)));
  expect(envelope).toEqual({ type: 'result', id: 3 });
  expect(result.width).toBe(5);
  expect(Buffer.compare(result.data, bytes)).toBe(0);
});

test('a client passes over the messages and parameters of a later release', async () => {
  const channel = daemon.openChannel();
  const later = (listener) => (bytes) => {
    const message = decode(bytes);
    if (message.result?.zoom) message.result.haze = 3;
    listener.onMessage(encode({ type: 'news' }));
    listener.onMessage(encode(message));
  };
  const client = await connect({
    ...channel,
    listen: (listener) => channel.listen({ ...listener, onMessage: later(listener) }),
  });
  const engine = await client.createRenderEngine({ zoom: 2 });
  await engine.setRenderParams(await engine.getRenderParams());
  expect((await engine.getRenderParams()).zoom).toBe(2);
});
