import { VoxcastError } from '../shared/errors.js';
import type { Welcome } from '../shared/protocol/messages.js';
import type { StreamEvent } from '../shared/protocol/methods/streams.js';
import type { ArgsOf, MethodName, ResultOf } from '../shared/protocol/table.js';
import type { CallOptions, Link } from './link.js';
import { Journal, type Loss } from './restore/journal.js';
import { comeBack, watchForSilence, type WayBack } from './restore/reconnect.js';

export type { CallOptions };

export type ConnectionStatus =
  /** `lost` is what could not be restored. Everything else works as before. */
  | { state: 'connected'; lost: Loss[] }
  | { state: 'reconnecting'; reason: VoxcastError }
  | { state: 'closed'; reason: VoxcastError };

/** A queue, as its connection sees it. */
export interface Follower {
  onEvent(event: StreamEvent): void;
  onStatus(status: ConnectionStatus): void;
}

/** What the contexts call through. While a queue follows it, it replaces a lost link and restores what was on it. */
export class Connection {
  /** Settles with the reason, once the connection has ended for good. */
  readonly closed: Promise<VoxcastError>;
  readonly journal = new Journal();
  status: ConnectionStatus = { state: 'connected', lost: [] };
  private link!: Link;
  private readonly followers = new Map<number, Follower>();
  private readonly deferred = new Set<() => void>();
  private readonly lifetime = new AbortController();
  private stopWatching?: () => void;
  private announceEnd!: (reason: VoxcastError) => void;

  constructor(
    link: Link,
    private readonly wayBack?: WayBack,
  ) {
    this.closed = new Promise((resolve) => (this.announceEnd = resolve));
    this.use(link, []);
  }

  get welcome(): Welcome {
    return this.link.welcome;
  }

  /** The request is sent before this returns, so calls reach the daemon in the order that they were made. */
  async call<Name extends MethodName>(
    method: Name,
    args: ArgsOf<Name>,
    options?: CallOptions,
  ): Promise<ResultOf<Name>> {
    for (const send of this.deferred) if (this.deferred.delete(send)) send();
    const entry = this.journal.begin(method, args);
    try {
      const result = await this.link.call(method, args, options);
      entry?.succeeded(result);
      return result;
    } catch (error) {
      entry?.failed();
      throw error === this.link.ending && this.status.state !== 'connected' ? this.status.reason : error;
    }
  }

  /** For a change that is being held back: it must not be overtaken. */
  beforeNextCall(send: () => void): void {
    this.deferred.add(send);
  }

  /** Passes on what is streamed about an engine. Returns the way to stop. */
  follow(engine: number, follower: Follower): () => void {
    this.followers.set(engine, follower);
    this.watch();
    return () => {
      this.followers.delete(engine);
      this.watch();
      if (this.followers.size === 0 && this.status.state === 'reconnecting') this.end(this.link.ending!);
    };
  }

  close(): void {
    this.end(new VoxcastError('disconnected', 'The connection was closed. Connect again.'));
  }

  private use(link: Link, lost: Loss[]): void {
    this.link = link;
    link.listener = {
      onStreamEvent: (engine, event) => this.followers.get(engine)?.onEvent(event),
      onEnd: (reason) => this.linkEnded(reason),
    };
    if (link.ending) this.linkEnded(link.ending);
    else this.setStatus({ state: 'connected', lost });
  }

  private linkEnded(cause: VoxcastError): void {
    const { wayBack, lifetime } = this;
    if (lifetime.signal.aborted) return;
    if (!wayBack?.reconnectTimeoutMs || this.followers.size === 0) return this.end(cause);
    const reason = new VoxcastError('disconnected', `${cause.message} Reconnecting; try again once it is back.`);
    this.setStatus({ state: 'reconnecting', reason });
    comeBack(wayBack, this.journal, lifetime.signal).then(
      ({ link, lost }) => (lifetime.signal.aborted ? link.end(cause) : this.use(link, lost)),
      (error: VoxcastError) => this.end(error),
    );
  }

  private end(reason: VoxcastError): void {
    if (this.lifetime.signal.aborted) return;
    this.lifetime.abort();
    this.link.end(reason);
    this.setStatus({ state: 'closed', reason });
    this.announceEnd(reason);
  }

  private setStatus(status: ConnectionStatus): void {
    this.status = status;
    this.watch();
    // A follower may change the status again, as by closing; the rest are then told only of that.
    for (const follower of [...this.followers.values()]) if (this.status === status) follower.onStatus(status);
  }

  private watch(): void {
    this.stopWatching?.();
    const { wayBack, followers, status } = this;
    const isNeeded = wayBack && followers.size > 0 && status.state === 'connected';
    this.stopWatching = isNeeded ? watchForSilence(this.link, wayBack.timeoutMs) : undefined;
  }
}
