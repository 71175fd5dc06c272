import { z } from 'zod';
import { frameSchema, vectorSchema } from '../../geometry/schemas.js';
import type { Vector3 } from '../../geometry/vector.js';
import { MAX_IMAGE_SIDE, MAX_ZOOM, MIN_ZOOM } from '../../render-params/schema.js';
import { handleSchema as engine, method } from '../method.js';
import type { LoadedVolume } from './loading.js';

const MAX_PLANES = 8192;
/** In all slices of a reformat together. */
const MAX_STACKED_PLANES = 32768;

const findPathParamsSchema = z.strictObject({
  /** Whether the channel is brighter or darker than its wall. By default the two points tell. */
  lumen: z.enum(['bright', 'dark']).optional(),
  /** The lowest and the highest value of the lumen, in place of those measured at the two points. */
  valueRange: z
    .tuple([z.number(), z.number()])
    .refine(([min, max]) => min < max, { message: 'the first value must be below the second' })
    .optional(),
  /** Millimetres, 30 by default. Anything wider is an open space and not a channel. */
  maxRadius: z.number().min(0.001).max(1000).optional(),
  /** The longest path that is wanted, in millimetres. */
  completionDistance: z.number().positive().optional(),
});

/**
 * What `findPath` takes for lumen, and where it gives up.
 * @interface
 */
export type FindPathParams = z.infer<typeof findPathParamsSchema>;

/** The centre line of a vessel or an airway, with its width. */
export interface FindPathResult {
  /** The centre line in volume space, from start to end. Points are evenly spaced, at most 1 mm apart. */
  path: Vector3[];
  /** For each point, the radius in millimetres of a circle with the area of the lumen's cross-section. */
  radii: number[];
  /** Millimetres along the path. */
  length: number;
}

const planesSchema = z.array(frameSchema).min(2).max(MAX_PLANES);
const voxels = z.int().min(1).max(MAX_IMAGE_SIDE);

const curveOptionsSchema = z.strictObject({
  /** The axis of the picture that follows the planes' positions; `y` by default. */
  curvedAxis: z.enum(['x', 'y']).optional(),
  /** How the curve runs from one plane to the next; `cubic` by default. */
  interpolation: z.enum(['linear', 'cubic']).optional(),
});

const reformatOptionsSchema = curveOptionsSchema.extend({
  /**
   * In voxels. The curve spans its axis from end to end. By default that axis is as fine as the scan, and the other has
   * 65.
   */
  width: voxels.optional(),
  /** In voxels, with the same defaults as `width`. */
  height: voxels.optional(),
  /** New voxels for each of the scan's, across the curve. At -1, the default, they are as wide as they are long. */
  zoom: z.union([z.literal(-1), z.number().min(MIN_ZOOM).max(MAX_ZOOM)]).optional(),
  /** The slice whose millimetres are true along the curve too, counted from 0. By default the middle one. */
  measurementSlice: z.int().nonnegative().optional(),
  /** For one row of planes, which is the measurement slice: how many slices to make, 65 by default. */
  slices: voxels.optional(),
  /** For one row of planes: the millimetres between slices. By default, the width of a new voxel. */
  sliceSpacing: z.number().min(1e-4).max(1e4).optional(),
});

/**
 * How a curved MPR follows its planes.
 * @interface
 */
export type CurveOptions = z.infer<typeof curveOptionsSchema>;
/**
 * The grid of the volume that `getCurvedReformat` makes.
 * @interface
 */
export type ReformatOptions = z.infer<typeof reformatOptionsSchema>;

/** Counted before any plane is checked, which takes the daemon's main thread. */
const stackSchema = z
  .array(z.array(z.unknown()))
  .min(1)
  .max(MAX_IMAGE_SIDE)
  .refine((rows) => rows.reduce((sum, { length }) => sum + length, 0) <= MAX_STACKED_PLANES, {
    message: `more than ${MAX_STACKED_PLANES} planes in all; give fewer, or one row and the number of slices`,
  })
  .pipe(z.array(planesSchema));

export const vesselMethods = {
  setCurvedMPRPath: method({
    engine,
    planes: planesSchema.nullable(),
    options: curveOptionsSchema.optional(),
  }).returns<void>(),
  getCurvedReformat: method(
    { engine, planes: stackSchema, options: reformatOptionsSchema.optional() },
    { long: true },
  ).returns<LoadedVolume>(),
  findPath: method(
    {
      engine,
      start: vectorSchema,
      end: vectorSchema,
      params: findPathParamsSchema
        .refine(({ lumen, valueRange }) => !(lumen && valueRange), { message: 'give lumen or valueRange, not both' })
        .optional(),
    },
    { long: true },
  ).returns<FindPathResult | null>(),
};
