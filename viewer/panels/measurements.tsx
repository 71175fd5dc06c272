import { batch } from '@preact/signals';
import { Ruler, Trash2 } from 'lucide-preact';
import type { VNode } from 'preact';
import { Button, IconButton } from '../../ui-kit/buttons.js';
import { Section } from '../../ui-kit/fields.js';
import { distance } from '../geometry/vector.js';
import { activeToolId, activeView, enlargedView } from '../state/layout.js';
import { readingOf, type Measurement } from '../state/measurements.js';
import type { Study } from '../state/study.js';
import { angleTool, lengthTool } from '../tools/measure.js';
import { VIEW_TITLES } from '../views/view.js';
import type { Panel, StudyProps } from './panel.js';
import { UndoButtons } from './undo-buttons.js';

const TOOLS = { length: lengthTool, angle: angleTool };
const TITLES = { length: 'Length', angle: 'Angle' };

/** Brings back the plane that it was drawn in. */
function reveal({ planes, measurements }: Study, { id, points, view, directions, normal }: Measurement): void {
  batch(() => {
    if (distance(view.camera.getZVector(), normal) > 1e-6) planes.arrange(directions);
    planes.place(view, points[0]!);
    measurements.selectedId.value = id;
    activeView.value = view.id;
    if (enlargedView.peek()) enlargedView.value = view.id;
  });
}

function MeasurementList({ study }: StudyProps): VNode {
  const { measurements } = study;
  const all = measurements.all.value;
  return (
    <>
      <Section title="Measure" action={<UndoButtons study={study} />}>
        <div class="row">
          {Object.entries(TOOLS).map(([kind, { id, icon }]) => (
            <Button key={id} icon={icon} pressed={activeToolId.value === id} onClick={() => (activeToolId.value = id)}>
              {TITLES[kind as Measurement['kind']]}
            </Button>
          ))}
        </div>
        <p class="note">Measure in a slice view.</p>
      </Section>
      {all.length > 0 && (
        <Section title="Measurements">
          <div class="list">
            {all.map((measurement) => {
              const { id, kind, view } = measurement;
              const Icon = TOOLS[kind].icon;
              return (
                <div class="row" key={id}>
                  <button
                    type="button"
                    aria-current={measurements.selectedId.value === id}
                    onClick={() => reveal(study, measurement)}
                  >
                    <Icon size={15} aria-hidden />
                    <span>{readingOf(measurement)}</span>
                    <small>{VIEW_TITLES[view.id]}</small>
                  </button>
                  <IconButton icon={Trash2} label={`Delete this ${kind}`} onClick={() => measurements.remove(id)} />
                </div>
              );
            })}
          </div>
          <Button onClick={() => measurements.removeAll()}>Delete all</Button>
        </Section>
      )}
    </>
  );
}

export const measurementsPanel: Panel = { id: 'measure', title: 'Measure', icon: Ruler, Body: MeasurementList };
