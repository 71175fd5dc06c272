import { cancellation } from '../../shared/errors.js';
import type { Work } from '../threads/task.js';

/** Work that several calls wait for. All are told its progress, and it is cancelled when the last of them is. */
export class SharedRun<Result> {
  readonly done: Promise<Result>;
  private readonly waiting = new Set<Work>();
  private readonly controller = new AbortController();

  constructor({ priority, client }: Work, run: (work: Work) => Promise<Result>) {
    const report = (fraction: number): void => this.waiting.forEach((work) => work.report?.(fraction));
    this.done = run({ priority, client, report, signal: this.controller.signal });
  }

  get isCancelled(): boolean {
    return this.controller.signal.aborted;
  }

  join(work: Work): Promise<Result> {
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        this.waiting.delete(work);
        if (this.waiting.size === 0) this.controller.abort();
        reject(cancellation());
      };
      this.waiting.add(work);
      if (work.signal?.aborted) leave();
      else work.signal?.addEventListener('abort', leave);
      void this.done.then(resolve, reject).then(() => work.signal?.removeEventListener('abort', leave));
    });
  }
}
