import { once } from 'node:events';
import { decode, encode } from '@msgpack/msgpack';
import { onTestFinished } from 'vitest';
import { WebSocket } from 'ws';

/** A client that speaks docs/protocol.md without the SDK. It is closed when the test ends. */
export async function openRawClient(url, { subprotocols = [], headers = {} } = {}) {
  const socket = new WebSocket(url, subprotocols, { headers });
  onTestFinished(() => socket.terminate());
  const [arrived, waiting] = [[], []];
  socket.on('message', (bytes) => (waiting.shift() ?? ((message) => arrived.push(message)))(decode(bytes)));
  const closed = new Promise((resolve) => socket.on('close', resolve));
  await once(socket, 'open');
  const next = async () => arrived.shift() ?? new Promise((resolve) => waiting.push(resolve));
  let lastId = 1000;
  async function call(method, args) {
    socket.send(encode({ id: ++lastId, method, args }));
    const { result, error } = await next();
    if (error) throw Object.assign(new Error(error.message), error);
    return result;
  }
  return { socket, closed, next, call, send: (message) => socket.send(encode(message)) };
}
