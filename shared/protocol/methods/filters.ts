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
  /** The lowest real value that is chosen. Without it, the range is open below. */
  min: z.number().optional(),
  /** The highest real value that is chosen. Without it, the range is open above. */
  max: z.number().optional(),
  /** What the chosen voxels become; 1 by default. */
  inside: value.optional(),
  /** What the others become; 0 by default. */
  outside: value.optional(),
};

const filterSchema = z.discriminatedUnion('type', [
  z.strictObject({
    /** Smooths everything alike. */
    type: z.literal('gaussian'),
    /** The standard deviation, for all of i, j and k or for each. 0 leaves an axis alone. */
    sigmaMm: reaches,
  }),
  z.strictObject({
    /** Smooths, but not across edges. */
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
  z.strictObject({
    /** Makes a mask of the voxels in a range. */
    type: z.literal('threshold'),
    ...binary,
  }),
  z.strictObject({
    /** Makes a mask of the voxels in a range that are joined to a seed. */
    type: z.literal('connectivity'),
    ...binary,
    /** In volume space. */
    seeds: z.array(vectorSchema).min(1).max(1024),
    /** 6 by default. */
    connectivity: z.literal([6, 26]).optional(),
  }),
  z.strictObject({
    /** Grows the voxels of one value over those of another. */
    type: z.literal('dilate-erode'),
    /** The value that grows. */
    dilateValue: value,
    /** The value that gives way to it. */
    erodeValue: value,
    /** How far it grows, along all of i, j and k or along each. */
    radiusMm: reaches,
  }),
  z.strictObject({
    /** Puts air in place of a CT's table. */
    type: z.literal('remove-table'),
  }),
  z.strictObject({
    /** Crops to a box of voxels. */
    type: z.literal('extract'),
    /** The first voxel that is kept, as `[i, j, k]`. */
    index: triple(z.int().nonnegative()),
    /** How many voxels are kept along i, j and k. */
    size: voxels,
  }),
  z.strictObject({
    /** Makes another grid with the same centre and axes. */
    type: z.literal('resample'),
    /** Millimetres between the new voxels. Without it, they cover the volume. */
    spacing: triple(z.number().min(1e-6).max(1e4)).optional(),
    /** How many new voxels there are along i, j and k. Without it, they cover the volume. */
    dimension: voxels.optional(),
    /** `linear` by default. */
    interpolation: z.enum(['nearest', 'linear']).optional(),
  }),
]);

/**
 * What `volume.filter` does, chosen by `type`.
 * @useDeclaredType
 */
export type VolumeFilter = z.infer<typeof filterSchema>;
export type FilterOf<Type extends VolumeFilter['type']> = Extract<VolumeFilter, { type: Type }>;

export const filterMethods = {
  filterVolume: method({ volume, filter: filterSchema }, { long: true }).returns<LoadedVolume>(),
};
