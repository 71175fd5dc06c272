import { statSync } from 'node:fs';
import { VoxcastError } from '../../../shared/errors.js';
import type { ThreadPool } from '../../threads/pool.js';
import type { Task, Work } from '../../threads/task.js';
import type { Origin } from '../source.js';
import { stampOf } from './stored-file.js';

type Stamped = Pick<Origin, 'files' | 'stamps'>;

const REASON = 'files-changed';

export const compareStamps: Task<Stamped, boolean> = {
  name: 'compare-stamps',
  prepare:
    ({ files, stamps }) =>
    () => {
      try {
        return files.every((file, rank) => stampOf(statSync(file)) === stamps[rank]);
      } catch {
        return false;
      }
    },
};

export function changed(): VoxcastError {
  const message = 'A file changed while it was being read. Try again once it has been written.';
  return new VoxcastError('unavailable', message, { reason: REASON });
}

export const isChange = (error: unknown): boolean => error instanceof VoxcastError && error.details?.reason === REASON;

/** Call it after reading: what was read from files that have changed since they were listed may be of two versions. */
export async function checkUnchanged(pool: ThreadPool, stamped: Stamped | undefined, work: Work): Promise<void> {
  if (!stamped?.files.length) return;
  const { files, stamps } = stamped;
  if (!(await pool.runOnce(compareStamps, { files, stamps }, { ...work, report: undefined }))) throw changed();
}
