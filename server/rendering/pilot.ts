// What a shortcut costs depends on the picture: in a smooth haze, lighting every other step is the largest error,
// and beside sharp bone it is lost among the rest. So a few scattered rays try each effort before the frame is drawn.
import { MAX_TILE_SIDE } from '../../native/constants.js';
import type { ThreadPool } from '../threads/pool.js';
import type { Task, Work } from '../threads/task.js';
import type { Effort, Savings } from './effort.js';
import type { Scene } from './scene.js';
import { setEffort, stageScene } from './stage.js';
import type { TransferTable } from './transfer-table.js';

const SITES_PER_ITEM = 16;
const ITEMS = 24;
/** A smaller picture is drawn with care in about the time that the pilot would save. */
const LEAST_PIXELS = 192 * 192;
/** Steps of the R2 low-discrepancy sequence, which spreads sites evenly and off any grid. */
const SPREAD = [0.7548776662, 0.569840291] as const;
/** The bytes of red, green and blue in a site of 2 × 2 pixels. */
const CHANNELS = [0, 1, 2, 4, 5, 6].flatMap((byte) => [byte, byte + MAX_TILE_SIDE * 4]);
/** A mean squared error, in levels, that is within the rounding to 8 bits. */
const UNSEEN_ERROR = 0.1;

/** For each effort on trial, the sum of its squared differences from the scene's own. */
export const pilotTask: Task<{ scene: Scene; trials: Effort[] }, number[]> = {
  name: 'pilot',
  prepare({ scene, trials }, thread) {
    const kernels = stageScene({ ...scene, occlusion: undefined }, thread);
    const drawn = new Uint8Array(scene.storage.memory.buffer, kernels.beginFrame(scene.mode) >>> 0, MAX_TILE_SIDE * 8);
    const draw = (site: number, effort: Effort): number[] => {
      setEffort(kernels, effort);
      kernels.drawTile(
        (((site * SPREAD[0]) % 1) - 0.5) * scene.width,
        (((site * SPREAD[1]) % 1) - 0.5) * scene.height,
        2,
        2,
      );
      return CHANNELS.map((at) => drawn[at]!);
    };
    return (item) => {
      const errors = trials.map(() => 0);
      for (let site = item * SITES_PER_ITEM; site < (item + 1) * SITES_PER_ITEM; site++) {
        const careful = draw(site, scene.effort);
        for (const [trial, effort] of trials.entries()) {
          errors[trial]! += draw(site, effort).reduce((sum, level, at) => sum + (level - careful[at]!) ** 2, 0);
        }
      }
      return errors;
    };
  },
};

/** What was chosen for interactive frames, by the transfer table that it was chosen for. */
const settled = new WeakMap<TransferTable, { savings: Savings; effort: Effort }>();

async function fly(pool: ThreadPool, scene: Scene, { candidates, yardstick }: Savings, work: Work): Promise<Effort> {
  const sums = await pool.run(pilotTask, { scene, trials: [...candidates, yardstick] }, ITEMS, work);
  const errorOf = (trial: number): number =>
    sums.reduce((sum, errors) => sum + errors[trial]!, 0) / (ITEMS * SITES_PER_ITEM * CHANNELS.length);
  const allowed = Math.max(errorOf(candidates.length), UNSEEN_ERROR);
  return candidates.find((_, trial) => errorOf(trial) <= allowed) ?? scene.effort;
}

/** The least effort that keeps a scene's quality. A final frame's depends on that frame alone. */
export async function leastEffort(pool: ThreadPool, scene: Scene, work: Work): Promise<Effort> {
  const { savings, table } = scene;
  if (!savings || !table || scene.width * scene.height < LEAST_PIXELS) return scene.effort;
  const earlier = settled.get(table);
  if (earlier?.savings === savings) return earlier.effort;
  const effort = await fly(pool, scene, savings, work);
  if (savings.lasts) settled.set(table, { savings, effort });
  return effort;
}
