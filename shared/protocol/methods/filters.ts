import { z } from 'zod';
import { vectorSchema } from '../../geometry/schemas.js';
import { handleSchema as volume, method } from '../method.js';
import type { LoadedVolume } from './loading.js';

const triple = <Each extends z.ZodType>(each: Each): z.ZodTuple<[Each, Each, Each], null> =>
  z.tuple([each, each, each]);
const reach = z.number().min(0).max(1e4);
/** One length for all of i, j and k, or one for each. */
const reaches = z.union([reach, triple(reach)]);
const voxels = triple(z.int().positive());
const value = z.number().min(-1e12).max(1e12);

const binary = {
  /** Real values. Both ends count, and one that is left out is open. */
  min: z.number().optional(),
  max: z.number().optional(),
  /** What the chosen voxels become; 1 by default. */
  inside: value.optional(),
  /** What the others become; 0 by default. */
  outside: value.optional(),
};

const filterSchema = z.discriminatedUnion('type', [
  z.strictObject({ type: z.literal('gaussian'), sigmaMm: reaches }),
  z.strictObject({
    type: z.literal('diffusion'),
    /** Values flow only where they change by less than this in a millimetre. */
    threshold: z.number().nonnegative(),
    /** 4 by default. */
    iterations: z.int().min(1).max(100).optional(),
    /** How far a voxel moves towards its neighbours in one iteration; 1 by default. */
    factor: z.number().min(0).max(1).optional(),
    /** Which neighbours take part; all by default. */
    neighbors: z
      .array(z.enum(['faces', 'edges', 'corners']))
      .min(1)
      .max(3)
      .optional(),
    /** Whether the threshold is held against each `neighbor`, as by default, or against the voxel's `gradient`. */
    measure: z.enum(['neighbor', 'gradient']).optional(),
  }),
  z.strictObject({ type: z.literal('threshold'), ...binary }),
  z.strictObject({
    type: z.literal('connectivity'),
    ...binary,
    /** In volume space. */
    seeds: z.array(vectorSchema).min(1).max(1024),
    /** 6 by default. */
    connectivity: z.literal([6, 26]).optional(),
  }),
  z.strictObject({ type: z.literal('dilate-erode'), dilateValue: value, erodeValue: value, radiusMm: reaches }),
  z.strictObject({ type: z.literal('remove-table') }),
  z.strictObject({ type: z.literal('extract'), index: triple(z.int().nonnegative()), size: voxels }),
  z.strictObject({
    type: z.literal('resample'),
    spacing: triple(z.number().min(1e-6).max(1e4)).optional(),
    dimension: voxels.optional(),
    /** `linear` by default. */
    interpolation: z.enum(['nearest', 'linear']).optional(),
  }),
]);

export type VolumeFilter = z.infer<typeof filterSchema>;
export type FilterOf<Type extends VolumeFilter['type']> = Extract<VolumeFilter, { type: Type }>;

export const filterMethods = {
  filterVolume: method({ volume, filter: filterSchema }, { long: true }).returns<LoadedVolume>(),
};
