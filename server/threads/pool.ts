import { Batch } from './batch.js';
import { Scheduler } from './scheduler.js';
import type { Task, Work } from './task.js';

/** The pool of worker threads, which do everything that touches voxels. */
export class ThreadPool {
  /** While it is set, new work waits for it: there is no point in drawing for a client that is behind with reading. */
  pause?: Promise<void>;
  private readonly scheduler: Scheduler;

  constructor(threads: number | Scheduler, entry?: string) {
    this.scheduler = threads instanceof Scheduler ? threads : new Scheduler(threads, entry);
  }

  /** How many threads share a batch. */
  get size(): number {
    return this.scheduler.size;
  }

  get figures(): Scheduler['figures'] {
    return this.scheduler.figures;
  }

  /** The same threads, for one client. All that is run through it takes turns, as one, with the other clients. */
  share(): ThreadPool {
    return new ThreadPool(this.scheduler);
  }

  /** Does items 0 to `itemCount - 1` of a task on all threads, and gives their results in order. */
  async run<Input, Result, State>(
    task: Task<Input, Result, State>,
    input: Input,
    itemCount: number,
    work: Work,
  ): Promise<Result[]> {
    while (this.pause) await this.pause;
    const batch = new Batch(task, input, itemCount, { ...work, client: work.client ?? this });
    return (await this.scheduler.run(batch)) as Result[];
  }

  /** Does a task of one item. */
  async runOnce<Input, Result>(task: Task<Input, Result>, input: Input, work: Work): Promise<Result> {
    return (await this.run(task, input, 1, work))[0] as Result;
  }

  /** Call after dropping shared buffers of about so many bytes: they are freed once every thread has collected. */
  reclaimMemory(bytes: number): void {
    this.scheduler.reclaimMemory(bytes);
  }

  close(): Promise<void> {
    return this.scheduler.close();
  }
}
