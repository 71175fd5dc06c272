import { Crosshair } from 'lucide-preact';
import { Adaptor, type ScreenPoint, type Vector3 } from '../../client-sdk/index.js';
import { depthMm, planeOf } from '../geometry/plane.js';
import { between, cross, distance, dot, moved } from '../geometry/vector.js';
import type { Planes } from '../state/planes.js';
import { shorterSide } from '../views/picture.js';
import type { View } from '../views/view.js';
import { gripPixels, type Tool } from './tool.js';

/** The lines stop this many CSS pixels short of the crosshair, and leave what it marks in sight. */
export const GAP_PIXELS = 14;
/** How far from the crosshair the handles are, as a share of the view's shorter side. */
const HANDLE_SHARE = 0.36;

/** The direction of the line in which another plane cuts a view. */
export function lineOf(other: View, view: View): Vector3 {
  return cross(view.camera.getZVector(), other.camera.getZVector());
}

/** The two points on a plane's line by which the planes are turned. */
export function handlesOf(other: View, view: View, planes: Planes): Vector3[] {
  const picture = view.picture.value!;
  const reachMm = HANDLE_SHARE * shorterSide(picture) * picture.mmPerPixel;
  return [reachMm, -reachMm].map((mm) => moved(planes.crosshair.value, lineOf(other, view), mm));
}

/** What a press takes hold of: a handle, one plane's line, or else both planes. */
function gripAt(point: Vector3, view: View, planes: Planes): 'handle' | View[] {
  const { mmPerPixel, plane } = view.picture.value!;
  const [others, gripMm] = [planes.others(view), gripPixels() * mmPerPixel];
  const level = moved(point, plane.normal, depthMm(plane, planes.crosshair.value));
  const handles = others.flatMap((other) => handlesOf(other, view, planes));
  if (handles.some((handle) => distance(handle, level) < gripMm * 1.25)) return 'handle';
  if (distance(level, planes.crosshair.value) < GAP_PIXELS * mmPerPixel + gripMm) return others;
  const near = others.filter((other) => Math.abs(depthMm(planeOf(other.params.value), point)) < gripMm * 0.75);
  return near.length === 1 ? near : others;
}

class CrosshairAdaptor extends Adaptor {
  private grip?: ReturnType<typeof gripAt>;

  constructor(
    private readonly view: View,
    private readonly planes: Planes,
  ) {
    super(view.queue);
  }

  override mousePressed(at: ScreenPoint): void {
    void super.mousePressed(at);
    const point = this.view.pointAt(at);
    this.grip = point && gripAt(point, this.view, this.planes);
    if (Array.isArray(this.grip) && this.grip.length === 2) this.planes.moveTo(point!, this.grip);
  }

  /** A click on a line means that place, as anywhere else. */
  override mouseClicked(at: ScreenPoint): void {
    if (Array.isArray(this.grip)) this.planes.moveTo(this.view.pointAt(at)!, this.planes.others(this.view));
  }

  protected override dragged(from: ScreenPoint, to: ScreenPoint): void {
    const { grip, view, planes } = this;
    if (!grip) return;
    if (grip !== 'handle') return planes.moveTo(view.pointAt(to)!, grip);
    const [before, after] = [from, to].map((at) => between(planes.crosshair.peek(), view.pointAt(at)!)) as [
      Vector3,
      Vector3,
    ];
    planes.rotate(view, Math.atan2(dot(cross(before, after), view.camera.getZVector()), dot(before, after)));
  }
}

export const crosshairTool: Tool = {
  id: 'crosshair',
  title: 'Crosshair and rotate',
  icon: Crosshair,
  key: 'c',
  hint: 'Click to move the crosshair. Drag to rotate in 3D. In a slice, drag a dot to turn the planes, and scroll to page.',
  adaptorFor: (view, { planes }) => (view.isSlice ? new CrosshairAdaptor(view, planes) : undefined),
  cursorIn(view, { planes }) {
    const point = view.pointer.value && view.picture.value?.pointAt(view.pointer.value);
    const grip = point && gripAt(point, view, planes);
    return grip === 'handle' ? 'grab' : grip?.length === 1 ? 'move' : 'crosshair';
  },
};
