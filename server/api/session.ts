import { toErrorInfo, VoxcastError } from '../../shared/errors.js';
import type { Channel } from '../../shared/protocol/channel.js';
import {
  decodeMessage,
  encodeMessage,
  PROTOCOL_VERSION,
  requestSchema,
  type Request,
  type ServerMessage,
} from '../../shared/protocol/messages.js';
import { validate } from '../../shared/validate.js';
import { Call, type Caller, type Services } from './call.js';
import { prepareCall } from './dispatcher.js';
import { Handles } from './handles.js';
import { encodeInPieces } from './pieces.js';
import { VERSION } from './version.js';

export const MAX_MESSAGE_BYTES = 16 * 2 ** 20;

/** One admitted connection. Requests start in the order that they arrive, and are answered as they end. */
export class Session implements Caller {
  readonly handles = new Handles();
  readonly prepare = prepareCall;
  private readonly calls = new Map<number, Call>();
  private closed = false;

  constructor(
    private readonly channel: Channel,
    readonly services: Services,
    private readonly onEnd: () => void,
  ) {
    channel.listen({ onMessage: (bytes) => this.receive(bytes), onClose: () => this.close() });
    this.send({ type: 'welcome', protocol: PROTOCOL_VERSION, version: VERSION, maxMessageBytes: MAX_MESSAGE_BYTES });
  }

  cancel(requestId: number): void {
    this.calls.get(requestId)?.cancel();
  }

  /** Stops all that the client started, and frees all that it held. */
  close(): void {
    if (this.closed) return;
    this.closed = true;
    for (const call of this.calls.values()) call.cancel();
    this.handles.releaseAll();
    this.channel.close();
    this.onEnd();
  }

  private receive(bytes: Uint8Array): void {
    if (this.closed) return;
    let message: unknown;
    try {
      message = decodeMessage(bytes);
      const request = validate(requestSchema, message, 'The message is malformed');
      if (this.calls.has(request.id)) {
        throw new VoxcastError('invalid-argument', `Request ${request.id} is still under way. Use a new id.`);
      }
      void this.answer(request);
    } catch (error) {
      const id = requestSchema.shape.id.safeParse((message as Partial<Request> | null | undefined)?.id).data;
      this.send({ type: 'error', id: id ?? null, error: toErrorInfo(error) });
    }
  }

  private async answer({ id, method, args, progress }: Request): Promise<void> {
    const call = new Call(this, progress ? this.progressReporter(id) : undefined);
    this.calls.set(id, call);
    try {
      const result = await this.prepare(method, args).run(call);
      this.send({ type: 'result', id, result }, () => call.replied());
    } catch (error) {
      const info = toErrorInfo(error);
      if (info.code === 'internal') this.services.log.error({ err: error, method }, 'A call failed');
      this.send({ type: 'error', id, error: info });
      call.replied();
    } finally {
      this.calls.delete(id);
    }
  }

  private progressReporter(id: number): (fraction: number) => void {
    let told = -1;
    return (fraction) => {
      const progress = Math.min(Math.floor(fraction * 100), 99);
      if (progress <= told || !this.calls.has(id)) return;
      told = progress;
      this.send({ type: 'progress', id, progress });
    };
  }

  send(message: ServerMessage, sent?: () => void): void {
    if (this.closed) return sent?.();
    const pieces = this.channel.sendPieces && encodeInPieces(message);
    if (pieces) this.channel.sendPieces?.(...pieces, sent);
    else this.channel.send(encodeMessage(message), sent);
  }
}
