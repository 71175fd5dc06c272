import { fromErrorInfo, toErrorInfo, VoxcastError } from '../../../shared/errors.js';
import type { Channel } from '../../../shared/protocol/channel.js';
import {
  decodeMessage,
  PROTOCOL_VERSION,
  requestSchema,
  type Request,
  type ServerMessage,
} from '../../../shared/protocol/messages.js';
import { validate } from '../../../shared/validate.js';
import { Call, type Caller, type Services } from '../calls/call.js';
import { prepareCall } from '../calls/dispatcher.js';
import { Handles } from '../calls/handles.js';
import { explain } from '../monitoring/incidents.js';
import { Job } from '../calls/job.js';
import { pastLimit, RequestRate } from '../limits.js';
import { checkShape, leadingId } from '../transport/message-shape.js';
import { SendQueue } from '../transport/send-queue.js';
import type { TokenLifetime } from '../access/token-lifetime.js';
import { VERSION } from '../version.js';

/** These only ever lighten the load, so no limit refuses them. */
const RELIEVING = new Set(['release', 'cancel', 'cancelJob', 'acknowledge']);

/** Why a connection ended, as logs and metrics name it. */
export type Ending = 'left' | 'silent' | 'not-reading' | 'message-size' | 'expired' | 'shutdown';

/** One admitted connection. Requests start in the order that they arrive, and are answered as they end. */
export class Session implements Caller {
  readonly handles: Handles;
  readonly prepare = prepareCall;
  /** Called whenever a message has left. */
  onSent?: () => void;
  private readonly calls = new Map<number, Call>();
  private readonly sendQueue: SendQueue;
  private readonly rate: RequestRate;
  private closed = false;

  constructor(
    private readonly channel: Channel,
    readonly services: Services,
    private readonly lifetime: TokenLifetime,
    private readonly onEnd: (ending: Ending) => void,
  ) {
    const { limits } = services;
    this.handles = new Handles(limits);
    this.rate = new RequestRate(limits);
    this.sendQueue = new SendQueue(channel, services, () => this.onSent?.());
    channel.listen({ onMessage: (bytes) => this.receive(bytes), onClose: () => this.close('left') });
    lifetime.begin((error) => this.close('expired', error));
    const welcome = { protocol: PROTOCOL_VERSION, version: VERSION, maxMessageBytes: limits.messageBytes };
    this.send({ type: 'welcome', ...welcome, expiresInMs: lifetime.remainingMs });
  }

  /** Whether closing it now would lose a reply, or a job that has not been collected. */
  get isBusy(): boolean {
    const isOwed = ({ info }: Job): boolean => info.state === 'running' || info.state === 'done';
    return this.calls.size > 0 || this.sendQueue.unsentBytes > 0 || this.handles.all(Job).some(isOwed);
  }

  cancel(requestId: number): void {
    this.calls.get(requestId)?.cancel();
  }

  renew(token: string): Promise<number | undefined> {
    return this.lifetime.renew(token);
  }

  /** Stops all that the client started, and frees all that it held. It is told the `reason`, if there is one. */
  close(ending: Ending, reason?: VoxcastError): void {
    if (this.closed) return;
    this.closed = true;
    if (reason) this.sendQueue.send({ type: 'refusal', error: toErrorInfo(reason) });
    this.lifetime.end();
    for (const call of this.calls.values()) call.cancel();
    this.handles.releaseAll();
    this.channel.close();
    this.onEnd(ending);
  }

  send(message: ServerMessage, sent?: () => void): void {
    const { limits, log, metrics } = this.services;
    if (this.closed) return sent?.();
    if (message.type === 'stream') {
      const { event } = message;
      if (event.kind === 'frame') metrics.countFrame(event.frame);
      if (event.kind === 'failure') event.error = explain(fromErrorInfo(event.error), 'stream', log);
    }
    if (this.sendQueue.unsentBytes <= limits.unsentBytes) return this.sendQueue.send(message, sent);
    sent?.();
    // Not at once: the caller may be in the middle of changing what closing releases.
    const reason = pastLimit(limits, 'unsentBytes', 'Replies have piled up unread', 'Ask for fewer at a time');
    queueMicrotask(() => this.close('not-reading', reason));
  }

  private receive(bytes: Uint8Array): void {
    if (this.closed) return;
    let message: unknown;
    try {
      checkShape(bytes, this.services.limits);
      message = decodeMessage(bytes);
      const request = validate(requestSchema, message, 'The message is malformed');
      if (this.calls.has(request.id)) {
        throw new VoxcastError('invalid-argument', `Request ${request.id} is still under way. Use a new id.`);
      }
      void this.answer(request);
    } catch (failure) {
      const error = explain(failure, 'receive', this.services.log);
      const stated = (message as Partial<Request> | null | undefined)?.id;
      const id = error.code === 'limit-exceeded' ? leadingId(bytes) : requestSchema.shape.id.safeParse(stated).data;
      this.send({ type: 'error', id: id ?? null, error });
      this.services.metrics.countCall('', error.code, 0);
    }
  }

  private async answer({ id, method, args, progress }: Request): Promise<void> {
    const { limits, log, metrics } = this.services;
    const started = performance.now();
    const call = new Call(this, progress ? this.progressReporter(id) : undefined);
    let code = 'ok';
    try {
      if (!RELIEVING.has(method)) {
        this.rate.count();
        if (this.calls.size >= limits.calls)
          throw pastLimit(limits, 'calls', 'Too many calls are under way', 'Await some');
      }
      this.calls.set(id, call);
      const result = await this.prepare(method, args).run(call);
      this.calls.delete(id);
      this.send({ type: 'result', id, result }, () => call.replied());
      metrics.countFrame(result);
    } catch (failure) {
      const error = explain(failure, method, log);
      code = error.code;
      this.calls.delete(id);
      this.send({ type: 'error', id, error });
      call.replied();
    }
    metrics.countCall(method, code, performance.now() - started);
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
}
