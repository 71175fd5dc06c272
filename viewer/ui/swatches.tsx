import type { VNode } from 'preact';
import { COLOR_MAP_NAMES, getColorMap, type ColorMapName } from '../../client-sdk/index.js';

function titleOf(name: ColorMapName): string {
  return name === 'pet' ? 'PET' : name[0]!.toUpperCase() + name.slice(1).replace('-', ' ');
}

function gradientOf(name: ColorMapName): string {
  const stops = getColorMap(name).map((color) => `rgb(${color.join(' ')})`);
  return `linear-gradient(90deg, ${stops.join()})`;
}

/** The colour maps, of which at most one is on. */
export function Swatches({ value, onChange }: { value?: ColorMapName; onChange: (name: ColorMapName) => void }): VNode {
  return (
    <div class="swatches">
      {COLOR_MAP_NAMES.map((name) => (
        <button type="button" key={name} aria-pressed={name === value} onClick={() => onChange(name)}>
          <span style={{ background: gradientOf(name) }} />
          {titleOf(name)}
        </button>
      ))}
    </div>
  );
}
