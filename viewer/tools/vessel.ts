import { Route, Telescope } from 'lucide-preact';
import {
  Adaptor,
  AutoNavAdaptor,
  getPathCameras,
  RotateAdaptor,
  standardView,
  type ScreenPoint,
  type Vector3,
} from '../../client-sdk/index.js';
import { distance } from '../geometry/vector.js';
import { flightOf } from '../state/flight.js';
import { attempt, notify } from '../state/notices.js';
import type { Study } from '../state/study.js';
import { vesselOf } from '../state/vessel.js';
import type { View } from '../views/view.js';
import { gripPixels, type Tool } from './tool.js';

/** The point that is seen at a place: on the slice, or where the ray meets what shows. */
async function pick(view: View, at: ScreenPoint): Promise<Vector3 | undefined> {
  if (view.params.peek().renderType === 'mpr') return view.pointAt(at);
  return (await view.queue.getRenderEngineContext().shootRay([Math.floor(at.x), Math.floor(at.y)]))?.position;
}

/** A click names an end. In 3D a drag still turns the volume. */
class TraceAdaptor extends RotateAdaptor {
  constructor(
    private readonly view: View,
    private readonly study: Study,
  ) {
    super(view.queue);
  }

  override mouseClicked(at: ScreenPoint): void {
    attempt('Could not trace the vessel', async () => {
      const point = await pick(this.view, at);
      if (!point) return notify({ kind: 'info', title: 'There is nothing to trace there' });
      await vesselOf(this.study).addEnd(point);
    });
  }

  protected override dragged(from: ScreenPoint, to: ScreenPoint): void {
    if (!this.view.isSlice) void super.dragged(from, to);
  }
}

export const traceTool: Tool = {
  id: 'trace',
  title: 'Trace a vessel',
  icon: Route,
  key: 'v',
  hint: 'Click two points of a vessel or an airway, in any view. Escape starts again.',
  adaptorFor: (view, study) => new TraceAdaptor(view, study),
  cursorIn: () => 'crosshair',
  cancel(study) {
    const { start } = vesselOf(study);
    const wasBegun = start.peek() !== undefined;
    start.value = undefined;
    return wasBegun;
  },
  confirm: (_, study) => void vesselOf(study).addEnd(study.planes.crosshair.peek()),
};

/** Without a second point, the camera looks towards the feet. */
function enterAt(study: Study, point: Vector3, towards?: Vector3): void {
  const camera = towards ? getPathCameras([point, towards])[0]! : standardView('superior').setOffsetVector(point);
  attempt('Could not place the camera', () => flightOf(study).enter(camera));
}

/** In a slice: a press places the camera, and a drag aims it. */
class EntryAdaptor extends Adaptor {
  private from?: Vector3;

  constructor(
    private readonly view: View,
    private readonly study: Study,
  ) {
    super(view.queue);
  }

  override mousePressed(at: ScreenPoint): void {
    this.from = this.view.pointAt(at);
  }

  override mouseReleased(at?: ScreenPoint): void {
    const { from, view } = this;
    const to = at && view.pointAt(at);
    if (!from || !to) return;
    enterAt(this.study, from, distance(from, to) > gripPixels() * view.picture.peek()!.mmPerPixel ? to : undefined);
  }
}

export const flyTool: Tool = {
  id: 'fly',
  title: 'Fly through',
  icon: Telescope,
  key: 'n',
  hint: 'Click inside an airway or a vessel in a slice; drag to aim. Then hold the button in 3D to fly, and drag to steer.',
  adaptorFor: (view, study) => (view.isSlice ? new EntryAdaptor(view, study) : new AutoNavAdaptor(view.queue)),
  cursorIn: ({ isSlice }) => (isSlice ? 'crosshair' : 'pointer'),
  cancel: (study) => flightOf(study).leave(),
  confirm(view, study) {
    if (view.isSlice || !flightOf(study).outside.peek()) enterAt(study, study.planes.crosshair.peek());
    else view.set({ autoNav: !view.params.peek().autoNav });
  },
};
