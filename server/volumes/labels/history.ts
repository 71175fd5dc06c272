import type { LabelHistory, LabelStyle } from '../../../shared/labels.js';
import type { Difference } from './difference.js';

const MAX_STEPS = 100;
/** Beyond this the oldest steps go. The newest is always kept. */
const MAX_BYTES = 64 << 20;

/** Styles by label. `undefined` gives a label its default back. */
export type Restyling = Map<number, LabelStyle | undefined>;

/** One operation, as it is kept for undo and redo. */
export interface Step {
  name: string;
  difference: Difference;
  /** What to set when the step is next taken, in either direction. */
  styles: Restyling;
}

export class History {
  /** The next to take is the last of each. */
  readonly undo: Step[] = [];
  readonly redo: Step[] = [];

  get names(): LabelHistory {
    const namesOf = (steps: Step[]): string[] => steps.map(({ name }) => name).reverse();
    return { undo: namesOf(this.undo), redo: namesOf(this.redo) };
  }

  add(step: Step): void {
    this.redo.length = 0;
    this.undo.push(step);
    const bytes = (): number => this.undo.reduce((sum, { difference }) => sum + difference.bytes, 0);
    while (this.undo.length > MAX_STEPS || (this.undo.length > 1 && bytes() > MAX_BYTES)) this.undo.shift();
  }
}
