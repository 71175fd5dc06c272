import { Pause, Play, StepBack, StepForward } from 'lucide-preact';
import type { VNode } from 'preact';
import { IconButton } from '../../ui-kit/buttons.js';
import { Slider } from '../../ui-kit/fields.js';
import { cineOf, MAX_CINE_FPS } from '../state/cine.js';
import type { Study } from '../state/study.js';

/** Below the views of a 4D series. */
export function CineBar({ study }: { study: Study }): VNode {
  const cine = cineOf(study);
  const isPlaying = cine.isPlaying.value;
  const count = study.phases.length;
  return (
    <div class="cine" role="group" aria-label="Cine">
      <IconButton icon={StepBack} label="Previous phase" shortcut="," onClick={() => cine.step(-1)} />
      <IconButton
        icon={isPlaying ? Pause : Play}
        label={isPlaying ? 'Pause the phases' : 'Play the phases'}
        shortcut="y"
        onClick={() => cine.toggle()}
      />
      <IconButton icon={StepForward} label="Next phase" shortcut="." onClick={() => cine.step(1)} />
      <Slider
        label="Phase"
        unit={`/ ${count}`}
        value={cine.phase.value + 1}
        min={1}
        max={count}
        onChange={(number) => cine.hold(number - 1)}
      />
      <Slider
        label="Speed"
        unit="/ s"
        value={cine.fps.value}
        min={1}
        max={MAX_CINE_FPS}
        onChange={(fps) => (cine.fps.value = fps)}
      />
    </div>
  );
}
