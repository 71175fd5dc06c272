import { cancellation, fromErrorInfo, toErrorInfo, VoxcastError } from '../shared/errors.js';
import type { Channel } from '../shared/protocol/channel.js';
import {
  decodeMessage,
  encodeMessage,
  type Reply,
  type Request,
  type ServerMessage,
  type Welcome,
  type WirePersistence,
} from '../shared/protocol/messages.js';
import type { StreamEvent } from '../shared/protocol/methods/streams.js';
import type { ArgsOf, MethodName, ResultOf } from '../shared/protocol/table.js';

/** What every long call takes. */
export interface CallOptions {
  /** Told the progress, rising from 0 to 100. */
  onProgress?: (progress: number) => void;
  /** Cancels the call, which then fails with `cancelled`. */
  signal?: AbortSignal;
}

interface Pending<Result = unknown> {
  resolve(result: Result): void;
  reject(error: VoxcastError): void;
  onProgress?: CallOptions['onProgress'];
}

export interface LinkListener {
  onStreamEvent(engine: number, event: StreamEvent): void;
  onPersistence(persistence: WirePersistence): void;
  onEnd(reason: VoxcastError): void;
}

let lastId = 0;

/** Ids only ever rise, so that a request keeps its own when it is sent again over another link. */
export const nextRequestId = (): number => ++lastId;

/** One connection to the daemon, over any channel: matches replies to requests, and acknowledges what is streamed. */
export class Link {
  welcome!: Welcome;
  listener?: LinkListener;
  /** Why it has ended, once it has. */
  ending?: VoxcastError;
  /** Whether the daemon has said that unanswered requests are not to be sent again. */
  isEndFinal = false;
  /** When the last message came, by `performance.now()`. */
  heardAt = performance.now();
  /** The timer of the token's next renewal. */
  renewal?: ReturnType<typeof setTimeout>;
  private readonly pending = new Map<number, Pending<Reply>>();
  private markedAt = 0;

  private constructor(
    private readonly channel: Channel,
    private readonly greeting: Pending<Link>,
  ) {
    channel.listen({
      onMessage: (bytes) => this.receive(bytes),
      onClose: (reason) =>
        this.end(new VoxcastError('disconnected', `There is no connection to the daemon: ${reason}.`)),
    });
  }

  /** Resolves when the daemon has admitted the client. */
  static open(channel: Channel, timeoutMs: number, signal?: AbortSignal): Promise<Link> {
    let timer: ReturnType<typeof setTimeout>;
    let giveUp: () => void;
    return new Promise<Link>((resolve, reject) => {
      const link = new Link(channel, { resolve, reject });
      giveUp = () => link.end(new VoxcastError('disconnected', `The daemon did not answer within ${timeoutMs} ms.`));
      timer = setTimeout(giveUp, signal?.aborted ? 0 : timeoutMs);
      signal?.addEventListener('abort', giveUp);
    }).finally(() => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', giveUp);
    });
  }

  /** The request is sent before this returns, so calls reach the daemon in the order that they were made. */
  async call<Name extends MethodName>(
    method: Name,
    args: ArgsOf<Name>,
    options: CallOptions = {},
  ): Promise<ResultOf<Name>> {
    const { onProgress, signal } = options;
    if (this.ending) throw this.ending;
    if (signal?.aborted) throw cancellation();
    const id = nextRequestId();
    const request = this.encode({ id, method, args, progress: onProgress && true });
    const replied = new Promise<Reply>((resolve, reject) => this.send(id, request, { resolve, reject, onProgress }));
    const cancel = (): void => void this.call('cancel', { id }).catch(() => undefined);
    signal?.addEventListener('abort', cancel);
    try {
      const reply = await replied;
      if (reply.type === 'error') throw fromErrorInfo(reply.error);
      onProgress?.(100);
      return reply.result;
    } finally {
      signal?.removeEventListener('abort', cancel);
    }
  }

  /** Sends an encoded request over a link that is up. `reject` is called only if it ends before the reply. */
  send(id: number, request: Uint8Array, waiting: Pending<Reply>): void {
    this.pending.set(id, waiting);
    this.channel.send(request);
  }

  end(reason: VoxcastError): void {
    if (this.ending) return;
    this.ending = reason;
    clearTimeout(this.renewal);
    this.channel.close();
    for (const waiting of [this.greeting, ...this.pending.values()]) waiting.reject(reason);
    this.listener?.onEnd(reason);
  }

  /** Throws for a request that the daemon could not take. */
  encode(request: Request): Uint8Array {
    let bytes: Uint8Array;
    try {
      bytes = encodeMessage(request);
    } catch (error) {
      throw new VoxcastError('invalid-argument', `${request.method} takes plain data: ${toErrorInfo(error).message}`);
    }
    const limit = this.welcome.maxMessageBytes;
    if (bytes.length > limit) {
      const message = `${request.method} would send ${bytes.length} bytes, and the limit is ${limit}. Send less at a time.`;
      throw new VoxcastError('limit-exceeded', message);
    }
    return bytes;
  }

  private receive(bytes: Uint8Array): void {
    if (this.ending) return;
    this.heardAt = performance.now();
    let message: ServerMessage;
    try {
      message = { ...(decodeMessage(bytes) as ServerMessage) };
    } catch {
      return this.end(new VoxcastError('disconnected', 'What answers at this address is no Voxcast daemon.'));
    }
    switch (message.type) {
      case 'welcome':
        this.welcome = message;
        return this.greeting.resolve(this);
      case 'persistence':
        this.welcome.persistence = message.persistence;
        return this.listener?.onPersistence(message.persistence);
      case 'refusal':
        this.isEndFinal = message.final === true;
        return this.end(fromErrorInfo(message.error));
      case 'progress':
        return this.pending.get(message.id)?.onProgress?.(message.progress);
      case 'stream':
        return this.receiveStreamEvent(message.engine, message.event);
      case 'result':
      case 'error':
        this.pending.get(message.id ?? NaN)?.resolve(message);
        this.pending.delete(message.id ?? NaN);
    }
  }

  private receiveStreamEvent(engine: number, event: StreamEvent): void {
    if (event.kind === 'mark') this.markedAt = this.heardAt;
    if ('packet' in event) {
      const transferMs = this.heardAt - this.markedAt;
      this.call('acknowledge', { packet: event.packet, transferMs }).catch(() => undefined);
    }
    this.listener?.onStreamEvent(engine, event);
  }
}
