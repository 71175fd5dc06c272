import type { ScreenPoint } from '../../shared/geometry/screen.js';
import type { RenderParamsUpdate } from '../../shared/render-params/mask.js';
import type { RenderParams } from '../../shared/render-params/schema.js';
import { Adaptor, type Handled } from './adaptor.js';
import { clamp, dragShare, isComposite } from './camera-moves.js';

const WIDENING_PER_SIDE = 8;
/** A drag down the whole picture raises the level by this many widths. */
const WIDTHS_PER_SIDE = 2;
const SHARE_PER_STEP = 0.02;
const [NARROWEST, WIDEST] = [1e-6, 1e12];

/** The values over which the transfer function rises: its last point often only carries it on to the densest metal. */
function workingSpan({ renderRanges }: RenderParams): [low: number, high: number] | undefined {
  const points = renderRanges.filter(({ enabled }) => enabled !== false).flatMap((range) => range.points);
  const values = [...new Set(points.map(({ value }) => value))].sort((a, b) => a - b);
  return values.length < 2 ? undefined : [values[0]!, values.at(values.length > 2 ? -2 : -1)!];
}

function rewindow(params: RenderParams, share: ScreenPoint): RenderParamsUpdate | undefined {
  const span = isComposite(params) ? workingSpan(params) : ([params.renderRangeMin, params.renderRangeMax] as const);
  if (!span) return undefined;
  const [level, width] = [(span[0] + span[1]) / 2, span[1] - span[0]];
  const newWidth = clamp(width * WIDENING_PER_SIDE ** share.x, NARROWEST * Math.max(Math.abs(level), 1), WIDEST);
  const newLevel = level + share.y * width * (isComposite(params) ? 1 : WIDTHS_PER_SIDE);
  const moved = (value: number): number => newLevel + ((value - level) * newWidth) / width;
  if (!isComposite(params)) return { renderRangeMin: moved(span[0]), renderRangeMax: moved(span[1]) };
  return {
    renderRanges: params.renderRanges.map((range) => ({
      ...range,
      points: range.points.map((point) => ({ ...point, value: moved(point.value) })),
    })),
  };
}

/** Dragging right widens the window, and down raises the level. In 3D it stretches and shifts the transfer function. */
export class WindowLevelAdaptor extends Adaptor {
  override step(steps: number): Handled {
    return this.adjust((params) => rewindow(params, { x: 0, y: steps * SHARE_PER_STEP }));
  }

  protected override dragged(from: ScreenPoint, to: ScreenPoint): Handled {
    return this.adjust((params) => rewindow(params, dragShare(params, from, to)));
  }
}
