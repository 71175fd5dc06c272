import { fromErrorInfo, VoxcastError } from '../shared/errors.js';
import type { Welcome, WirePersistence } from '../shared/protocol/messages.js';
import type { StreamEvent } from '../shared/protocol/methods/streams.js';
import type { ArgsOf, MethodName, ResultOf } from '../shared/protocol/table.js';
import { Emitter } from './emitter.js';
import { nextRequestId, type CallOptions, type Link } from './link.js';
import { Journal, type Loss } from './restore/journal.js';
import { PendingCalls } from './restore/pending-calls.js';
import { comeBack, watchForSilence, type WayBack } from './restore/reconnect.js';

export type { CallOptions };

/** How long to try to come back, unless the app says. A script should soon learn that its daemon has gone. */
const PATIENCE_WITH_QUEUE_MS = 300_000;
const PATIENCE_WITHOUT_MS = 15_000;

/** What has become of a connection, as the `connection` event tells it. */
export type ConnectionStatus =
  | {
      /** The connection is back. */
      state: 'connected';
      /** What could not be restored. Everything else works as before. */
      lost: Loss[];
    }
  | {
      /** The SDK is trying to come back. */
      state: 'reconnecting';
      /** Why the connection was lost. */
      reason: VoxcastError;
    }
  | {
      /** The connection has ended for good. */
      state: 'closed';
      /** Why it ended. */
      reason: VoxcastError;
    };

/** Whether work is kept in the daemon's state folder. It is `failing` while the folder is full or cannot be written. */
export type Persistence =
  | {
      /** Work is being kept. */
      state: 'on';
    }
  | {
      /** Work is not kept, as on a daemon with no state folder. */
      state: 'off';
    }
  | {
      /** Recent work is only in the daemon's memory. */
      state: 'failing';
      /** Why the state folder cannot be written. */
      reason: VoxcastError;
    };

/** What `server.on` tells of. */
export interface ServerEvents {
  /** The connection was lost, restored or ended. */
  connection: ConnectionStatus;
  /** `server.persistence` has changed. */
  persistence: Persistence;
}

/** A queue, as its connection sees it. */
export interface Follower {
  onEvent(event: StreamEvent): void;
  onStatus(status: ConnectionStatus): void;
}

