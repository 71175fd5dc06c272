import { ArrowDown, ArrowUp, RefreshCw, Trash2 } from 'lucide-preact';
import type { VNode } from 'preact';
import type { InterpolationType } from '../../../client-sdk/index.js';
import { IconButton } from '../../../ui-kit/buttons.js';
import { NumberField } from '../../../ui-kit/fields.js';
import { storyboardOf } from '../../state/movie.js';
import type { StudyProps } from '../panel.js';

const MOTIONS: Record<InterpolationType, string> = { smooth: 'Smooth', linear: 'Linear', step: 'Step' };
const MOST_SECONDS = 600;
/** A fly-through has one for each millimetre. */
const MOST_LISTED = 40;

function KeyFrame({ study, index }: StudyProps & { index: number }): VNode {
  const storyboard = storyboardOf(study);
  const movie = storyboard.movie.value;
  const keyFrame = movie.getKeyFrame(index);
  const thumbnail = storyboard.thumbnails.get(keyFrame);
  const moveTo = (to: number) => () => storyboard.edit((edited) => edited.moveFrame(index, to));
  return (
    <div class="key-frame" role="group" aria-label={`Key frame ${index + 1}`}>
      <button
        type="button"
        class="thumbnail"
        aria-label="Show it"
        title="Show it"
        onClick={() => storyboard.showKeyFrame(index)}
      >
        <div ref={(holder) => holder?.replaceChildren(...(thumbnail ? [thumbnail] : []))} />
        <span>{index + 1}</span>
      </button>
      <NumberField
        label="Seconds"
        value={keyFrame.duration}
        min={0}
        max={MOST_SECONDS}
        step={0.1}
        onChange={(duration) => storyboard.retime(index, { duration })}
      />
      <label class="field">
        <span>Motion</span>
        <select
          value={keyFrame.interpolation}
          onChange={({ currentTarget }) =>
            storyboard.retime(index, { interpolation: currentTarget.value as InterpolationType })
          }
        >
          {Object.entries(MOTIONS).map(([value, title]) => (
            <option key={value} value={value}>
              {title}
            </option>
          ))}
        </select>
      </label>
      <div class="edits">
        <IconButton icon={ArrowUp} label="Earlier" disabled={index === 0} onClick={moveTo(index - 1)} />
        <IconButton
          icon={ArrowDown}
          label="Later"
          disabled={index === movie.getNumFrames() - 1}
          onClick={moveTo(index + 1)}
        />
        <IconButton
          icon={RefreshCw}
          label="Replace with the 3D view"
          onClick={() => storyboard.edit((edited) => edited.setFrame(index, storyboard.capture(keyFrame)))}
        />
        <IconButton
          icon={Trash2}
          label="Delete"
          onClick={() => storyboard.edit((edited) => edited.removeFrame(index))}
        />
      </div>
    </div>
  );
}

export function KeyFrames({ study }: StudyProps): VNode {
  const count = storyboardOf(study).movie.value.getNumFrames();
  return (
    <>
      {Array.from({ length: Math.min(count, MOST_LISTED) }, (_, index) => (
        <KeyFrame key={index} {...{ study, index }} />
      ))}
      {count > MOST_LISTED && <p class="note">And {count - MOST_LISTED} more.</p>}
    </>
  );
}
