/** Lets many read or one write, in the order of asking. */
export class ReadWriteLock {
  private lastWrite: Promise<unknown> = Promise.resolve();
  private readonly reads = new Set<Promise<unknown>>();

  read<Result>(action: () => Result | Promise<Result>): Promise<Result> {
    const done = this.lastWrite.then(action);
    const forget = (): boolean => this.reads.delete(done);
    this.reads.add(done);
    done.then(forget, forget);
    return done;
  }

  write<Result>(action: () => Result | Promise<Result>): Promise<Result> {
    const done = Promise.allSettled([this.lastWrite, ...this.reads]).then(action);
    this.lastWrite = done.catch(() => undefined);
    return done;
  }
}
