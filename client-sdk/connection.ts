import { cancellation, fromErrorInfo, toErrorInfo, VoxcastError } from '../shared/errors.js';
import type { Channel } from '../shared/protocol/channel.js';
import {
  decodeMessage,
  encodeMessage,
  type Request,
  type ServerMessage,
  type Welcome,
} from '../shared/protocol/messages.js';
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

/** Matches the daemon's replies to requests, over any channel. */
export class Connection {
  /** Settles with the reason, once the connection has ended. */
  readonly closed: Promise<VoxcastError>;
  welcome!: Welcome;
  private readonly pending = new Map<number, Pending>();
  private lastId = 0;
  private ending?: VoxcastError;
  private announceEnd!: (reason: VoxcastError) => void;

  private constructor(
    private readonly channel: Channel,
    private readonly greeting: Pending<Connection>,
  ) {
    this.closed = new Promise((resolve) => (this.announceEnd = resolve));
    channel.listen({
      onMessage: (bytes) => this.receive(bytes),
      onClose: (reason) =>
        this.end(new VoxcastError('disconnected', `There is no connection to the daemon: ${reason}.`)),
    });
  }

  /** Resolves when the daemon has admitted the client. */
  static open(channel: Channel, timeoutMs: number): Promise<Connection> {
    let timer: ReturnType<typeof setTimeout>;
    return new Promise<Connection>((resolve, reject) => {
      const connection = new Connection(channel, { resolve, reject });
      const silence = new VoxcastError('disconnected', `The daemon did not answer within ${timeoutMs} ms.`);
      timer = setTimeout(() => connection.end(silence), timeoutMs);
    }).finally(() => clearTimeout(timer));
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
    const id = ++this.lastId;
    this.send({ id, method, args, progress: onProgress && true });
    const cancel = (): void => void this.call('cancel', { id }).catch(() => undefined);
    signal?.addEventListener('abort', cancel);
    try {
      const result = await new Promise((resolve, reject) => this.pending.set(id, { resolve, reject, onProgress }));
      onProgress?.(100);
      return result;
    } finally {
      this.pending.delete(id);
      signal?.removeEventListener('abort', cancel);
    }
  }

  close(): void {
    this.end(new VoxcastError('disconnected', 'The connection was closed. Connect again.'));
  }

  private send(request: Request): void {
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
    this.channel.send(bytes);
  }

  private receive(bytes: Uint8Array): void {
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
      case 'refusal':
        return this.end(fromErrorInfo(message.error));
      case 'progress':
        return this.pending.get(message.id)?.onProgress?.(message.progress);
      case 'result':
        return this.pending.get(message.id)?.resolve(message.result);
      case 'error':
        return this.pending.get(message.id ?? NaN)?.reject(fromErrorInfo(message.error));
    }
  }

  private end(reason: VoxcastError): void {
    if (this.ending) return;
    this.ending = reason;
    this.channel.close();
    for (const waiting of [this.greeting, ...this.pending.values()]) waiting.reject(reason);
    this.announceEnd(reason);
  }
}
