import { Clapperboard, Download, Film, Pause, Play, Plus, Repeat, Rotate3d, Upload } from 'lucide-preact';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Button, Choice } from '../../../ui-kit/buttons.js';
import { Section, Slider } from '../../../ui-kit/fields.js';
import { storyboardOf } from '../../state/movie.js';
import { task } from '../../state/task.js';
import type { Panel, StudyProps } from '../panel.js';
import { exportMovie, loadKeyFrames, saveKeyFrames } from './files.js';
import { KeyFrames } from './key-frames.js';

const SIZES = [
  { width: 512, height: 512 },
  { width: 1024, height: 1024 },
  { width: 1280, height: 720 },
];
const RATES = [10, 25, 50];

function Preview({ study }: StudyProps): VNode {
  const storyboard = storyboardOf(study);
  const [isPlaying, duration] = [storyboard.isPlaying.value, storyboard.duration.value];
  const disabled = duration === 0 || !!task.value;
  return (
    <Section title="Preview">
      <Slider
        label="Time"
        unit="s"
        value={storyboard.seconds.value}
        max={duration || 1}
        step={0.01}
        disabled={disabled}
        onChange={(seconds) => storyboard.seek(seconds)}
      />
      <div class="row">
        <Button
          icon={isPlaying ? Pause : Play}
          disabled={disabled}
          onClick={() => (isPlaying ? storyboard.pause() : storyboard.play())}
        >
          {isPlaying ? 'Pause' : 'Play'}
        </Button>
        <Button
          icon={Repeat}
          pressed={storyboard.movie.value.loop}
          onClick={() => storyboard.edit((movie) => (movie.loop = !movie.loop))}
        >
          Loop
        </Button>
      </div>
    </Section>
  );
}

function Export({ study }: StudyProps): VNode {
  const [size, setSize] = useState(SIZES[0]!);
  const [fps, setFps] = useState(25);
  const isEmpty = storyboardOf(study).movie.value.getNumFrames() === 0;
  return (
    <Section title="Export">
      <Choice
        label="Size"
        options={SIZES.map((each) => [each, `${each.width} × ${each.height}`])}
        value={size}
        onChange={setSize}
      />
      <Choice label="Frame rate" options={RATES.map((rate) => [rate, `${rate} fps`])} value={fps} onChange={setFps} />
      <Button icon={Film} primary disabled={isEmpty || !!task.value} onClick={() => void exportMovie(study, size, fps)}>
        Export as WebP
      </Button>
      <div class="row">
        <Button icon={Download} disabled={isEmpty} onClick={() => saveKeyFrames(study)}>
          Save key frames
        </Button>
        <Button icon={Upload} onClick={() => loadKeyFrames(study)}>
          Load
        </Button>
      </div>
      <p class="note">For an MP4 or a GIF, save the key frames and give them to voxcast movie.</p>
    </Section>
  );
}

function MovieEditor({ study }: StudyProps): VNode {
  const storyboard = storyboardOf(study);
  return (
    <>
      <Section title="Key frames">
        <div class="row">
          <Button icon={Plus} onClick={() => storyboard.add()}>
            Add the 3D view
          </Button>
          <Button icon={Rotate3d} onClick={() => storyboard.addTurn()}>
            Add a turn
          </Button>
        </div>
        {storyboard.movie.value.getNumFrames() === 0 && (
          <p class="note">Set up the 3D view and add it, then the next. The movie moves from each to the one after.</p>
        )}
        <KeyFrames study={study} />
      </Section>
      <Preview study={study} />
      <Export study={study} />
    </>
  );
}

export const moviePanel: Panel = { id: 'movie', title: 'Movie', icon: Clapperboard, Body: MovieEditor };
