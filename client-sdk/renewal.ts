import type { Link } from './link.js';

/** A token is replaced at half its life, but no earlier than this before its end. */
const LEAD_MS = 300_000;
const SHORTEST_WAIT_MS = 250;
const LONGEST_WAIT_MS = 2 ** 30;

/** Presents fresh tokens while the link lasts. After a failure it tries again, until the daemon ends the link. */
export function keepAdmitted(link: Link, freshToken: () => string | Promise<string>): void {
  let expiresAt = Date.now() + (link.welcome.expiresInMs ?? Infinity);
  const renew = async (): Promise<void> => {
    const { expiresInMs = Infinity } = await link.call('renewToken', { token: await freshToken() });
    expiresAt = Date.now() + expiresInMs;
  };
  const wait = (): void => {
    const leftMs = expiresAt - Date.now();
    if (link.ending || leftMs === Infinity) return;
    const waitMs = Math.min(Math.max(leftMs / 2, leftMs - LEAD_MS, SHORTEST_WAIT_MS), LONGEST_WAIT_MS);
    link.renewal = setTimeout(() => void renew().then(wait, wait), waitMs);
  };
  wait();
}
