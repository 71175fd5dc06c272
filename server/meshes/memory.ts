import type { ThreadPool } from '../threads/pool.js';
import type { MemoryBudget } from '../volumes/budget.js';

/** A collection stalls every thread, so small buffers wait for one until they add up to this. */
const BYTES_WORTH_COLLECTING = 16 * 2 ** 20;

export interface MeshServices {
  pool: ThreadPool;
  budget: MemoryBudget;
}

const droppedBytes = new WeakMap<MemoryBudget, number>();

/** Charges shared buffers that are about to be made. Call what it returns on dropping them. */
export function claimMemory({ pool, budget }: MeshServices, bytes: number): () => void {
  const refund = budget.charge(bytes);
  let held = bytes;
  return () => {
    refund();
    const total = (droppedBytes.get(budget) ?? 0) + held;
    held = 0;
    droppedBytes.set(budget, total < BYTES_WORTH_COLLECTING ? total : 0);
    if (total >= BYTES_WORTH_COLLECTING) pool.reclaimMemory();
  };
}
