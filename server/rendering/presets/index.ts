import { VoxcastError } from '../../../shared/errors.js';
import type { PresetInfo } from '../../../shared/protocol/methods/presets.js';
import { CT_PRESETS } from './ct.js';
import type { Preset } from './look.js';
import { MR_PRESETS } from './mr.js';
import { PET_PRESETS } from './pet.js';

const PRESETS = [...CT_PRESETS, ...MR_PRESETS, ...PET_PRESETS];

export function listPresets(): PresetInfo[] {
  return PRESETS.map(({ name, title, description, modality }) => ({ name, title, description, modality }));
}

export function presetNamed(name: string): Preset {
  const preset = PRESETS.find((candidate) => candidate.name === name);
  if (preset) return preset;
  const names = PRESETS.map((candidate) => candidate.name).join(', ');
  throw new VoxcastError('not-found', `There is no preset ${JSON.stringify(name)}. Use one of: ${names}.`);
}
