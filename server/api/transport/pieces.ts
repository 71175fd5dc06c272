import { setImmediate } from 'node:timers/promises';
import { encode } from '@msgpack/msgpack';
import { encodeMessage, type ServerMessage } from '../../../shared/protocol/messages.js';

/** Below this, copying the bytes costs less than sending them apart. */
const LARGE_BYTES = 2 ** 18;
/** In msgpack, an empty byte string takes two bytes, and a long one starts with this and its length. */
const EMPTY_BIN_BYTES = 2;
const BIN_32 = 0xc6;
/** A list of 16 to 65,535 items starts with three bytes, and one of any length may start with this and its length. */
const ARRAY_16_BYTES = 3;
const ARRAY_32 = 0xdd;
const NIL_BYTES = 1;
const ITEMS_BETWEEN_PAUSES = 2000;

const encodedAhead = new WeakMap<object, Uint8Array>();

/** Encodes a long list, which a handler then returns unchanged, in steps. In one go it would hold up the event loop. */
export async function encodeAhead<Item>(list: Item[]): Promise<Item[]> {
  if (list.length <= ITEMS_BETWEEN_PAUSES) return list;
  const parts: Uint8Array[] = [Buffer.of(ARRAY_32, 0, 0, 0, 0)];
  (parts[0] as Buffer).writeUInt32BE(list.length, 1);
  for (let first = 0; first < list.length; first += ITEMS_BETWEEN_PAUSES) {
    const items = list.slice(first, first + ITEMS_BETWEEN_PAUSES);
    parts.push(encode(items, { ignoreUndefined: true }).subarray(items.length < 16 ? 1 : ARRAY_16_BYTES));
    await setImmediate();
  }
  encodedAhead.set(list, Buffer.concat(parts));
  return list;
}

/**
 * The encoding of a result that ends in a large `data`, as a head and that very data. Copying an uncompressed frame
 * into the message would take longer than drawing a slice.
 */
export function encodeInPieces(message: ServerMessage): [head: Uint8Array, tail: Uint8Array] | undefined {
  if (message.type !== 'result') return undefined;
  const list = Array.isArray(message.result) && encodedAhead.get(message.result);
  if (list) return [encodeMessage({ type: 'result', id: message.id, result: null }).subarray(0, -NIL_BYTES), list];
  const data = (message.result as { data?: unknown } | null | undefined)?.data;
  if (!(data instanceof Uint8Array) || data.length < LARGE_BYTES) return undefined;
  const others = Object.entries(message.result as object).filter(([field]) => field !== 'data');
  const result = { ...Object.fromEntries(others), data: new Uint8Array(0) };
  const encoded = encodeMessage({ type: 'result', id: message.id, result }).subarray(0, -EMPTY_BIN_BYTES);
  const head = Buffer.concat([encoded, Buffer.of(BIN_32, 0, 0, 0, 0)]);
  head.writeUInt32BE(data.length, encoded.length + 1);
  return [head, data];
}
