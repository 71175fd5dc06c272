import { randomUUID } from 'node:crypto';
import type { StateFolder } from './folder.js';
import type { SessionStore } from './session-store.js';
import { removeExpiredWorkspaces } from './workspaces/store.js';

const DAY_MS = 86_400_000;
/** A round touches the sessions in use, tests the disk, and writes what could not be written before. */
const ROUND_MS = 60_000;
const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 15_000;
const SWEEP_MS = 600_000;
/** To make room, the work of a client that has been away this long may go before its time. */
const SPARE_AFTER_MS = 3_600_000;

/** Keeps the state folder within its bounds, and finds out whether it can be written. */
export class Upkeep {
  /** Why the folder could not be written when it was last tested. */
  failure?: unknown;
  /** Called after each round. */
  onRound?: () => void;
  private timer?: NodeJS.Timeout;
  private round?: Promise<void>;
  private retryMs?: number;
  private sweptAt = -Infinity;
  private isClosed = false;

  constructor(
    private readonly state: StateFolder,
    private readonly storesInUse: () => SessionStore[],
  ) {
    state.makeRoom = (bytes) => this.removeSessions(SPARE_AFTER_MS, bytes);
  }

  /** Does a round now, and plans the next. It never fails. */
  run(): Promise<void> {
    clearTimeout(this.timer);
    return (this.round ??= this.tend().then(() => {
      this.round = undefined;
      const isFailing = Boolean(this.failure) || this.storesInUse().some(({ failure }) => failure);
      this.retryMs = isFailing ? Math.min(2 * (this.retryMs ?? FIRST_RETRY_MS), LONGEST_RETRY_MS) : undefined;
      this.runIn(this.retryMs ?? ROUND_MS);
      this.onRound?.();
    }));
  }

  /** A write has failed. */
  retrySoon(): void {
    if (this.retryMs === undefined) this.runIn((this.retryMs = FIRST_RETRY_MS));
  }

  async close(): Promise<void> {
    this.isClosed = true;
    clearTimeout(this.timer);
    await this.round;
  }

  private runIn(ms: number): void {
    clearTimeout(this.timer);
    if (!this.isClosed) this.timer = setTimeout(() => void this.run(), ms).unref();
  }

  private async tend(): Promise<void> {
    const { state } = this;
    const probe = `sessions/probe-${randomUUID()}`;
    try {
      for (const { name, isEmpty } of this.storesInUse()) if (!isEmpty) await state.touch(`sessions/${name}`);
      if (performance.now() - this.sweptAt > SWEEP_MS) {
        this.sweptAt = performance.now();
        await this.removeSessions(state.settings.sessionDays * DAY_MS, Infinity);
        await removeExpiredWorkspaces(state);
        await state.measure();
      }
      await state.makeFolder('sessions');
      await state.write(probe, [Buffer.from('Tests whether this folder can be written.')]);
      await state.remove(probe);
      this.failure = undefined;
      for (const store of this.storesInUse()) await store.retry();
    } catch (error) {
      this.failure = error;
    }
  }

  /** Removes sessions that have not been used for `ageMs`, oldest first, until they add up to `bytes`. */
  private async removeSessions(ageMs: number, bytes: number): Promise<void> {
    const { state } = this;
    const inUse = new Set(this.storesInUse().map(({ name }) => name));
    const old = [];
    for (const name of await state.list('sessions')) {
      const usedAt = inUse.has(name) ? undefined : await state.usedAt(`sessions/${name}`);
      if (usedAt !== undefined && Date.now() - usedAt > ageMs) old.push({ folder: `sessions/${name}`, usedAt });
    }
    let freed = 0;
    for (const { folder } of old.sort((a, b) => a.usedAt - b.usedAt)) {
      if (freed >= bytes) return;
      const size = await state.sizeOf(folder);
      await state.remove(folder);
      freed += size;
      state.usedBytes -= size;
    }
  }
}
