import { DraftingCompass, Ruler } from 'lucide-preact';
import { Adaptor, type ScreenPoint, type Vector3 } from '../../client-sdk/index.js';
import { distance } from '../geometry/vector.js';
import { POINTS_OF_KIND, type Measurement } from '../state/measurements.js';
import type { Study } from '../state/study.js';
import type { View } from '../views/view.js';
import { gripPixels, type Tool } from './tool.js';

/** A press and a release nearer than this, in CSS pixels, are one click. */
const CLICK_PIXELS = 4;

type Kind = Measurement['kind'];
type Grip = [measurement: Measurement, pointIndex: number];

function gripAt(point: Vector3, view: View, { measurements }: Study): Grip | undefined {
  const picture = view.picture.value!;
  const place = picture.project(point)!;
  const isNear = ({ x, y }: ScreenPoint): boolean => Math.hypot(x - place.x, y - place.y) < gripPixels();
  return measurements.all.value
    .filter((measurement) => measurements.isShownIn(view, measurement))
    .map((measurement): Grip => [measurement, measurement.points.findIndex((end) => isNear(picture.project(end)!))])
    .findLast(([, index]) => index >= 0);
}

/** The one being drawn here. One that was left on another slice is not carried on. */
function draftIn(view: View, { measurements }: Study): Measurement | undefined {
  const draft = measurements.draft.peek();
  return draft?.view === view && measurements.isShownIn(view, draft) ? draft : undefined;
}

function begin(kind: Kind, point: Vector3, view: View, { measurements, planes }: Study): void {
  const [{ directions }, { normal }] = [planes, view.picture.peek()!.plane];
  measurements.draft.value = { id: measurements.newId(), kind, points: [point, point], view, directions, normal };
}

/** Fixes the loose point of a draft, unless it still lies on the one before. */
function fix(draft: Measurement, point: Vector3, leastMm: number, { measurements }: Study): void {
  const points = draft.points.with(-1, point);
  if (distance(points.at(-2)!, point) < leastMm) return;
  const isComplete = points.length === POINTS_OF_KIND[draft.kind];
  measurements.draft.value = isComplete ? undefined : { ...draft, points: [...points, point] };
  if (isComplete) measurements.add({ ...draft, points });
}

/** Each point is set by a click or at the end of a drag. A press on an existing point moves it. */
class MeasureAdaptor extends Adaptor {
  private grip?: Grip;
  private beforeDrag: Measurement[] = [];

  constructor(
    private readonly kind: Kind,
    private readonly view: View,
    private readonly study: Study,
  ) {
    super(view.queue);
  }

  override mousePressed(at: ScreenPoint): void {
    const { view, study } = this;
    const point = view.pointAt(at);
    if (!point || draftIn(view, study)) return this.mouseMoved(at);
    this.grip = gripAt(point, view, study);
    this.beforeDrag = study.measurements.all.peek();
    if (this.grip) study.measurements.selectedId.value = this.grip[0].id;
    else begin(this.kind, point, view, study);
  }

  override mouseDragged(at: ScreenPoint): void {
    if (!this.grip) return this.mouseMoved(at);
    const [measurement, index] = this.grip;
    this.study.measurements.move({ ...measurement, points: measurement.points.with(index, this.view.pointAt(at)!) });
  }

  override mouseMoved(at: ScreenPoint): void {
    const draft = draftIn(this.view, this.study);
    if (draft)
      this.study.measurements.draft.value = { ...draft, points: draft.points.with(-1, this.view.pointAt(at)!) };
  }

  override mouseReleased(): void {
    const draft = draftIn(this.view, this.study);
    if (draft) fix(draft, draft.points.at(-1)!, CLICK_PIXELS * this.view.picture.peek()!.mmPerPixel, this.study);
    if (this.grip) this.study.measurements.endMove(this.beforeDrag);
    this.grip = undefined;
  }
}

function measuring(kind: Kind, face: Pick<Tool, 'title' | 'icon' | 'key' | 'hint'>): Tool {
  return {
    id: kind,
    ...face,
    adaptorFor: (view, study) => (view.isSlice ? new MeasureAdaptor(kind, view, study) : undefined),
    cursorIn(view, study) {
      const point = view.pointer.value && view.picture.value?.pointAt(view.pointer.value);
      return point && gripAt(point, view, study) ? 'move' : 'crosshair';
    },
    cancel({ measurements: { draft } }) {
      const wasDrawing = draft.peek() !== undefined;
      draft.value = undefined;
      return wasDrawing;
    },
    confirm(view, study) {
      if (!view.isSlice || !view.picture.peek()) return;
      const [draft, point] = [draftIn(view, study), study.planes.crosshair.peek()];
      if (draft) fix(draft, point, 1e-6, study);
      else begin(kind, point, view, study);
    },
  };
}

export const lengthTool = measuring('length', {
  title: 'Measure a length',
  icon: Ruler,
  key: 'l',
  hint: 'In a slice, drag from one end to the other, or click both. Drag an end to correct it.',
});

export const angleTool = measuring('angle', {
  title: 'Measure an angle',
  icon: DraftingCompass,
  key: 'a',
  hint: 'In a slice, click one end, the corner, and the other end. Escape starts again.',
});
