import { encodeMessage, type ServerMessage } from '../../../shared/protocol/messages.js';

/** Below this, copying the bytes costs less than sending them apart. */
const LARGE_BYTES = 2 ** 18;
/** In msgpack, an empty byte string takes two bytes, and a long one starts with this and its length. */
const EMPTY_BIN_BYTES = 2;
const BIN_32 = 0xc6;

/**
 * The encoding of a result that ends in a large `data`, as a head and that very data. Copying an uncompressed frame
 * into the message would take longer than drawing a slice.
 */
export function encodeInPieces(message: ServerMessage): [head: Uint8Array, tail: Uint8Array] | undefined {
  if (message.type !== 'result') return undefined;
  const data = (message.result as { data?: unknown } | null | undefined)?.data;
  if (!(data instanceof Uint8Array) || data.length < LARGE_BYTES) return undefined;
  const others = Object.entries(message.result as object).filter(([field]) => field !== 'data');
  const result = { ...Object.fromEntries(others), data: new Uint8Array(0) };
  const encoded = encodeMessage({ type: 'result', id: message.id, result }).subarray(0, -EMPTY_BIN_BYTES);
  const head = Buffer.concat([encoded, Buffer.of(BIN_32, 0, 0, 0, 0)]);
  head.writeUInt32BE(data.length, encoded.length + 1);
  return [head, data];
}
