import { z } from 'zod';
import { frameRequestSchema, type Frame } from '../../frame.js';
import { renderParamsChangeSchema, type RenderParams } from '../../render-params/schema.js';
import { handleSchema, method } from '../method.js';

const engine = handleSchema;

export const engineMethods = {
  createRenderEngine: method({ params: renderParamsChangeSchema.optional() }).returns<{ engine: number }>(),
  setVolumeData: method({ engine, volume: handleSchema.nullable(), octree: handleSchema.optional() }).returns<void>(),
  setRenderParams: method({ engine, params: renderParamsChangeSchema }).returns<void>(),
  getRenderParams: method({ engine }).returns<RenderParams>(),
  render: method({ engine, request: frameRequestSchema }).returns<Frame>(),
  renderStreamed: method({
    engine,
    previous: z.boolean(),
    params: renderParamsChangeSchema.optional(),
    next: frameRequestSchema.optional(),
  }).returns<Frame | null>(),
};
