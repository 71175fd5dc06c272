import { VoxcastError } from '../../shared/errors.js';
import type { PresetInfo } from '../../shared/protocol/methods/presets.js';
import type { RenderParams, RenderRangePoint } from '../../shared/render-params/schema.js';

/** The fields that say how values look, apart from where the camera is. */
export type Look = Pick<
  RenderParams,
  'renderRanges' | 'renderRangeMin' | 'renderRangeMax' | 'ambience' | 'brightness' | 'reflection' | 'shininess'
>;

export interface Preset extends PresetInfo {
  /** For values without a fixed meaning: 0 is the scan's background and 1 its bright tissue. */
  relative: boolean;
  look: Look;
}

type Row = [value: number, opacity: number, red: number, green: number, blue: number];

const SATIN = { ambience: 56, brightness: 190, reflection: 45, shininess: 24 };
const MATTE = { ambience: 70, brightness: 185, reflection: 12, shininess: 8 };

function look(lighting: typeof SATIN, [renderRangeMin, renderRangeMax]: [number, number], ...ranges: Row[][]): Look {
  const point = ([value, opacity, ...color]: Row): RenderRangePoint => ({ value, opacity, color });
  return {
    ...lighting,
    renderRangeMin,
    renderRangeMax,
    renderRanges: ranges.map((rows) => ({ points: rows.map(point) })),
  };
}

/** Above anything that a CT holds, so that metal is never cut off. */
const TOP_HU = 32767;

const PRESETS: Preset[] = [
  {
    name: 'ct-bone',
    title: 'Bone',
    modality: 'CT',
    relative: false,
    look: look(
      SATIN,
      [-450, 1050],
      [
        [170, 0, 196, 132, 92],
        [290, 0.45, 232, 204, 164],
        [700, 0.85, 252, 242, 222],
        [TOP_HU, 0.95, 255, 255, 255],
      ],
    ),
  },
  {
    name: 'ct-angio',
    title: 'Vessels and bone',
    modality: 'CT',
    relative: false,
    look: look(
      SATIN,
      [-100, 600],
      [
        [120, 0, 130, 24, 18],
        [200, 0.2, 196, 44, 32],
        [330, 0.6, 232, 110, 76],
        [480, 0.8, 244, 224, 190],
        [TOP_HU, 0.95, 255, 255, 255],
      ],
    ),
  },
  {
    name: 'ct-lung',
    title: 'Lungs',
    modality: 'CT',
    relative: false,
    look: look(
      MATTE,
      [-1350, 150],
      [
        [-900, 0, 70, 120, 190],
        [-780, 0.008, 110, 170, 225],
        [-620, 0.03, 190, 215, 240],
        [-500, 0.09, 250, 190, 175],
        [-400, 0, 250, 160, 140],
      ],
    ),
  },
  {
    name: 'mr-default',
    title: 'MR',
    modality: 'MR',
    relative: true,
    look: look(
      MATTE,
      [0, 1],
      [
        [0.12, 0, 120, 70, 50],
        [0.3, 0.18, 214, 160, 126],
        [0.65, 0.5, 246, 216, 190],
        [1, 0.7, 255, 248, 236],
      ],
    ),
  },
];

export function listPresets(): PresetInfo[] {
  return PRESETS.map(({ name, title, modality }) => ({ name, title, modality }));
}

export function presetNamed(name: string): Preset {
  const preset = PRESETS.find((candidate) => candidate.name === name);
  if (preset) return preset;
  const names = PRESETS.map((candidate) => candidate.name).join(', ');
  throw new VoxcastError('not-found', `There is no preset ${JSON.stringify(name)}. Use one of: ${names}.`);
}
