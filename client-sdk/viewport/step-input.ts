import type { Input } from './bindings.js';
import type { InputTarget } from './pointer-input.js';

/** A wheel's notch in pixels, lines and pages, by `deltaMode`. */
const NOTCH = [100, 3, 1];
/** From here up, a delta in pixels comes from a notched wheel, whatever the system's scroll speed. */
const SMALLEST_NOTCH = 50;
/** Browsers report a pinch on a trackpad as ctrl+wheel, with about this delta for one step of zoom. */
const PINCH_NOTCH = 10;
/** An arrow key drags by this share of the picture's shorter side, which turns a volume by 5°. */
const ARROW_SHARE = 1 / 36;

const ARROWS: Record<string, [x: number, y: number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

const STEP_KEYS: Record<string, [Input, steps: number]> = {
  '+': ['plus-minus', 1],
  '=': ['plus-minus', 1],
  '-': ['plus-minus', -1],
  PageUp: ['page-keys', 1],
  PageDown: ['page-keys', -1],
};

function stepsOf({ deltaX, deltaY, deltaMode, shiftKey, ctrlKey }: WheelEvent): number {
  // With shift held, some systems turn the wheel sideways.
  const delta = -(deltaY || (shiftKey ? deltaX : 0));
  const notches = delta / NOTCH[deltaMode]!;
  if (deltaMode === 0 && Math.abs(delta) < SMALLEST_NOTCH) return ctrlKey ? delta / PINCH_NOTCH : notches;
  return Math.sign(notches) * Math.max(Math.round(Math.abs(notches)), 1);
}

export function listenToWheel(target: InputTarget): void {
  const { canvas, bindings, signal } = target;
  const turn = (event: WheelEvent): void => {
    const adaptor = bindings.find('wheel', event);
    if (!adaptor) return;
    event.preventDefault();
    void adaptor.step(stepsOf(event), target.toScreenPoint(event));
  };
  canvas.addEventListener('wheel', turn, { signal, passive: false });
}

export function listenToKeys({ canvas, bindings, signal }: InputTarget): void {
  const press = (event: KeyboardEvent): void => {
    const [arrow, stepKey] = [ARROWS[event.key], STEP_KEYS[event.key]];
    // Many keyboards need shift for a plus sign.
    const held = event.key === '+' ? { ctrlKey: event.ctrlKey, metaKey: event.metaKey, altKey: event.altKey } : event;
    const input = arrow ? 'arrows' : stepKey?.[0];
    const adaptor = input && bindings.find(input, held);
    if (!adaptor || event.defaultPrevented) return;
    event.preventDefault();
    if (!arrow) return void adaptor.step(stepKey![1]);
    const reach = Math.min(canvas.width, canvas.height) * ARROW_SHARE;
    const from = { x: canvas.width / 2, y: canvas.height / 2 };
    const to = { x: from.x + arrow[0] * reach, y: from.y + arrow[1] * reach };
    void adaptor.mousePressed(from);
    void adaptor.mouseDragged(to);
    void adaptor.mouseReleased(to);
  };
  canvas.addEventListener('keydown', press, { signal });
}
