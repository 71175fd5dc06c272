// The patient is what is thick and made of tissue. The table is what lies outside of that, and runs straight along
// the patient for a good length. In doubt a voxel stays.
import type { RemoveTableParams } from '../../../shared/protocol/methods/segmentation.js';
import type { ThreadPool } from '../../threads/pool.js';
import { stageOf, type Work } from '../../threads/task.js';
import type { Edit, Labels } from '../../volumes/labels/segmentation.js';
import type { Volume } from '../../volumes/volume.js';
import { keepComponents } from './components.js';
import { markNear } from './dilation.js';
import { emptyMask, markAll, MARKED, NEAR, REACHED, whereMask } from './mask.js';
import { paint } from './paint.js';
import { valuesBetween, type Selection } from './selection.js';
import { FAINT_HU, markOutsideTask, sectionAxes, SOLID_HU, spareBodyTask } from './table-parts.js';

/** The shells of tables and head rests are thinner than twice this. */
const CORE_DEPTH_MM = 4;
/** For the blur around the skin, and around the table. */
const SKIN_MARGIN_MM = 2;
const TABLE_MARGIN_MM = 3;

/** The voxels of the table, or the reason that there are none. */
export async function findTable(pool: ThreadPool, volume: Volume, work: Work): Promise<Selection | string> {
  const { params, coding, storage } = volume;
  if (!['CT', 'OT'].includes(params.modality) || params.valueRange[0] > FAINT_HU) {
    return 'No table was looked for: the volume is not a CT in Hounsfield units with air in it.';
  }
  const scan = { storage, coding, geometry: params };
  const slices = params.dimension[2];
  const reaches = emptyMask(params.dimension, work);
  const stage = (index: number): Work => stageOf(work, index / 9, (index + 1) / 9);

  const mask = await markAll(pool, storage, valuesBetween(coding, undefined, SOLID_HU), stage(0));
  await markNear(pool, params, { mask, reaches, bits: MARKED, radiusMm: CORE_DEPTH_MM }, stage(1));
  const cores = whereMask(mask, (bits) => bits === 0);
  const body = await markAll(pool, storage, cores, stage(2));
  if (!(await keepComponents(pool, { ...scan, mask: body }, 'body', stage(3)))) {
    return 'No table was looked for: no body was found to tell it from.';
  }
  await markNear(
    pool,
    params,
    { mask: body, reaches, bits: REACHED, radiusMm: CORE_DEPTH_MM + SKIN_MARGIN_MM },
    stage(4),
  );

  await pool.run(markOutsideTask, { ...scan, mask, body }, params.dimension[sectionAxes(params)[2]]!, stage(5));
  if (!(await keepComponents(pool, { ...scan, mask }, 'table', stage(6)))) {
    return 'No table was found.';
  }
  await markNear(pool, params, { mask, reaches, bits: REACHED, radiusMm: TABLE_MARGIN_MM }, stage(7));
  await pool.run(spareBodyTask, { ...scan, mask, body }, slices, stage(8));
  return whereMask(mask, (bits) => bits & NEAR);
}

export async function removeTable(labels: Labels, { label }: RemoveTableParams, work: Work): Promise<Edit> {
  const table = await findTable(labels.pool, labels.volume, stageOf(work, 0, 0.9));
  if (typeof table === 'string') return { slices: [], warnings: [table] };
  return paint(labels, table, { label }, stageOf(work, 0.9, 1), 'Table');
}
