// The form of every file of state: `VXST`, then frames, each of which is a length, a CRC-32 and that many bytes. The
// first frame is a msgpack header with the file's `kind` and `version`. The others are its body, as one run of bytes.
import { crc32 } from 'node:zlib';
import { decode, encode } from '@msgpack/msgpack';
import type { z } from 'zod';
import { VoxcastError } from '../../shared/errors.js';

const MAGIC = Buffer.from('VXST');
const VERSION = 1;
const FRAME_HEAD_BYTES = 8;
const BODY_FRAME_BYTES = 1 << 20;
const MAX_FRAME_BYTES = 16 << 20;

/** Bytes in pieces of any size. A piece stays unchanged once it has been given. */
export type Bytes = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

export const damaged = (kind: string): VoxcastError =>
  new VoxcastError('invalid-data', `The stored ${kind} cannot be read: the file is damaged or incomplete.`);

function framed(pieces: Uint8Array[]): Buffer {
  const frame = Buffer.concat([Buffer.alloc(FRAME_HEAD_BYTES), ...pieces]);
  frame.writeUInt32LE(frame.length - FRAME_HEAD_BYTES);
  frame.writeUInt32LE(crc32(frame.subarray(FRAME_HEAD_BYTES)), 4);
  return frame;
}

export async function* encodeContainer(kind: string, header: object, body: Bytes = []): AsyncGenerator<Uint8Array> {
  yield Buffer.concat([MAGIC, framed([encode({ kind, version: VERSION, ...header }, { ignoreUndefined: true })])]);
  let pieces: Uint8Array[] = [];
  let room = BODY_FRAME_BYTES;
  for await (let rest of body) {
    while (rest.length >= room) {
      yield framed([...pieces, rest.subarray(0, room)]);
      [rest, pieces, room] = [rest.subarray(room), [], BODY_FRAME_BYTES];
    }
    pieces.push(rest);
    room -= rest.length;
  }
  if (room < BODY_FRAME_BYTES) yield framed(pieces);
}

/** Fills its argument with the next bytes. */
export type Fill = (target: Uint8Array) => Promise<void>;

function filling(next: () => Promise<Uint8Array>): Fill {
  let rest: Uint8Array = new Uint8Array();
  return async (target) => {
    for (let filled = 0; filled < target.length;) {
      if (rest.length === 0) rest = await next();
      const piece = rest.subarray(0, target.length - filled);
      target.set(piece, filled);
      [filled, rest] = [filled + piece.length, rest.subarray(piece.length)];
    }
  };
}

function headerOf<Header>(kind: string, schema: z.ZodType<Header>, frame: Uint8Array): Header {
  let stated: { kind?: unknown; version?: number };
  try {
    stated = { ...(decode(frame, { maxArrayLength: frame.length, maxMapLength: frame.length }) as object) };
  } catch {
    throw damaged(kind);
  }
  if (stated.version! > VERSION) {
    throw new VoxcastError('unsupported-version', `The stored ${kind} comes from a later Voxcast. Upgrade the daemon.`);
  }
  const { success, data } = schema.safeParse(stated);
  if (!success || stated.kind !== kind || stated.version !== VERSION) throw damaged(kind);
  return data;
}

/** Hands `read` the checked header, and the way to the body. Bytes that are wrong or missing give `invalid-data`. */
export async function decodeContainer<Header, Result>(
  kind: string,
  schema: z.ZodType<Header>,
  bytes: Bytes,
  read: (header: Header, fill: Fill) => Result | Promise<Result>,
): Promise<Result> {
  const pieces = (async function* () {
    yield* bytes;
  })();
  const fill = filling(async () => (await pieces.next()).value ?? Promise.reject(damaged(kind)));
  const take = async (length: number): Promise<Buffer> => {
    const taken = Buffer.allocUnsafe(length);
    await fill(taken);
    return taken;
  };
  const nextFrame = async (): Promise<Uint8Array> => {
    const head = await take(FRAME_HEAD_BYTES);
    const length = head.readUInt32LE();
    const frame = length > 0 && length <= MAX_FRAME_BYTES ? await take(length) : undefined;
    if (!frame || crc32(frame) !== head.readUInt32LE(4)) throw damaged(kind);
    return frame;
  };
  try {
    if (!MAGIC.equals(await take(MAGIC.length))) throw damaged(kind);
    return await read(headerOf(kind, schema, await nextFrame()), filling(nextFrame));
  } finally {
    await pieces.return(undefined);
  }
}
