import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { VoxcastError } from '../../../shared/errors.js';
import type { Channel } from '../../../shared/protocol/channel.js';
import { nameFor } from '../../state/folder.js';
import { SessionStore } from '../../state/session-store.js';
import type { Access } from '../access/access.js';
import { rightsOf, TokenLifetime } from '../access/token-lifetime.js';
import type { Grant } from '../access/tokens.js';
import type { Services } from '../calls/call.js';
import { pastLimit, RequestRate } from '../limits.js';
import { servicesFor, shareOf } from '../services.js';
import { Absences } from './absences.js';
import { HttpSession } from './http-session.js';
import { PersistenceStatus } from './persistence-status.js';
import { Session, type SessionHost } from './session.js';

const DRAIN_POLL_MS = 25;

const shuttingDown = (): VoxcastError => new VoxcastError('disconnected', 'The daemon is shutting down.');

const randomText = (): string => randomBytes(24).toString('base64url');

/** A secret finds its session only together with the same rights. */
const nameOf = (secret: string, grant: Grant): string => nameFor(JSON.stringify([secret, rightsOf(grant)]));

/** All who are being served: connections, sessions whose clients are absent, and HTTP requests for a picture. */
export class Clients {
  /** False from the start of a drain. */
  isReady = true;
  readonly persistence: PersistenceStatus;
  private readonly sessions = new Set<Session>();
  private readonly absences: Absences;
  private readonly httpSessions = new Set<HttpSession>();
  /** HTTP requests count as one client, so that a page of thumbnails does not outvote a drag. */
  private readonly http: { share: Services; rate: RequestRate };
  /** The last writes of sessions that have closed. */
  private readonly storing = new Set<Promise<void>>();
  private lastNumber = 0;

  constructor(
    private readonly services: Services,
    private readonly access: Access,
    resumeSeconds: number,
  ) {
    const { budget, limits, metrics } = services;
    this.http = { share: shareOf(services), rate: new RequestRate(limits) };
    this.absences = new Absences(resumeSeconds, limits.connections);
    this.persistence = new PersistenceStatus(services, this.sessions);
    budget.absentClients = {
      giveWay: () => this.absences.giveWay([...this.sessions]),
      freeingMs: () => this.absences.freeingUntil - performance.now(),
    };
    metrics.watch('voxcast_connections', 'Open connections', () => this.connected.length);
    metrics.watch('voxcast_absent_sessions', 'Sessions that wait for their clients', () => this.absences.count);
  }

  /** Throws unless one more connection can be taken. One that replaces another needs no room. */
  checkRoom(grant: Grant, key?: string): void {
    const { limits } = this.services;
    if (!this.isReady) throw shuttingDown();
    if (this.connected.length < limits.connections || (key && this.find(grant, key)?.isConnected)) return;
    throw pastLimit(limits, 'connections', 'The daemon has no room for another connection', 'Try again later');
  }

  /**
   * The session for a client that can come back. Its key is a secret, which names its work in the state folder, and a
   * second part that names one session in memory. So it gets that session, or a new one with its work, or an empty one.
   */
  async sessionFor(grant: Grant, key: string): Promise<Session> {
    const { state } = this.services;
    const known = this.find(grant, key);
    if (known?.resumption!.key === key && !(await known.store?.isTakenOver().catch(() => false)) && !known.isClosed) {
      return known;
    }
    known?.close('replaced');
    const [secret = ''] = key.split('.');
    const generation = state && secret && (await SessionStore.takeOver(state, nameOf(secret, grant)).catch(() => 0));
    this.find(grant, key)?.close('replaced');
    const session = generation ? this.open(grant, secret, generation) : this.open(grant, randomText());
    this.absences.begin(session);
    return session;
  }

  serve(channel: Channel, grant: Grant, address?: string, session = this.open(grant)): Session {
    if (session.isClosed) {
      channel.close();
      return session;
    }
    session.connect(channel, new TokenLifetime(grant, this.access), this.persistence.tell(session));
    this.absences.end(session);
    session.services.log.info({ address, subject: grant.subject }, 'Connected');
    if (!this.isReady) session.close('shutdown', shuttingDown());
    return session;
  }

  /** The caller closes it once the response has gone. */
  serveRequest(grant: Grant): HttpSession {
    const { limits } = this.services;
    if (!this.isReady) throw shuttingDown();
    this.http.rate.count();
    if (this.httpSessions.size >= limits.httpRenders) {
      throw pastLimit(limits, 'httpRenders', 'Too many pictures are being made', 'Try again later');
    }
    const session: HttpSession = new HttpSession(servicesFor(this.http.share, grant), () =>
      this.httpSessions.delete(session),
    );
    this.httpSessions.add(session);
    return session;
  }

  /** Takes nobody new, and lets each client go as soon as nothing of its own is under way. */
  async drain(seconds: number): Promise<void> {
    const deadline = performance.now() + 1000 * seconds;
    const dismissIfIdle = (session: Session): void => {
      if (!session.isBusy || !session.isConnected) session.close('shutdown', shuttingDown());
    };
    this.isReady = false;
    // A client that sends its next call at once is idle for too short a time to be found so by looking.
    for (const session of this.sessions) session.onSent = () => queueMicrotask(() => dismissIfIdle(session));
    while (this.sessions.size + this.httpSessions.size > 0 && performance.now() < deadline) {
      this.sessions.forEach(dismissIfIdle);
      await sleep(DRAIN_POLL_MS);
    }
  }

  /** Drops every client at once, and resolves when nothing more is written to the state folder. */
  async close(): Promise<void> {
    this.isReady = false;
    for (const session of this.sessions) session.close('shutdown', shuttingDown());
    for (const session of this.httpSessions) session.close();
    await Promise.all([this.persistence.close(), ...this.storing]);
  }

  private get connected(): Session[] {
    return [...this.sessions].filter(({ isConnected }) => isConnected);
  }

  private find(grant: Grant, key: string): Session | undefined {
    const name = nameOf(key.split('.')[0]!, grant);
    return [...this.sessions].find(({ resumption }) => resumption?.name === name);
  }

  /** Without a secret, the session ends with its connection. */
  private open(grant: Grant, secret?: string, generation?: number): Session {
    const { metrics, state } = this.services;
    const log = this.services.log.child({ connection: ++this.lastNumber });
    const services = { ...servicesFor(shareOf(this.services), grant), log };
    const host: SessionHost = {
      onDisconnect: (cause, seconds) => {
        metrics.disconnects.inc({ cause });
        log.info({ cause, seconds }, 'Disconnected');
        if (!session.isClosed && cause !== 'replaced') this.absences.begin(session);
      },
      onClose: (stored) => {
        this.sessions.delete(session);
        this.absences.end(session);
        if (stored) this.storing.add(stored);
        void stored?.then(() => this.storing.delete(stored));
      },
    };
    const name = secret && nameOf(secret, grant);
    const store = name && state ? new SessionStore(state, services, name, generation) : undefined;
    const session = new Session(services, host, name ? { name, key: `${secret}.${randomText()}`, store } : undefined);
    if (store) {
      store.onChange = () => this.persistence.update(session);
      store.onWritten = (seconds) => metrics.stateWrites.observe(seconds);
    }
    this.sessions.add(session);
    return session;
  }
}
