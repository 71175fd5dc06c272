/** After a transfer, its client gets this long to begin the next, or the call that the transfer was for. */
const LINGER_MS = 1000;

interface Fields {
  upload?: number;
  incoming?: number;
  list?: number;
  handle?: number;
  piece?: number;
  pieceCount?: number;
  part?: string;
}

/** Follows the uploads and exports that take several calls, so that a drain does not cut them between two. */
export class Transfers {
  private readonly open = new Set<number | string | undefined>();
  private endedAt = -Infinity;

  get areUnderWay(): boolean {
    return this.open.size > 0 || performance.now() - this.endedAt < LINGER_MS;
  }

  /** Told of each call that has succeeded. */
  note(method: string, args: unknown, result: unknown): void {
    const [given, got] = [args ?? {}, result ?? {}] as [Fields, Fields];
    if (method.startsWith('begin')) this.open.add(got.upload ?? got.incoming);
    else if (method.startsWith('finish')) this.end(given.upload ?? given.incoming);
    else if (method === 'release') this.end(given.handle);
    else if (got.pieceCount !== undefined || method === 'exportWorkspace') {
      const source = given.list ?? given.part;
      this.open.add(source);
      if (!(given.piece! + 1 < got.pieceCount!)) this.end(source);
    }
  }

  private end(source: number | string | undefined): void {
    if (this.open.delete(source)) this.endedAt = performance.now();
  }
}
