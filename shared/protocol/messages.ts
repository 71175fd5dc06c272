import { decode, encode } from '@msgpack/msgpack';
import { z } from 'zod';
import { VoxcastError, type ErrorInfo } from '../errors.js';
import type { StreamEvent } from './methods/streams.js';

/** Raised only for a change that an older client could not follow. New methods and fields do not raise it. */
export const PROTOCOL_VERSION = 1;

export const requestSchema = z.strictObject({
  id: z.int().nonnegative(),
  method: z.string().max(64),
  args: z.unknown().optional(),
  /** Asks for `progress` messages. */
  progress: z.boolean().optional(),
});

export type Request = z.infer<typeof requestSchema>;

export interface Welcome {
  protocol: number;
  /** The release of the daemon. */
  version: string;
  maxMessageBytes: number;
  /** When the daemon will end the connection unless it is given a later token. Absent for one that does not expire. */
  expiresInMs?: number;
}

/** A client ignores a type that it does not know. */
export type ServerMessage =
  | ({ type: 'welcome' } & Welcome)
  /** The last message: in place of the welcome, or when the daemon ends the connection. */
  | { type: 'refusal'; error: ErrorInfo }
  | { type: 'progress'; id: number; progress: number }
  | { type: 'result'; id: number; result?: unknown }
  | { type: 'stream'; engine: number; event: StreamEvent }
  /** `id` is null where the request was too broken to have one. */
  | { type: 'error'; id: number | null; error: ErrorInfo };

export function encodeMessage(message: Request | ServerMessage): Uint8Array {
  return encode(message, { ignoreUndefined: true });
}

export function decodeMessage(bytes: Uint8Array): unknown {
  try {
    return decode(bytes, { maxArrayLength: bytes.length, maxMapLength: bytes.length });
  } catch {
    throw malformedMessage();
  }
}

export function malformedMessage(): VoxcastError {
  return new VoxcastError('invalid-argument', 'The message is malformed. Send one msgpack map in each binary message.');
}
