import { z } from 'zod';
import { frameSchema } from '../../geometry/schemas.js';
import type { SeriesInfo, VolumeParams } from '../../volume-params.js';
import { method, pathSchema } from '../method.js';

const count = z.int().positive();
const millimetres = z.number().min(1e-6).max(1e4);

const rawFileSchema = z.strictObject({
  fileName: pathSchema,
  dataType: z.enum(['integer', 'float']).optional(),
  numBits: z.literal([8, 16, 32, 64]),
  signed: z.boolean().optional(),
  /** The most significant byte comes first. */
  bigEndian: z.boolean().optional(),
  /** Bytes from the start of the file to the first line of the first slice. */
  offset: z.int().nonnegative().optional(),
  /** Bytes from one line to the next; negative where lines are stored last to first. */
  linePitch: z.int().optional(),
  /** Bytes from one slice to the next; negative where slices are stored last to first. */
  slicePitch: z.int().optional(),
  numSlices: count.optional(),
  /** With `maxValue`, the range of the file's values that maps to 0 to 32767. */
  minValue: z.number().optional(),
  maxValue: z.number().optional(),
});

const rawDatasetSchema = z.strictObject({
  dimension: z.tuple([count, count, count]),
  spacing: z.tuple([millimetres, millimetres, millimetres]),
  orientation: frameSchema.optional(),
  files: z.array(rawFileSchema).min(1),
});

export type RawFile = z.infer<typeof rawFileSchema>;
export type RawDataset = z.infer<typeof rawDatasetSchema>;

export interface LoadedVolume {
  volume: number;
  params: VolumeParams;
}

const seriesChoice = { path: pathSchema, seriesUid: z.string().max(4096).optional() };

export const loadingMethods = {
  scan: method({ path: pathSchema }, { long: true }).returns<SeriesInfo[]>(),
  loadVolume: method(seriesChoice, { long: true }).returns<LoadedVolume>(),
  loadDicomDirectory: method(seriesChoice, { long: true }).returns<LoadedVolume>(),
  loadRawFiles: method(rawDatasetSchema.shape, { long: true }).returns<LoadedVolume>(),
};
