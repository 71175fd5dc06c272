import { RenderFlags } from '../../../shared/render-params/flags.js';
import type { RenderParams } from '../../../shared/render-params/schema.js';
import { cameraBetween } from './camera.js';
import { easedShare } from './easing.js';
import { mapAround, type Around } from './neighbors.js';
import { mixRanges } from './transfer-function.js';
import { mix, mixColorMaps, mixDirection, mixNumbers, mixRatio } from './values.js';

export type Params = Partial<RenderParams>;

type Rule<Value> = (from: Value, to: Value, share: number) => Value;

/** How each field moves. The camera has a rule of its own, and any other field steps. */
const RULES: { [Field in keyof RenderParams]?: Rule<RenderParams[Field]> } = {
  zoom: mixRatio,
  viewAngle: mix,
  slabThickness: mix,
  renderRangeMin: mix,
  renderRangeMax: mix,
  colorMap: (from, to, share) => (from && to ? mixColorMaps(from, to, share) : from),
  renderRanges: mixRanges,
  transferFunctions: (from, to, share) =>
    from.map((own) => {
      const next = to.find(({ index }) => index === own.index)?.ranges;
      return own.ranges && next ? { ...own, ranges: mixRanges(own.ranges, next, share) } : own;
    }),
  ambience: mix,
  brightness: mix,
  reflection: mix,
  shininess: mix,
  lightParams: (from, to, share) =>
    from.attachment === to.attachment
      ? { ...from, direction: mixDirection(from.direction, to.direction, share) }
      : from,
  backColor: mixNumbers,
  cutPlanes: (from, to, share) =>
    from.map((cut, at) => (to[at] ? { ...cut, plane: mixDirection(cut.plane, to[at].plane, share) } : cut)),
  gradInsenSlab: mix,
  ambientOcclusion: mix,
  shadows: mix,
  frontSlabPolygonTransparency: mix,
  rearSlabPolygonTransparency: mix,
  // 0 stands for automatic, and is no distance.
  stereoSeparation: (from, to, share) => (from > 0 && to > 0 ? mix(from, to, share) : from),
};

const WINDOW = ['renderRangeMin', 'renderRangeMax'];
/** Their numbers mean something else once values are normalised. */
const IN_VOXEL_VALUES = [...WINDOW, 'renderRanges', 'transferFunctions'];

/** What sets a field's pace. The two ends of the window keep one pace, or they could cross. */
function measureOf(field: string, params: Params): unknown {
  if (WINDOW.includes(field)) return [params.renderRangeMin, params.renderRangeMax];
  return field === 'zoom' ? Math.log(params.zoom!) : params[field as keyof Params];
}

/** The parameters at a share of the time between two key frames that name the same fields. With `around`, smoothly. */
export function paramsBetween(from: Params, to: Params, share: number, around?: Around<Params>): Params {
  const changesScale = ((from.flags ?? 0) ^ (to.flags ?? 0)) & RenderFlags.DontNormalizeTf;
  const between: Record<string, unknown> = { ...from };
  for (const [field, rule] of Object.entries(RULES) as [keyof Params, Rule<unknown>][]) {
    const isStill = JSON.stringify(from[field]) === JSON.stringify(to[field]);
    if (isStill || (changesScale && IN_VOXEL_VALUES.includes(field))) continue;
    const measure = (params: Params): unknown => measureOf(field, params);
    const eased = around ? easedShare([measure(from), measure(to)], share, mapAround(around, measure)) : share;
    between[field] = rule(from[field], to[field], eased);
  }
  if (from.transform && to.transform && String(from.transform) !== String(to.transform)) {
    const isSlice = from.renderType === 'mpr' || !!from.renderType?.startsWith('thin-');
    const cameras = around && mapAround(around, ({ transform }) => transform!);
    between.transform = cameraBetween([from.transform, to.transform], share, isSlice, cameras);
  }
  return between;
}
