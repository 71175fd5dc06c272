import { VoxcastError, type ErrorCode } from '../../shared/errors.js';
import type { Link } from '../link.js';
import type { Journal, Loss } from './journal.js';
import { replay } from './replay.js';

const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 2000;
/** Trying again would not change these answers. */
const REFUSALS: ErrorCode[] = ['unauthorized', 'forbidden', 'unsupported-version'];
/** Silent periods after a ping that end a link. One is too few where a large message is on its way. */
const PERIODS_TO_ANSWER = 2;

/** How to reach the daemon again. */
export interface WayBack {
  dial(sessionKey: string | undefined, signal: AbortSignal): Promise<Link>;
  timeoutMs: number;
  reconnectTimeoutMs?: number;
}

/** One lost connection. */
export interface Outage {
  journal: Journal;
  sessionKey?: string;
  /** How long to try. It may change meanwhile. */
  patienceMs(): number;
  signal: AbortSignal;
}

function pause(ms: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const end = (): void => {
      clearTimeout(timer);
      signal.removeEventListener('abort', end);
      resolve();
    };
    const timer = setTimeout(end, ms);
    signal.addEventListener('abort', end);
  });
}

async function attempt(wayBack: WayBack, outage: Outage, isLast: boolean): Promise<{ link: Link; lost: Loss[] }> {
  const { journal, sessionKey, signal } = outage;
  const link = await wayBack.dial(sessionKey, signal);
  if (link.welcome.session?.resumed) return { link, lost: [] };
  const end = (): void => link.end(new VoxcastError('disconnected', 'The restore was given up.'));
  const stopWatching = watchForSilence(link, wayBack.timeoutMs);
  signal.addEventListener('abort', end);
  try {
    return { link, lost: await replay(link, journal, isLast) };
  } catch (error) {
    end();
    throw error;
  } finally {
    stopWatching();
    signal.removeEventListener('abort', end);
  }
}

/** Dials until a link is up and resumed or restored, the daemon refuses, the time is over, or `signal` ends it. */
export async function comeBack(wayBack: WayBack, outage: Outage): Promise<{ link: Link; lost: Loss[] }> {
  const [{ signal }, lostAt] = [outage, performance.now()];
  const leftMs = (): number => lostAt + outage.patienceMs() - performance.now();
  for (let pauseMs = FIRST_PAUSE_MS; !signal.aborted; pauseMs = Math.min(pauseMs * 2, LONGEST_PAUSE_MS)) {
    // By chance, so that the clients of a restarted daemon do not all come at once.
    await pause(Math.min(pauseMs * (0.5 + Math.random() / 2), leftMs()), signal);
    if (signal.aborted) break;
    const isLast = leftMs() <= 0;
    try {
      return await attempt(wayBack, outage, isLast);
    } catch (error) {
      if (REFUSALS.includes((error as VoxcastError).code)) throw error;
      if (isLast) break;
    }
  }
  const message = `The daemon did not come back within ${outage.patienceMs()} ms. Connect again.`;
  throw new VoxcastError('disconnected', message);
}

/** Ends a link that has died without a word, as when a cable is pulled. Returns the way to stop watching. */
export function watchForSilence(link: Link, periodMs: number): () => void {
  let { heardAt } = link;
  let silentPeriods = 0;
  const timer = setInterval(
    () => {
      silentPeriods = link.heardAt === heardAt ? silentPeriods + 1 : 0;
      ({ heardAt } = link);
      if (silentPeriods === 1) link.call('ping', {}).catch(() => undefined);
      if (silentPeriods > PERIODS_TO_ANSWER)
        link.end(new VoxcastError('disconnected', 'The daemon stopped answering.'));
    },
    Math.min(periodMs, 2 ** 30),
  );
  return () => clearInterval(timer);
}
