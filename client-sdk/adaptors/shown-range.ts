import { NORMALIZED_MAX, RenderFlags } from '../../shared/render-params/flags.js';
import type { RenderParams, RenderRangePoint } from '../../shared/render-params/schema.js';
import { isComposite } from './camera-moves.js';

/** Values that are fainter than this share of the picked one do not join structures. */
const FAINT_SHARE = 0.25;

interface Range {
  min?: number;
  max?: number;
}

/** Where the opacity first falls to `least`, going from a point through the others. */
function fadesAt(from: RenderRangePoint, others: RenderRangePoint[], least: number): number {
  for (const to of others) {
    if (to.opacity < least)
      return from.value + ((to.value - from.value) * (from.opacity - least)) / (from.opacity - to.opacity);
    from = to;
  }
  return from.value;
}

function opaqueRange(value: number, { renderRanges }: RenderParams): Range | undefined {
  for (const { enabled, points } of renderRanges) {
    const above = points.findIndex((point, rank) => rank > 0 && point.value >= value);
    if (enabled === false || above < 0 || points[0]!.value > value) continue;
    const [low, high] = [points[above - 1]!, points[above]!];
    const opacity = low.opacity + (high.opacity - low.opacity) * ((value - low.value) / (high.value - low.value) || 0);
    if (opacity === 0) continue;
    const [picked, least] = [{ ...low, value, opacity }, FAINT_SHARE * opacity];
    return {
      min: fadesAt(picked, points.slice(0, above).reverse(), least),
      max: fadesAt(picked, points.slice(above), least),
    };
  }
  return undefined;
}

/** The real values that look like one that was picked: about as opaque in 3D, or on its side of the grey window. */
export function rangeShownAt(value: number, params: RenderParams, [lowest, highest]: [number, number]): Range {
  const isReal = params.flags & RenderFlags.DontNormalizeTf;
  const [offset, step] = isReal ? [0, 1] : [lowest, (highest - lowest || 1) / NORMALIZED_MAX];
  const toReal = (given?: number): number | undefined => (given === undefined ? undefined : offset + given * step);
  if (isComposite(params)) {
    const range = opaqueRange((value - offset) / step, params);
    return range ? { min: toReal(range.min), max: toReal(range.max) } : { min: value };
  }
  const level = toReal((params.renderRangeMin + params.renderRangeMax) / 2)!;
  if (params.renderType.endsWith('minip')) return { max: Math.max(level, value) };
  return value >= level || params.renderType.endsWith('mip') ? { min: Math.min(level, value) } : { max: level };
}
