import type { VNode } from 'preact';
import type { RenderParams } from '../../../client-sdk/index.js';
import { Section, Slider } from '../../../ui-kit/fields.js';
import type { StudyProps } from '../panel.js';

const MATERIAL = [
  ['ambience', 'Ambient'],
  ['brightness', 'Diffuse'],
  ['reflection', 'Highlight'],
  ['shininess', 'Shininess'],
] as const;
const FROM_UPPER_LEFT: RenderParams['lightParams'] = { direction: [0.4, 0.5, 1], attachment: 'camera' };

export function Lighting({ study }: StudyProps): VNode {
  const view = study.view('3d');
  const params = view.params.value;
  const { direction, attachment } = params.lightParams;
  // A light along the view hides each shadow behind what casts it.
  const isAlongView = attachment === 'camera' && direction[0] === 0 && direction[1] === 0;
  const setShadows = (percent: number): void =>
    view.set({ shadows: percent / 100, lightParams: isAlongView ? FROM_UPPER_LEFT : undefined });
  return (
    <Section title="Lighting">
      {MATERIAL.map(([field, label]) => (
        <Slider
          key={field}
          label={label}
          value={params[field]}
          max={255}
          onChange={(level) => view.set({ [field]: level })}
        />
      ))}
      <Slider
        label="Occlusion"
        unit="%"
        value={100 * params.ambientOcclusion}
        onChange={(percent) => view.set({ ambientOcclusion: percent / 100 })}
      />
      <Slider label="Shadows" unit="%" value={100 * params.shadows} onChange={setShadows} />
      <p class="note">Occlusion darkens hollows. It and shadows appear when the view is at rest.</p>
    </Section>
  );
}
