import { colorOfHex, getColorMap, type ColorMapName } from '../../../shared/presets/color-maps.js';
import type { PresetInfo } from '../../../shared/protocol/methods/presets.js';
import type { RenderParams, RenderRangePoint } from '../../../shared/render-params/schema.js';

type Material = Pick<RenderParams, 'ambience' | 'brightness' | 'reflection' | 'shininess'>;

/** The fields that say how values look, apart from where the camera is. */
export type Look = Material & Pick<RenderParams, 'renderRanges' | 'renderRangeMin' | 'renderRangeMax' | 'colorMap'>;

/**
 * What a preset's values mean. `hounsfield` values are real ones. On the other scales 0 is the scan's background,
 * and 1 is its bright `tissue` or its strongest `uptake`.
 */
export type ValueScale = 'hounsfield' | 'tissue' | 'uptake';

export interface Preset extends PresetInfo {
  scale: ValueScale;
  look: Look;
}

export type Row = [value: number, opacity: number, hex: number];

export const GLOSSY: Material = { ambience: 50, brightness: 195, reflection: 80, shininess: 40 };
export const SATIN: Material = { ambience: 56, brightness: 190, reflection: 45, shininess: 24 };
export const MATTE: Material = { ambience: 70, brightness: 185, reflection: 12, shininess: 8 };
/** For what has no surface, such as uptake. */
export const UNSHADED: Material = { ambience: 255, brightness: 0, reflection: 0, shininess: 1 };

interface Recipe {
  material: Material;
  /** For slices and projections, as is `colorMap`. */
  window: [min: number, max: number];
  colorMap?: ColorMapName;
  ranges: Row[][];
}

export function look({ material, window: [renderRangeMin, renderRangeMax], colorMap, ranges }: Recipe): Look {
  const point = ([value, opacity, hex]: Row): RenderRangePoint => ({ value, opacity, color: colorOfHex(hex) });
  return {
    ...material,
    renderRangeMin,
    renderRangeMax,
    colorMap: colorMap ? getColorMap(colorMap) : null,
    renderRanges: ranges.map((rows) => ({ points: rows.map(point) })),
  };
}
