import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { VoxcastError } from '../../shared/errors.js';
import type { Batch } from './batch.js';
import { collectGarbage } from './collector.js';
import type { TurnReport } from './messages.js';
import { Seat } from './seat.js';
import { Turns } from './turns.js';

/** Releases come in bursts, as when a client leaves; one collection serves the burst. */
const COLLECT_DELAY_MS = 100;
/** A thread that has been on one turn for this long is held by a long item. */
const HELD_MS = 60;
/** A thread that is still on a failed or cancelled batch after this long is taken to hang. */
const HANG_MS = 30_000;

const locate = createRequire(import.meta.url).resolve;

const isUrgent = ({ work }: Batch): boolean => work.priority !== 'job';

/** The worker threads, and what each is doing. */
export class Crew {
  private readonly contended = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  private readonly turns = new Turns();
  private readonly seats: Seat[];
  /** An item cannot be interrupted. While long items of jobs hold all other threads, this one draws the frames. */
  private readonly relief: Seat;
  private reliefTimer?: NodeJS.Timeout;
  private collectTimer?: NodeJS.Timeout;
  private readonly watchdog: NodeJS.Timeout;
  private closed = false;

  constructor(
    readonly size: number,
    entry = locate('#worker'),
    hangMs = HANG_MS,
  ) {
    const kernels = new WebAssembly.Module(readFileSync(locate('#kernels')));
    const seatAt = (index: number): Seat =>
      new Seat(entry, { index, kernels, contended: this.contended }, (batch, report) => this.endTurn(batch, report));
    this.seats = Array.from({ length: size }, (_, index) => seatAt(index));
    this.relief = seatAt(size);
    for (const seat of this.seats) seat.start();
    this.watchdog = setInterval(() => this.replaceHanging(hangMs), hangMs / 2).unref();
  }

  get figures(): { busy: number; batches: number; failures: number } {
    const seats = this.everySeat;
    return {
      busy: seats.filter(({ batch }) => batch).length,
      batches: this.turns.all().length,
      failures: seats.reduce((sum, { failures }) => sum + failures, 0),
    };
  }

  async run(batch: Batch): Promise<unknown[]> {
    if (this.closed) batch.fail(shutDown());
    this.turns.add(batch);
    this.assignThreads();
    try {
      return await batch.outcome;
    } finally {
      this.turns.remove(batch);
    }
  }

  reclaimMemory(): void {
    this.collectTimer ??= setTimeout(() => {
      this.collectTimer = undefined;
      for (const seat of this.everySeat) seat.collect();
      collectGarbage();
    }, COLLECT_DELAY_MS).unref();
  }

  async close(): Promise<void> {
    this.closed = true;
    clearInterval(this.watchdog);
    for (const batch of this.turns.all()) batch.fail(shutDown());
    await Promise.all(this.everySeat.map((seat) => seat.close()));
  }

  private get everySeat(): Seat[] {
    return [...this.seats, this.relief];
  }

  private endTurn(batch: Batch, report: TurnReport): void {
    this.turns.served(batch);
    batch.endTurn(report);
    this.assignThreads();
  }

  private assignThreads(): void {
    for (const seat of this.seats) {
      const batch = seat.batch ? undefined : this.turns.next();
      if (batch) seat.beginTurn(batch);
    }
    this.relieve();
    const { relief, seats } = this;
    const waiting = this.turns.next(
      (batch) => relief.batch !== undefined || seats.some((seat) => seat.batch !== batch),
    );
    Atomics.store(this.contended, 0, Number(waiting !== undefined));
  }

  private relieve(): void {
    if (this.relief.batch || !this.seats.every(({ batch }) => batch && !isUrgent(batch))) return;
    const urgent = this.turns.next(isUrgent);
    if (!urgent) return;
    const waitMs = Math.max(...this.seats.map(({ since }) => since)) + HELD_MS - performance.now();
    if (waitMs <= 0) return this.relief.beginTurn(urgent);
    this.reliefTimer ??= setTimeout(() => {
      this.reliefTimer = undefined;
      this.assignThreads();
    }, Math.ceil(waitMs)).unref();
  }

  private replaceHanging(hangMs: number): void {
    for (const seat of this.everySeat) {
      const failedAt = seat.batch?.failedAt;
      if (failedAt !== undefined && performance.now() - failedAt > hangMs) seat.replace({ results: [] });
    }
  }
}

function shutDown(): VoxcastError {
  return new VoxcastError('cancelled', 'The daemon is shutting down.');
}
