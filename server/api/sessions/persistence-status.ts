import { isDeepStrictEqual } from 'node:util';
import { toErrorInfo } from '../../../shared/errors.js';
import type { WirePersistence } from '../../../shared/protocol/messages.js';
import { Upkeep } from '../../state/upkeep.js';
import type { Services } from '../calls/call.js';
import type { Session } from './session.js';

function statusOf(failure: unknown): WirePersistence {
  if (!failure) return { state: 'on' };
  const { code, message, details } = toErrorInfo(failure);
  // An unforeseen message may name a file.
  const cause = code === 'internal' ? 'The daemon failed to write it.' : message;
  return {
    state: 'failing',
    error: { code, message: `Work is not being kept. ${cause}`, ...(details && { details }) },
  };
}

/** Writes also fail where the client has gone on with another daemon. That is no fault of the disk. */
async function closeIfTakenOver(session: Session): Promise<void> {
  if (await session.store!.isTakenOver().catch(() => false)) session.close('replaced');
}

/** Tells the clients and the operator whether work is being kept. */
export class PersistenceStatus {
  private readonly upkeep?: Upkeep;
  private readonly told = new WeakMap<Session, WirePersistence>();
  private isFailing = false;

  constructor(
    private readonly services: Services,
    private readonly sessions: Set<Session>,
  ) {
    const { state, metrics } = services;
    metrics.watch('voxcast_state_bytes', 'In the state folder', () => state?.usedBytes ?? 0);
    metrics.watch('voxcast_state_failing', '1 while some work is not being kept', () => Number(this.isFailing));
    if (!state) return;
    this.upkeep = new Upkeep(state, () => [...sessions].flatMap(({ store }) => store ?? []));
    this.upkeep.onRound = () => this.update(...sessions);
  }

  /** Resolves once it is known whether the folder can be written. */
  async start(): Promise<void> {
    await this.upkeep?.run();
  }

  /** The status of a session, for its client, who knows it from then on. */
  tell(session: Session): WirePersistence {
    const status = this.upkeep ? statusOf(session.store?.failure ?? this.upkeep.failure) : { state: 'off' as const };
    this.told.set(session, status);
    return status;
  }

  update(...changed: Session[]): void {
    for (const session of changed) {
      const [before, persistence] = [this.told.get(session), this.tell(session)];
      // Released clients know no such message, and nothing of theirs is kept.
      if (session.store && !isDeepStrictEqual(before, persistence)) session.send({ type: 'persistence', persistence });
    }
    for (const session of changed) if (session.store?.failure) void closeIfTakenOver(session);
    const present = [...this.sessions].filter(({ isConnected }) => isConnected);
    const failure = this.upkeep?.failure ?? present.map(({ store }) => store?.failure).find(Boolean);
    const status = statusOf(failure);
    if (failure) this.upkeep?.retrySoon();
    if (this.isFailing === Boolean(failure)) return;
    this.isFailing = Boolean(failure);
    this.services.log.warn(status.state === 'failing' ? status.error.message : 'Work is being kept again.');
  }

  async close(): Promise<void> {
    await this.upkeep?.close();
  }
}
