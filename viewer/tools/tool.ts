import type { LucideIcon } from 'lucide-preact';
import type { Adaptor } from '../../client-sdk/index.js';
import type { Study } from '../state/study.js';
import type { View } from '../views/view.js';

/** What the left button, or one finger, does. */
export interface Tool {
  id: string;
  title: string;
  icon: LucideIcon;
  /** The key that chooses it. */
  key: string;
  /** How to use it, for the status line. */
  hint: string;
  /** Nothing leaves the view its default, which in 3D is to rotate, and to move the crosshair by a click. */
  adaptorFor(view: View, study: Study): Adaptor | undefined;
  /** A CSS cursor, where the tool has an adaptor. It is asked again when a signal that it reads changes. */
  cursorIn(view: View, study: Study): string;
  /** Called when another tool is chosen, and on Escape. Says whether anything was under way. */
  cancel?(study: Study): boolean;
  /** Called on Enter in a view, for use without a pointer. A tool that has it sets points, so a double click is its own. */
  confirm?: (view: View, study: Study) => void;
}

/** How near, in CSS pixels, a pointer must be to take hold of something. A finger is less exact than a mouse. */
export function gripPixels(): number {
  return matchMedia('(pointer: coarse)').matches ? 18 : 8;
}
