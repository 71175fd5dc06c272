import { cancellation, VoxcastError } from '../../shared/errors.js';
import type { Reply, Request } from '../../shared/protocol/messages.js';
import { nextRequestId, type CallOptions, type Link } from '../link.js';

const MAX_IDS_PER_REQUEST = 1024;
/** A request that has seen this many daemons die may be what ends them. */
const MAX_SESSIONS_PER_REQUEST = 4;

interface Pending {
  bytes: Uint8Array;
  isSent: boolean;
  sessions: number;
  onProgress?: CallOptions['onProgress'];
  resolve(reply: Reply): void;
  reject(error: VoxcastError): void;
}

/** For work that may start again: its progress is told only where it passes what was told before. */
export function onlyRising(onProgress: CallOptions['onProgress']): CallOptions['onProgress'] {
  let told = 0;
  return onProgress && ((progress) => progress >= told && onProgress((told = progress)));
}

/**
 * The unanswered requests of a session. They wait out a lost connection, and are then sent again with their old ids,
 * by which the daemon knows those that it has already run.
 */
export class PendingCalls {
  private readonly pending = new Map<number, Pending>();
  /** Replies that the daemon still holds, not knowing that they have come. */
  private readonly received: number[] = [];

  constructor(private link: Link) {}

  /** While the link is up, the request is sent before this returns. */
  async exchange(request: Request, { onProgress, signal }: CallOptions = {}): Promise<Reply> {
    if (signal?.aborted) throw cancellation();
    const { id } = request;
    const reply = this.add({ ...request, progress: onProgress && true }, onlyRising(onProgress));
    const call = this.pending.get(id)!;
    this.send(id, call);
    const cancel = (): void => {
      // Only the daemon knows whether a request that has been sent took effect.
      if (call.isSent) this.exchange({ id: nextRequestId(), method: 'cancel', args: { id } }).catch(() => undefined);
      else if (this.pending.delete(id)) call.reject(cancellation());
    };
    signal?.addEventListener('abort', cancel);
    try {
      return await reply;
    } finally {
      signal?.removeEventListener('abort', cancel);
    }
  }

  /** Goes on over a new link. In a new session, `jobs` are started again in their old places among the calls. */
  resume(link: Link, jobs: Request[]): void {
    this.link = link;
    if (!link.welcome.session?.resumed) {
      for (const [id, call] of this.pending) {
        if (!call.isSent || ++call.sessions <= MAX_SESSIONS_PER_REQUEST) continue;
        this.pending.delete(id);
        call.reject(new VoxcastError('disconnected', 'The daemon was lost time after time during this call.'));
      }
      for (const job of jobs) if (!this.pending.has(job.id)) this.add(job).catch(() => undefined);
    }
    for (const [id, call] of [...this.pending].sort(([a], [b]) => a - b)) this.send(id, call);
  }

  fail(error: VoxcastError): void {
    for (const call of this.pending.values()) call.reject(error);
    this.pending.clear();
  }

  private add(request: Request, onProgress?: CallOptions['onProgress']): Promise<Reply> {
    const received = this.received.slice(0, MAX_IDS_PER_REQUEST);
    const bytes = this.link.encode({ ...request, received });
    this.received.splice(0, received.length);
    return new Promise((resolve, reject) => {
      this.pending.set(request.id, { bytes, isSent: false, sessions: 1, onProgress, resolve, reject });
    });
  }

  private send(id: number, call: Pending): void {
    if (this.link.ending) return;
    call.isSent = true;
    const settle = (reply: Reply): void => {
      this.pending.delete(id);
      this.received.push(id);
      call.resolve(reply);
    };
    this.link.send(id, call.bytes, { resolve: settle, reject() {}, onProgress: call.onProgress });
  }
}
