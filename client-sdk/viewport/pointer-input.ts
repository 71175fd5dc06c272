import type { ScreenPoint } from '../../shared/geometry/screen.js';
import type { Adaptor } from '../adaptors/adaptor.js';
import { ZOOM_PER_STEP } from '../adaptors/zoom-adaptor.js';
import type { Bindings, Input } from './bindings.js';

const BUTTONS: Input[] = ['left', 'middle', 'right'];
const FINGERS: Input[] = ['touch', 'two-fingers', 'three-fingers'];
/** A press that strays less than this many CSS pixels is a click. */
const CLICK_SLOP = 5;

/** What the input listeners need of their viewport. */
export interface InputTarget {
  canvas: HTMLCanvasElement;
  bindings: Bindings;
  toScreenPoint(event: Pick<MouseEvent, 'clientX' | 'clientY'>): ScreenPoint;
  /** Removes the listeners. */
  signal: AbortSignal;
}

/** Mouse, pen and touch. Several fingers drag by their midpoint, and two also pinch. */
export class PointerInput {
  private readonly pointers = new Map<number, PointerEvent>();
  private dragging?: Adaptor;
  /** The press, for as long as it may still become a click. */
  private press?: PointerEvent;

  constructor(private readonly target: InputTarget) {
    const { canvas, bindings, signal } = target;
    const on = <Name extends keyof HTMLElementEventMap>(
      name: Name,
      listener: (event: HTMLElementEventMap[Name]) => void,
    ): void => canvas.addEventListener(name, listener, { signal });
    on('pointerdown', (event) => this.down(event));
    on('pointermove', (event) => this.move(event));
    on('pointerup', (event) => this.up(event));
    on('pointercancel', (event) => this.up(event));
    on('lostpointercapture', (event) => this.up(event));
    on('pointerenter', (event) => this.hover('mouseEntered', event));
    on('pointerleave', (event) => this.hover('mouseExited', event));
    on('contextmenu', (event) => {
      if (this.dragging || bindings.find('right', event)) event.preventDefault();
    });
  }

  private get midpoint(): ScreenPoint {
    const points = [...this.pointers.values()].map((event) => this.target.toScreenPoint(event));
    const mean = (axis: 'x' | 'y'): number => points.reduce((sum, point) => sum + point[axis], 0) / points.length;
    return { x: mean('x'), y: mean('y') };
  }

  /** The distance between two fingers; 0 for any other number. */
  private get spread(): number {
    const [first, second, third] = this.pointers.values();
    return first && second && !third ? distance(first, second) : 0;
  }

  private down(event: PointerEvent): void {
    const { canvas, bindings } = this.target;
    const [first] = this.pointers.values();
    if (first && (first.pointerType !== 'touch' || event.pointerType !== 'touch')) return;
    this.release();
    this.press = first ? undefined : event;
    this.pointers.set(event.pointerId, event);
    // A capture keeps the drag going outside the canvas. An event made by a script has no pointer to capture.
    if (event.isTrusted) canvas.setPointerCapture(event.pointerId);
    const input = event.pointerType === 'touch' ? FINGERS[this.pointers.size - 1] : BUTTONS[event.button];
    this.dragging = input && bindings.find(input, event);
    if (!this.dragging) return;
    event.preventDefault();
    canvas.focus({ preventScroll: true });
    void this.dragging.mousePressed(this.midpoint);
  }

  private move(event: PointerEvent): void {
    if (this.pointers.size === 0) return this.hover('mouseMoved', event);
    if (!this.pointers.has(event.pointerId)) return;
    const spreadBefore = this.spread;
    this.pointers.set(event.pointerId, event);
    if (this.press && distance(this.press, event) > CLICK_SLOP) this.press = undefined;
    void this.dragging?.mouseDragged(this.midpoint);
    if (spreadBefore > 0 && this.spread > 0) {
      const steps = Math.log(this.spread / spreadBefore) / Math.log(ZOOM_PER_STEP);
      void this.target.bindings.find('pinch', event)?.step(steps, this.midpoint);
    }
  }

  /** Fingers seldom lift together, so those that remain drive nothing. */
  private up(event: PointerEvent): void {
    if (!this.pointers.has(event.pointerId)) return;
    const clicked = this.press && event.type === 'pointerup' ? this.dragging : undefined;
    this.release();
    this.pointers.delete(event.pointerId);
    void clicked?.mouseClicked(this.target.toScreenPoint(event));
  }

  private release(): void {
    const { dragging } = this;
    this.dragging = undefined;
    void dragging?.mouseReleased(this.midpoint);
  }

  private hover(handler: 'mouseMoved' | 'mouseEntered' | 'mouseExited', event: PointerEvent): void {
    for (const adaptor of this.target.bindings.hovering()) void adaptor[handler](this.target.toScreenPoint(event));
  }
}

function distance(a: PointerEvent, b: PointerEvent): number {
  return Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
}
