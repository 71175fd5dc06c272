import { createHash } from 'node:crypto';
import { z } from 'zod';
import { VoxcastError } from '../../shared/errors.js';
import type { ThreadPool } from '../threads/pool.js';
import type { Task, Work } from '../threads/task.js';
import { readVoxels, voxelsPerSlice } from '../volumes/labels/storage.js';
import type { Storage } from '../volumes/layout.js';
import type { Volume } from '../volumes/volume.js';

/** A later release may round a position differently. In millimetres, or as a share of a larger number. */
const TOLERANCE = 1e-5;

const size = z.int().positive();
const length = z.number().positive();

export const geometrySchema = z.object({
  dimension: z.tuple([size, size, size]),
  spacing: z.tuple([length, length, length]),
  orientation: z.array(z.number()).length(16),
});

export const scanIdentitySchema = geometrySchema.extend({
  valueRange: z.tuple([z.number(), z.number()]),
  /** Of every voxel. */
  digest: z.string(),
});

/** What tells one scan from every other, whatever its files are called. */
export type ScanIdentity = z.infer<typeof scanIdentitySchema>;

/** An item is one slice. Voxels count from the lowest, so the offset of their coding does not matter. */
export const digestSlicesTask: Task<{ storage: Storage; low: number }, string> = {
  name: 'digest-slices',
  prepare({ storage, low }) {
    const voxels = new Int16Array(voxelsPerSlice(storage));
    return (k) => {
      readVoxels(storage, k, voxels);
      for (let at = 0; at < voxels.length; at++) voxels[at]! -= low;
      return createHash('sha256').update(voxels).digest('hex');
    };
  },
};

const known = new WeakMap<Volume, ScanIdentity>();

/** The voxels of a volume are read for this only once. */
export async function identityOf(pool: ThreadPool, volume: Volume, work: Work): Promise<ScanIdentity> {
  if (!known.has(volume)) {
    const { dimension, spacing, orientation, valueRange } = volume.params;
    const input = { storage: volume.storage, low: volume.coding.low };
    const slices = await volume.use(() => pool.run(digestSlicesTask, input, dimension[2], work));
    const digest = createHash('sha256').update(slices.join('')).digest('base64url');
    known.set(volume, { dimension, spacing, orientation, valueRange, digest });
  }
  return known.get(volume)!;
}

export function isSameScan(a: ScanIdentity, b: ScanIdentity): boolean {
  const numbersOf = (scan: ScanIdentity): number[] => [...scan.spacing, ...scan.orientation, ...scan.valueRange];
  const others = numbersOf(b);
  const isClose = (number: number, at: number): boolean =>
    Math.abs(number - others[at]!) <= TOLERANCE * Math.max(Math.abs(number), 1);
  return a.digest === b.digest && a.dimension.join() === b.dimension.join() && numbersOf(a).every(isClose);
}

/** Throws unless the volume is the scan that stored labels were made on. */
export async function checkScan(pool: ThreadPool, volume: Volume, scan: ScanIdentity, work: Work): Promise<void> {
  if (isSameScan(scan, await identityOf(pool, volume, { ...work, report: undefined }))) return;
  const message = 'The labels were made on another scan, or the scan has changed since. Open the original one.';
  throw new VoxcastError('invalid-data', message, { scanChanged: true });
}
