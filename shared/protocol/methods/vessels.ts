import { z } from 'zod';
import { vectorSchema } from '../../geometry/schemas.js';
import type { Vector3 } from '../../geometry/vector.js';
import { handleSchema as engine, method } from '../method.js';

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

export type FindPathParams = z.infer<typeof findPathParamsSchema>;

export interface FindPathResult {
  /** The centre line in volume space, from start to end. Points are evenly spaced, at most 1 mm apart. */
  path: Vector3[];
  /** For each point, the radius in millimetres of a circle with the area of the lumen's cross-section. */
  radii: number[];
  /** Millimetres along the path. */
  length: number;
}

export const vesselMethods = {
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
