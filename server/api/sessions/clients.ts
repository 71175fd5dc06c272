import { setTimeout as sleep } from 'node:timers/promises';
import { VoxcastError } from '../../../shared/errors.js';
import type { Channel } from '../../../shared/protocol/channel.js';
import type { Access } from '../access/access.js';
import type { Services } from '../calls/call.js';
import { pastLimit, RequestRate } from '../limits.js';
import { servicesFor, shareOf } from '../services.js';
import { Session } from './session.js';
import { TokenLifetime } from '../access/token-lifetime.js';
import type { Grant } from '../access/tokens.js';
import { HttpSession } from './http-session.js';

const DRAIN_POLL_MS = 25;

const shuttingDown = (): VoxcastError => new VoxcastError('disconnected', 'The daemon is shutting down.');

/** All who are being served: connections, and HTTP requests for a picture. */
export class Clients {
  /** False from the start of a drain. */
  isReady = true;
  private readonly sessions = new Set<Session>();
  private readonly httpSessions = new Set<HttpSession>();
  /** HTTP requests count as one client, so that a page of thumbnails does not outvote a drag. */
  private readonly http: { share: Services; rate: RequestRate };
  private lastNumber = 0;

  constructor(
    private readonly services: Services,
    private readonly access: Access,
  ) {
    this.http = { share: shareOf(services), rate: new RequestRate(services.limits) };
    services.metrics.watch('voxcast_connections', 'Open connections', () => this.sessions.size);
  }

  /** Throws unless one more connection can be taken. */
  checkRoom(): void {
    const { limits } = this.services;
    if (!this.isReady) throw shuttingDown();
    if (this.sessions.size < limits.connections) return;
    throw pastLimit(limits, 'connections', 'The daemon has no room for another connection', 'Try again later');
  }

  serve(channel: Channel, grant: Grant, address?: string): Session {
    const { metrics } = this.services;
    const log = this.services.log.child({ connection: ++this.lastNumber });
    const services = { ...servicesFor(shareOf(this.services), grant), log };
    const started = performance.now();
    const session: Session = new Session(channel, services, new TokenLifetime(grant, this.access), (cause) => {
      this.sessions.delete(session);
      metrics.disconnects.inc({ cause });
      log.info({ cause, seconds: Math.round(performance.now() - started) / 1000 }, 'Disconnected');
    });
    this.sessions.add(session);
    log.info({ address, subject: grant.subject }, 'Connected');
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
      if (!session.isBusy) session.close('shutdown', shuttingDown());
    };
    this.isReady = false;
    // A client that sends its next call at once is idle for too short a time to be found so by looking.
    for (const session of this.sessions) session.onSent = () => queueMicrotask(() => dismissIfIdle(session));
    while (this.sessions.size + this.httpSessions.size > 0 && performance.now() < deadline) {
      this.sessions.forEach(dismissIfIdle);
      await sleep(DRAIN_POLL_MS);
    }
  }

  close(): void {
    this.isReady = false;
    for (const session of this.sessions) session.close('shutdown', shuttingDown());
    for (const session of this.httpSessions) session.close();
  }
}
