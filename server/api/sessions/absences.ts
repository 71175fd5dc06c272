import type { Session } from './session.js';

/** Work that was cancelled lets go of its memory within about this time. */
const FREEING_MS = 250;
/** A timer that is set for much longer than this fires at once. */
const LONGEST_WAIT_MS = 2 ** 30;

const isSafe = ({ store }: Session): boolean => store !== undefined && !store.failure;

/** Decides how long the sessions of absent clients stay in memory. */
export class Absences {
  /** Until when sessions that have given way may still be letting go, by `performance.now()`. */
  freeingUntil = -Infinity;
  /** The longest absent comes first. */
  private readonly timers = new Map<Session, NodeJS.Timeout>();

  constructor(
    private readonly seconds: number,
    private readonly most: number,
  ) {}

  get count(): number {
    return this.timers.size;
  }

  begin(session: Session): void {
    this.end(session);
    const waitMs = Math.min(1000 * this.seconds, LONGEST_WAIT_MS);
    this.timers.set(session, setTimeout(() => session.close('left'), waitMs).unref());
    if (this.timers.size > this.most) this.timers.keys().next().value!.close('left');
  }

  end(session: Session): void {
    clearTimeout(this.timers.get(session));
    this.timers.delete(session);
  }

  /** Frees one thing that an absent client holds, whatever costs it least. False if there is nothing. */
  giveWay(sessions: Session[]): boolean {
    const silent = sessions.filter((session) => session.isConnected && session.isSilent && isSafe(session));
    const absent = [...this.timers.keys(), ...silent];
    if (sessions.some((session) => session.store?.unloadLabels(absent.includes(session)))) return true;
    const cost = (session: Session): number => (isSafe(session) ? 0 : 2) + (session.isBusy ? 1 : 0);
    const [cheapest] = absent.sort((a, b) => cost(a) - cost(b));
    if (!cheapest) return false;
    cheapest.close('silent');
    this.freeingUntil = performance.now() + FREEING_MS;
    return true;
  }
}
