import { z } from 'zod';
import type { RenderParams } from '../../render-params/schema.js';
import { handleSchema, method } from '../method.js';

export interface PresetInfo {
  name: string;
  title: string;
  /** The kind of scan that it is made for. */
  modality: string;
}

export const presetMethods = {
  listPresets: method({}).returns<PresetInfo[]>(),
  loadPreset: method({ name: z.string().max(4096), volume: handleSchema.optional() }).returns<Partial<RenderParams>>(),
};
