import { VoxcastError } from '../shared/errors.js';
import type { Link } from './link.js';

/** A token is replaced at half its life, but no earlier than this before its end. */
const LEAD_MS = 300_000;
const SHORTEST_WAIT_MS = 250;
const LONGEST_WAIT_MS = 2 ** 30;

/** Presents fresh tokens while the link lasts. It asks again whether a fetch has failed or merely hangs. */
export function keepAdmitted(link: Link, freshToken: () => string | Promise<string>): void {
  let expiresAt = Date.now() + (link.welcome.expiresInMs ?? Infinity);
  const renew = async (): Promise<void> => {
    const { expiresInMs = Infinity } = await link.call('renewToken', { token: await freshToken() });
    expiresAt = Date.now() + expiresInMs;
    wait();
  };
  const wait = (): void => {
    const leftMs = expiresAt - Date.now();
    clearTimeout(link.renewal);
    if (link.ending || leftMs === Infinity) return;
    const waitMs = Math.min(Math.max(leftMs / 2, leftMs - LEAD_MS, SHORTEST_WAIT_MS), LONGEST_WAIT_MS);
    link.renewal = setTimeout(() => {
      wait();
      renew().catch(() => undefined);
    }, waitMs);
  };
  wait();
}

/**
 * Gives the token for a connection. A reconnection, which has a `signal`, waits no longer than `timeoutMs` for it.
 * A token that comes later than that serves the next attempt.
 */
export function tokenFetcher(
  freshToken: () => string | Promise<string>,
  timeoutMs: number,
): (signal?: AbortSignal) => string | Promise<string> {
  let deliver: ((token: string) => void) | undefined;
  return (signal) => {
    if (!signal) return freshToken();
    let timer: ReturnType<typeof setTimeout>;
    let giveUp: () => void;
    return new Promise<string>((resolve, reject) => {
      deliver = resolve;
      giveUp = () => reject(new VoxcastError('disconnected', `No token came within ${timeoutMs} ms.`));
      timer = setTimeout(giveUp, timeoutMs);
      signal.addEventListener('abort', giveUp);
      Promise.resolve(freshToken()).then((token) => deliver!(token), reject);
    }).finally(() => {
      clearTimeout(timer);
      signal.removeEventListener('abort', giveUp);
    });
  };
}
