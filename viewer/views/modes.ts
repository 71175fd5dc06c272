import type { RenderType } from '../../client-sdk/index.js';

export const MODE_TITLES: Record<RenderType, string> = {
  parallel: 'Volume',
  perspective: 'Perspective',
  'thick-mip': 'MIP',
  'thick-faded-mip': 'Faded MIP',
  'thick-minip': 'MinIP',
  'thick-average': 'Average',
  mpr: 'Slice',
  'thin-mip': 'MIP',
  'thin-faded-mip': 'Faded MIP',
  'thin-minip': 'MinIP',
  'thin-average': 'Average',
};

const modes = Object.entries(MODE_TITLES) as [RenderType, string][];
export const SLICE_MODES = modes.filter(([type]) => type === 'mpr' || type.startsWith('thin-'));
export const SOLID_MODES = modes.filter((mode) => !SLICE_MODES.includes(mode));
