import { totalmem } from 'node:os';
import { z } from 'zod';
import { VoxcastError, type ErrorInfo } from '../../shared/errors.js';

const MIB = 2 ** 20;
/** The rest is for frames, messages, the threads themselves and the system. */
const BUDGET_SHARE = 0.6;

function defaultBudgetBytes(): number {
  // A container's limit, where there is one.
  return Math.floor(BUDGET_SHARE * Math.min(process.constrainedMemory() || Infinity, totalmem()));
}

const count = z.int().positive();

/** docs/limits.md explains each. */
export const limitsSchema = z.strictObject({
  /** Open WebSockets of the whole daemon; 1,024 by default. */
  connections: count.default(1024),
  /** HTTP pictures under way in the whole daemon; 256 by default. */
  httpRenders: count.default(256),
  /** The daemon's budget for volumes and what is made from them; 60% of memory by default. */
  memoryBytes: count.default(defaultBudgetBytes),
  // From here on, for each connection.
  /** One message; 16 MiB by default. It is at least 2 MiB, since the SDK sends uploads in chunks of 1 MiB. */
  messageBytes: count
    .min(2 * MIB)
    .max(1024 * MIB)
    .default(16 * MIB),
  /** Levels of nesting in a message; 32 by default. */
  messageDepth: count.min(16).default(32),
  /** Numbers, strings, keys and lists in a message; 2²¹ by default. */
  messageValues: count.default(2 ** 21),
  /** Of one connection, on average and at once; 20,000 by default. */
  requestsPerSecond: count.default(20_000),
  /** A connection's calls that are not yet answered; 8,192 by default. */
  calls: count.default(8192),
  /** Volumes, engines, jobs and all else that a connection holds; 16,384 by default. */
  handles: count.default(16_384),
  /** A connection's render engines; 128 by default. */
  engines: count.default(128),
  /** A connection's running jobs; 128 by default. */
  jobs: count.default(128),
  /** All uploads that a connection holds; 16 GiB by default. 0 turns uploading off. */
  uploadBytes: z
    .int()
    .nonnegative()
    .default(2 ** 34),
  /** The pixels of a connection's frames that are being drawn, encoded or sent; 512 MiB by default. */
  frameBytes: count.default(512 * MIB),
  /** Replies that a client has not read, past which it is disconnected; 512 MiB by default. */
  unsentBytes: count.default(512 * MIB),
});

export type Limits = z.output<typeof limitsSchema>;

export function pastLimit(limits: Limits, limit: keyof Limits, cause: string, remedy: string): VoxcastError {
  const message = `${cause}: limits.${limit} is ${limits[limit]}. ${remedy}.`;
  return new VoxcastError('limit-exceeded', message, { limit, maximum: limits[limit] });
}

/** The limits on what is under way or held at one time, as against those on the size of one request. */
const PASSING_LIMITS: unknown[] = [
  'connections',
  'httpRenders',
  'requestsPerSecond',
  'calls',
  'handles',
  'engines',
  'jobs',
] satisfies (keyof Limits)[];

/** Whether a request that was refused with `limit-exceeded` could succeed later, as it is. */
export function mayPassLater({ details = {} }: ErrorInfo): boolean {
  const { limit, bytesNeeded, bytesAvailable, maximum } = details as Record<string, number | undefined>;
  if (bytesNeeded === undefined) return PASSING_LIMITS.includes(limit);
  // An allocator that refuses does not say how much it has.
  return maximum === undefined ? bytesAvailable === undefined : bytesNeeded <= maximum;
}

/** Allows `requestsPerSecond` on average, and a second's worth at once. */
export class RequestRate {
  private allowance: number;
  private countedAt = performance.now();

  constructor(private readonly limits: Limits) {
    this.allowance = limits.requestsPerSecond;
  }

  count(): void {
    const { requestsPerSecond } = this.limits;
    const now = performance.now();
    this.allowance = Math.min(this.allowance + ((now - this.countedAt) * requestsPerSecond) / 1000, requestsPerSecond);
    this.countedAt = now;
    if (this.allowance < 1) throw pastLimit(this.limits, 'requestsPerSecond', 'Requests come too fast', 'Slow down');
    this.allowance--;
  }
}
