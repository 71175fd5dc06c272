import type { WireFusionOptions } from '../../shared/fusion/options.js';
import type { Matrix44Like } from '../../shared/geometry/matrix44.js';
import { getColorMap, type ColorMapName } from '../../shared/presets/color-maps.js';
import type { Color } from '../../shared/render-params/schema.js';

/** How `setFusion` colours, places and blends the second volume. By default, `mode` is `mix` and `blend` is 0.5. */
export interface FusionOptions extends Omit<WireFusionOptions, 'colorMap' | 'registration'> {
  /** A built-in colour map, or 2 to 256 colours; `hot` by default. */
  colorMap?: ColorMapName | Color[];
  /** Takes patient positions of the overlay to those of the engine's volume. It may turn and move. */
  registration?: Matrix44Like;
}

export function wireFusionOptions({ colorMap, registration, ...options }: FusionOptions): WireFusionOptions {
  return {
    ...options,
    colorMap: typeof colorMap === 'string' ? getColorMap(colorMap) : colorMap,
    registration: registration && Array.from(registration),
  };
}
