import type { ThreadPool } from '../threads/pool.js';
import type { MemoryBudget } from '../volumes/budget.js';

export interface MeshServices {
  pool: ThreadPool;
  budget: MemoryBudget;
}

/** Charges shared buffers that are about to be made. Call what it returns on dropping them. */
export function claimMemory({ pool, budget }: MeshServices, bytes: number): () => void {
  const refund = budget.charge(bytes);
  let held = bytes;
  return () => {
    refund();
    pool.reclaimMemory(held);
    held = 0;
  };
}
