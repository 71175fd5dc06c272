import { Crop, RotateCcw } from 'lucide-preact';
import type { VNode } from 'preact';
import { IconButton } from '../../ui-kit/buttons.js';
import { Section, Slider } from '../../ui-kit/fields.js';
import { FACES, type Face } from '../geometry/box.js';
import { moved } from '../geometry/vector.js';
import { cropOf } from '../state/crop.js';
import { activeToolId } from '../state/layout.js';
import { cropTool } from '../tools/crop.js';
import { crosshairTool } from '../tools/crosshair.js';
import type { StudyProps } from './panel.js';

/** The patient's sides, in the order of `FACES`. */
const SIDES = ['Right', 'Left', 'Front', 'Back', 'Feet', 'Head'];
/** Along a side shorter than this, a slider moves by tenths of a millimetre. */
const SMALL_MM = 30;

export function CropFields({ study }: StudyProps): VNode {
  const crop = cropOf(study);
  const [box, bounds, isInHand] = [crop.box.value, crop.bounds.value, activeToolId.value === cropTool.id];
  const slider = (face: Face, at: number): VNode => {
    const [[low, high], inward] = [bounds.spans[face.axis]!, face.end ? -1 : 1];
    const cutMm = Math.max((box.placeOf(face) - bounds.placeOf(face)) * inward, 0);
    return (
      <Slider
        key={at}
        label={SIDES[at]!}
        unit="mm"
        value={cutMm}
        max={high - low}
        step={high - low < SMALL_MM ? 0.1 : 1}
        onChange={(mm) => crop.move(box, [face], moved([0, 0, 0], box.axes[face.axis]!, (mm - cutMm) * inward))}
      />
    );
  };
  const actions = (
    <div>
      <IconButton
        icon={Crop}
        label="Drag the box in the slices"
        pressed={isInHand}
        onClick={() => (activeToolId.value = isInHand ? crosshairTool.id : cropTool.id)}
      />
      <IconButton icon={RotateCcw} label="Reset the crop" disabled={!crop.isOn.value} onClick={() => crop.remove()} />
    </div>
  );
  return (
    <Section title="Crop" action={actions}>
      {FACES.map(slider)}
    </Section>
  );
}
