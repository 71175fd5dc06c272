// Tells the body, or the table, from the other connected components of a mask.
import type { ThreadPool } from '../../threads/pool.js';
import { Unfinished, type Task, type Work } from '../../threads/task.js';
import { Flood, floodState, type FloodState, type RunVisitor } from './flood.js';
import { MARKED, REACHED } from './mask.js';
import { STRAIGHT_MM, testsFor, type Scan } from './table-parts.js';

const MIN_TISSUE_SHARE = 0.2;
/** A table has at least this share of straight solid, and this much of it across. */
const MIN_STRAIGHT_SHARE = 0.1;
const MIN_STRAIGHT_MM2 = 30;

/** The cells of the shared progress: the place where the present component starts, its step, and the counts. */
const [START, STEP, VOXELS, MATCHING, KEPT, PROGRESS_CELLS] = [0, 1, 2, 3, 4, 5];
const [SEEKING, MEASURING, ERASING] = [0, 1, 2];

type Sought = 'body' | 'table';

export const keepComponentsTask: Task<{ scan: Scan; of: Sought; state: FloodState; progress: Float64Array }, boolean> =
  {
    name: 'keep-components',
    prepare({ scan, of, state, progress }, thread) {
      const { mask, geometry } = scan;
      const { dimension, spacing } = geometry;
      const { isTissue, isStraight, lengthMm } = testsFor(scan);
      const [matches, minShare] = of === 'body' ? [isTissue, MIN_TISSUE_SHARE] : [isStraight, MIN_STRAIGHT_SHARE];
      const minMm3 = of === 'body' ? 0 : MIN_STRAIGHT_MM2 * Math.min(lengthMm, 2 * STRAIGHT_MM);
      const flood = new Flood(state, thread);

      const measure: RunVisitor = (row, first, end) => {
        const j = row % dimension[1];
        const k = (row - j) / dimension[1];
        let matching = 0;
        for (let i = first; i < end; i++) if (matches(i, j, k)) matching++;
        progress[MATCHING]! += matching;
        progress[VOXELS]! += end - first;
      };
      const passes = (matching: number): boolean =>
        matching >= minShare * progress[VOXELS]! && matching * spacing[0] * spacing[1] * spacing[2] >= minMm3;
      const begin = (step: number): void => {
        progress[STEP] = step;
        progress[VOXELS] = progress[MATCHING] = 0;
        flood.seed(progress[START]!);
      };
      const seek = (): void => {
        const end = Math.min(progress[START]! + dimension[0], mask.length);
        let at = progress[START]!;
        while (at < end && mask[at] !== MARKED) at++;
        progress[START] = at;
        if (at < end) begin(MEASURING);
      };

      return () => {
        while (progress[START]! < mask.length) {
          if (progress[STEP] === SEEKING) seek();
          if (progress[STEP] === MEASURING) {
            if (!flood.fill(MARKED, REACHED, measure)) return new Unfinished();
            if (passes(progress[MATCHING]!)) progress[KEPT]!++;
            // Flooding it again needs no list of its runs, which could be larger than the volume.
            else begin(ERASING);
          }
          if (progress[STEP] === ERASING && !flood.fill(REACHED, 0)) return new Unfinished();
          progress[STEP] = SEEKING;
          if (flood.isTurnOver(dimension[0])) return new Unfinished();
        }
        return progress[KEPT]! > 0;
      };
    },
  };

/** Leaves those components of the mask `REACHED` that pass for body or table, and clears the rest. False if none does. */
export function keepComponents(pool: ThreadPool, scan: Scan, of: Sought, work: Work): Promise<boolean> {
  const state = floodState(scan.mask, scan.geometry.dimension, of === 'body' ? 6 : 26, work);
  const progress = new Float64Array(new SharedArrayBuffer(PROGRESS_CELLS * Float64Array.BYTES_PER_ELEMENT));
  return pool.runOnce(keepComponentsTask, { scan, of, state, progress }, work);
}
