import { z } from 'zod';
import { pointsSchema } from '../../geometry/schemas.js';
import type { Histogram } from '../../volume-params.js';
import { handleSchema as volume, method } from '../method.js';

export const volumeMethods = {
  getValuesAt: method({ volume, points: pointsSchema }).returns<(number | null)[]>(),
  getVoxel: method({ volume, index: z.tuple([z.int(), z.int(), z.int()]) }).returns<number | null>(),
  getHistogram: method({ volume, bins: z.int().min(1).max(65536) }, { long: true }).returns<Histogram>(),
  createOctree: method({ volume }, { long: true }).returns<{ octree: number }>(),
};
