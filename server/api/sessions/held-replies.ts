import { toErrorInfo, VoxcastError } from '../../../shared/errors.js';
import { encodeMessage, type Reply } from '../../../shared/protocol/messages.js';

/** About what a held reply costs beside its bytes. */
const OVERHEAD_BYTES = 256;

const lostFrame = toErrorInfo(new VoxcastError('disconnected', 'The frame was lost with the link. Start another.'));

/** What to answer if the request comes again. Nothing where it is better run again. */
function toHold(method: string, reply: Reply): Reply | undefined {
  // A stream ends with its link.
  if (method === 'openStream') return undefined;
  // Frames and exports are large, borrow their buffers, and can be made again.
  const data = reply.type === 'result' && (reply.result as { data?: unknown } | null | undefined)?.data;
  if (!(data instanceof Uint8Array)) return reply;
  return method === 'renderStreamed' ? { type: 'error', id: reply.id, error: lostFrame } : undefined;
}

/** Replies that the client has not yet said it has. A request that it sends again gets its reply, and is not run twice. */
export class HeldReplies {
  bytes = 0;
  private readonly held = new Map<number, Uint8Array>();

  hold(id: number, method: string, reply: Reply): void {
    const message = toHold(method, reply);
    if (!message) return;
    // A copy, since an encoded message keeps the whole of the encoder's buffer alive.
    const encoded = encodeMessage(message).slice();
    this.held.set(id, encoded);
    this.bytes += OVERHEAD_BYTES + encoded.length;
  }

  get(id: number): Uint8Array | undefined {
    return this.held.get(id);
  }

  forget(ids: number[]): void {
    for (const id of ids) {
      const encoded = this.held.get(id);
      if (encoded) this.bytes -= OVERHEAD_BYTES + encoded.length;
      this.held.delete(id);
    }
  }
}
