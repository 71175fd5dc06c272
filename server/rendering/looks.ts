import { NORMALIZED_MAX, RenderFlags } from '../../shared/render-params/flags.js';
import type { RenderParams } from '../../shared/render-params/schema.js';
import type { Volume } from '../volumes/volume.js';
import { presetNamed } from './presets/index.js';
import type { Look, Preset } from './presets/look.js';

const SOFT_TISSUE_WINDOW = { renderRangeMin: -160, renderRangeMax: 240 };

function mapValues<Params extends Look>(look: Params, map: (value: number) => number): Params {
  return {
    ...look,
    renderRangeMin: map(look.renderRangeMin),
    renderRangeMax: map(look.renderRangeMax),
    renderRanges: look.renderRanges.map((range) => ({
      ...range,
      points: range.points.map((point) => ({ ...point, value: map(point.value) })),
    })),
  };
}

/** The real value that one step of the normalised scale spans. */
function normalizedStep({ params: { valueRange } }: Volume): number {
  return (valueRange[1] - valueRange[0] || 1) / NORMALIZED_MAX;
}

export function toNormalized(look: Look, volume: Volume): Look {
  return mapValues(look, (real) => (real - volume.params.valueRange[0]) / normalizedStep(volume));
}

/** The parameters with their window and transfer function in real values, however they were given. */
export function inRealValues(params: RenderParams, volume: Volume): RenderParams {
  if (params.flags & RenderFlags.DontNormalizeTf) return params;
  return mapValues(params, (normalized) => volume.params.valueRange[0] + normalized * normalizedStep(volume));
}

/** The share of the voxels above the background that lie below a scale's 1. Hot spots are far rarer than tissue. */
const TOP_QUANTILE = { tissue: 0.99, uptake: 0.999 };

/** The values of a scale's 0 and 1. Quantiles, so that a few stray voxels do not decide. */
function usefulRange({ survey, params: { valueRange } }: Volume, scale: keyof typeof TOP_QUANTILE): [number, number] {
  const low = survey.quantile(0.02);
  const high = survey.quantile(TOP_QUANTILE[scale], low);
  if (high > low) return [low, high];
  return valueRange[1] > valueRange[0] ? valueRange : [low - 1, low];
}

function fitted({ look, scale }: Preset, volume: Volume): Look {
  if (scale === 'hounsfield') return look;
  const [low, high] = usefulRange(volume, scale);
  const scaled = mapValues(look, (share) => low + share * (high - low));
  // What is brighter than a range that reaches the top stays visible.
  const brightest = volume.params.valueRange[1];
  for (const [index, { points }] of scaled.renderRanges.entries()) {
    const last = points.at(-1)!;
    const reachesTop = look.renderRanges[index]!.points.at(-1)!.value >= 1;
    if (reachesTop && brightest > last.value) points.push({ ...last, value: brightest });
  }
  return scaled;
}

/** A preset as render parameters. Without a volume to fit it to, a relative one spans the whole range of values. */
export function presetParams(name: string, volume?: Volume): Partial<RenderParams> {
  const preset = presetNamed(name);
  const flagsMask = RenderFlags.DontNormalizeTf;
  if (preset.scale !== 'hounsfield' && !volume) {
    return { ...mapValues(preset.look, (share) => share * NORMALIZED_MAX), flags: 0, flagsMask };
  }
  return { ...(volume ? fitted(preset, volume) : preset.look), flags: flagsMask, flagsMask };
}

/** Formats such as NIfTI name no modality, and some CTs are not in Hounsfield units: the values decide too. */
function isInHounsfieldUnits({ survey, params: { modality } }: Volume): boolean {
  if (modality === 'CT') return survey.quantile(0.001) < 0;
  const lowest = survey.quantile(0.01, -1100);
  return modality === 'OT' && lowest < -850 && Math.abs(survey.quantile(0.5, -300)) < 150;
}

/** A good first look for a volume, in real values. Its slices are grey. */
export function automaticLook(volume: Volume): Look {
  const { window, valueRange, modality } = volume.params;
  const hasBone = isInHounsfieldUnits(volume) && valueRange[1] > 300;
  const look = hasBone
    ? { ...presetNamed('ct-angio').look, ...SOFT_TISSUE_WINDOW }
    : { ...fitted(presetNamed(['PT', 'NM'].includes(modality) ? 'pet-hot' : 'mr-default'), volume), colorMap: null };
  const isUsable = window && window[0] < window[1] && window[0] < valueRange[1] && window[1] > valueRange[0];
  return isUsable ? { ...look, renderRangeMin: window[0], renderRangeMax: window[1] } : look;
}
