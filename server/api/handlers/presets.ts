import type { presetMethods } from '../../../shared/protocol/methods/presets.js';
import { presetParams } from '../../rendering/looks.js';
import { listPresets } from '../../rendering/presets.js';
import { Volume } from '../../volumes/volume.js';
import type { Handlers } from '../call.js';

export const presetHandlers: Handlers<keyof typeof presetMethods> = {
  listPresets,

  loadPreset: ({ name, volume }, { handles }) =>
    presetParams(name, volume === undefined ? undefined : handles.get(volume, Volume)),
};
