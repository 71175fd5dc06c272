import type { Channel } from '../../../shared/protocol/channel.js';
import { encodeMessage, type ServerMessage } from '../../../shared/protocol/messages.js';
import type { Services } from '../calls/call.js';
import { encodeInPieces } from './pieces.js';

/** About what a queued message costs beside its bytes. */
const OVERHEAD_BYTES = 512;
/** With this share of `unsentBytes` waiting, nothing more is drawn for the client until it has caught up. */
const PAUSING_SHARE = 1 / 8;

/** Sends messages, and counts what the client has not yet taken. */
export class SendQueue {
  unsentBytes = 0;
  /** The present connection. Nothing may be sent without one. */
  channel?: Channel;
  private resume?: () => void;

  constructor(
    private readonly services: Pick<Services, 'pool' | 'limits'>,
    private readonly onSent: () => void,
  ) {}

  send(message: ServerMessage, sent?: () => void): void {
    const channel = this.channel!;
    const pieces = channel.sendPieces && encodeInPieces(message);
    const [head, tail] = pieces ?? [encodeMessage(message)];
    // An encoded message keeps the whole of the encoder's buffer alive.
    const bytes = OVERHEAD_BYTES + head.buffer.byteLength + (tail?.length ?? 0);
    const done = (): void => {
      this.count(-bytes);
      sent?.();
      this.onSent();
    };
    this.count(bytes);
    if (tail) channel.sendPieces!(head, tail, done);
    else channel.send(head, done);
  }

  /** A channel calls back for every message, also when it closes. So a pause always ends. */
  private count(bytes: number): void {
    const { pool, limits } = this.services;
    this.unsentBytes += bytes;
    if (this.unsentBytes > PAUSING_SHARE * limits.unsentBytes) {
      pool.pause ??= new Promise((resolve) => (this.resume = resolve));
    } else if (pool.pause) {
      pool.pause = undefined;
      this.resume?.();
    }
  }
}
