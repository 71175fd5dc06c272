import { z } from 'zod';
import { LABEL_COUNT, labelSchema, labelStyleSchema } from '../../shared/labels.js';
import type { Work } from '../threads/task.js';
import { packLabels, type SliceFlips } from '../volumes/labels/difference.js';
import type { Restyling } from '../volumes/labels/history.js';
import { Segmentation, type Labels, type LabelServices } from '../volumes/labels/segmentation.js';
import { MAX_VOXELS_PER_AXIS } from '../volumes/layout.js';
import type { Volume } from '../volumes/volume.js';
import { decodeContainer, encodeContainer, type Bytes, type Fill } from './container.js';
import { checkScan, identityOf, scanIdentitySchema } from './scan-identity.js';

const KIND = 'labels';

/** Each slice that has runs in the body: its k, and their length. */
export const sliceListSchema = z
  .array(z.tuple([z.int().nonnegative(), z.int().positive()]))
  .max(MAX_VOXELS_PER_AXIS)
  .refine((slices) => slices.every(([k], at) => at === 0 || k > slices[at - 1]![0]));

export const stylesSchema = z
  .array(z.tuple([labelSchema, labelStyleSchema.nullable()]))
  .max(LABEL_COUNT)
  .transform((styles): Restyling => new Map(styles.map(([label, style]) => [label, style ?? undefined])));

const headerSchema = z.object({ scan: scanIdentitySchema, styles: stylesSchema, slices: sliceListSchema });

export const listStyles = (styles: Restyling): unknown => [...styles].map(([label, style]) => [label, style ?? null]);

export const listSlices = (slices: SliceFlips[]): unknown => slices.map(({ k, runs }) => [k, runs.length]);

/** Reads the listed runs into shared memory. */
export async function readSlices(list: [number, number][], fill: Fill, work: Work): Promise<SliceFlips[]> {
  const bytes = list.reduce((sum, [, length]) => sum + length, 0);
  work.charge?.(bytes);
  const shared = new Uint8Array(new SharedArrayBuffer(bytes));
  await fill(shared);
  let at = 0;
  return list.map(([k, length]) => ({ k, runs: shared.subarray(at, (at += length)) }));
}

/** The labels and their styles, with the identity of their scan. Once this resolves, the labels may change again. */
export async function encodeLabels({ pool, volume, storage, legend }: Labels, work: Work): Promise<Bytes> {
  const scan = await identityOf(pool, volume, { ...work, report: undefined });
  const slices = await packLabels(pool, storage, work);
  const header = { scan, styles: listStyles(legend.styles), slices: listSlices(slices) };
  return encodeContainer(
    KIND,
    header,
    slices.map(({ runs }) => runs),
  );
}

/** A segmentation with nothing to undo. On any other scan it fails with `invalid-data` and `details.scanChanged`. */
export function decodeLabels(services: LabelServices, volume: Volume, bytes: Bytes, work: Work): Promise<Segmentation> {
  return volume.use(() =>
    decodeContainer(KIND, headerSchema, bytes, async ({ scan, styles, slices }, fill) => {
      await checkScan(services.pool, volume, scan, work);
      return Segmentation.create(services, volume, work, { layers: [await readSlices(slices, fill, work)], styles });
    }),
  );
}