/** What the contexts call through. It replaces a lost link, and resumes the session or restores what was in it. */
export class Connection {
  /** Settles with the reason, once the connection has ended for good. */
  readonly closed: Promise<VoxcastError>;
  readonly journal = new Journal((handles) => void this.call('discardKept', { handles }).catch(() => undefined));
  readonly events = new Emitter<ServerEvents>(['connection', 'persistence']);
  status: ConnectionStatus = { state: 'connected', lost: [] };
  persistence: Persistence = { state: 'off' };
  /** How often the session had to be made anew. */
  restores = 0;
  /** How many calls and transfers are under way. */
  underWay = 0;
  private link!: Link;
  private readonly pending: PendingCalls;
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
    this.pending = new PendingCalls(link);
    this.use(link, []);
  }

  get welcome(): Welcome {
    return this.link.welcome;
  }

  /** Whether a call would be sent, now or once the link is back. */
  get takesCalls(): boolean {
    return this.status.state === 'connected' || this.hasSession;
  }

  /** Calls reach the daemon in the order that they were made. In a session, they wait out a lost link. */
  async call<Name extends MethodName>(
    method: Name,
    args: ArgsOf<Name>,
    options?: CallOptions,
  ): Promise<ResultOf<Name>> {
    for (const send of this.deferred) if (this.deferred.delete(send)) send();
    const id = nextRequestId();
    const entry = this.journal.begin(id, method, args);
    const { link, hasSession } = this;
    this.underWay++;
    try {
      // A stream ends with its link, and the queue asks again for its final frame.
      if (!hasSession || method === 'renderFinal') {
        const result = await link.call(method, args, options);
        entry.succeeded(result);
        return result;
      }
      const reply = await this.pending.exchange(
        { id, method, args, repeatable: entry.isRepeatable || undefined },
        options,
      );
      if (reply.type === 'error') throw fromErrorInfo(reply.error);
      entry.succeeded(reply.result, reply.kept);
      options?.onProgress?.(100);
      return reply.result;
    } catch (error) {
      entry.failed();
      throw error === link.ending && this.status.state !== 'connected' ? this.status.reason : error;
    } finally {
      this.underWay--;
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
      if (this.followers.size > 0 || this.status.state !== 'reconnecting') return;
      if (!this.hasSession || !this.journal.holdsWork) this.end(this.link.ending!);
    };
  }

  close(): void {
    this.end(new VoxcastError('disconnected', 'The connection was closed. Connect again.'), true);
  }

  private get hasSession(): boolean {
    return this.welcome.session !== undefined && !this.link.isEndFinal && !this.lifetime.signal.aborted;
  }

  private use(link: Link, lost: Loss[]): void {
    const { session, persistence = { state: 'off' } } = link.welcome;
    if (this.link && !session?.resumed) this.restores++;
    if (!session) this.pending.fail(this.link?.ending as VoxcastError);
    if (!session?.resumed && persistence.state === 'off') this.journal.forgetJobs();
    this.link = link;
    link.listener = {
      onStreamEvent: (engine, event) => this.followers.get(engine)?.onEvent(event),
      onPersistence: (changed) => this.setPersistence(changed),
      onEnd: (reason) => this.linkEnded(reason),
    };
    this.pending.resume(link, this.journal.jobRequests);
    this.setPersistence(persistence);
    // Losses are told even if the link has ended again: the next restore will not find them.
    if (!link.ending || lost.length > 0) this.setStatus({ state: 'connected', lost });
    if (link.ending) this.linkEnded(link.ending);
  }

  private linkEnded(cause: VoxcastError): void {
    const { wayBack, lifetime, journal, followers, pending } = this;
    if (lifetime.signal.aborted) return;
    const hasStake = this.hasSession && (!journal.isEmpty || this.underWay > 0);
    if (!wayBack || wayBack.reconnectTimeoutMs === 0 || (followers.size === 0 && !hasStake)) return this.end(cause);
    const reason = new VoxcastError('disconnected', `${cause.message} Reconnecting; try again once it is back.`);
    if (!this.hasSession) pending.fail(reason);
    this.setStatus({ state: 'reconnecting', reason });
    const patienceMs = (): number =>
      wayBack.reconnectTimeoutMs ?? (followers.size > 0 ? PATIENCE_WITH_QUEUE_MS : PATIENCE_WITHOUT_MS);
    comeBack(wayBack, { journal, sessionKey: this.welcome.session?.key, patienceMs, signal: lifetime.signal }).then(
      ({ link, lost }) => (lifetime.signal.aborted ? leave(link, cause) : this.use(link, lost)),
      (error: VoxcastError) => this.end(error),
    );
  }

  private end(reason: VoxcastError, isClosedByApp = false): void {
    if (this.lifetime.signal.aborted) return;
    this.lifetime.abort();
    if (isClosedByApp) leave(this.link, reason);
    this.link.end(reason);
    this.pending.fail(reason);
    this.setStatus({ state: 'closed', reason });
    this.announceEnd(reason);
  }

  private setStatus(status: ConnectionStatus): void {
    this.status = status;
    this.watch();
    // A follower may change the status again, as by closing; the rest are then told only of that.
    for (const follower of [...this.followers.values()]) if (this.status === status) follower.onStatus(status);
    if (this.status === status) this.events.emit('connection', status);
  }

  private setPersistence(told: WirePersistence): void {
    if (told.state !== 'failing' && told.state === this.persistence.state) return;
    this.persistence =
      told.state === 'failing' ? { state: 'failing', reason: fromErrorInfo(told.error) } : { state: told.state };
    this.events.emit('persistence', this.persistence);
  }

  private watch(): void {
    this.stopWatching?.();
    const { wayBack, followers, status } = this;
    const isNeeded = wayBack && followers.size > 0 && status.state === 'connected';
    this.stopWatching = isNeeded ? watchForSilence(this.link, wayBack.timeoutMs) : undefined;
  }
}

/** Ends a link so that the daemon does not wait for the client's return. */
function leave(link: Link, reason: VoxcastError): void {
  if (link.welcome.session) link.call('close', {}).catch(() => undefined);
  link.end(reason);
}
