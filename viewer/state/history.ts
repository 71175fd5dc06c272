import { signal, type Signal } from '@preact/signals';
import { notify } from './notices.js';
import { runTask } from './task.js';

export type Direction = 'undo' | 'redo';

export interface Step {
  /** What was done, as in "Deleting a measurement". */
  title: string;
  /** Gives `false` if that is no longer possible. */
  take: (direction: Direction) => boolean | void | Promise<boolean>;
}

const MAX_STEPS = 200;

/** The one undo of a study. Its steps change labels, measurements, surfaces, the trace, key frames, the look or the crop. */
export class History {
  /** The next to take is the last of each. */
  readonly steps = signal<Record<Direction, Step[]>>({ undo: [], redo: [] });

  constructor(private readonly lifetime: AbortSignal) {}

  /** For something that has just been done. */
  add(step: Step): void {
    this.steps.value = { undo: [...this.steps.peek().undo, step].slice(-MAX_STEPS), redo: [] };
  }

  /** Gives a signal a new value, as a step. */
  change<Value>(title: string, state: Signal<Value>, after: Value, before = state.peek()): void {
    state.value = after;
    if (after !== before) this.add({ title, take: (way) => void (state.value = way === 'undo' ? before : after) });
  }

  /** It waits for an edit that is under way, which is then the step that it undoes. */
  travel(direction: Direction): void {
    const travel = async (): Promise<void> => {
      const step = this.steps.peek()[direction].at(-1);
      if (!step) return;
      const isTaken = (await step.take(direction)) !== false;
      this.forget((other) => other === step);
      if (!isTaken) return notify({ kind: 'warning', title: `Too far back to ${direction}`, details: [step.title] });
      const [steps, opposite] = [this.steps.peek(), direction === 'undo' ? 'redo' : 'undo'] as const;
      this.steps.value = { ...steps, [opposite]: [...steps[opposite], step] };
    };
    void runTask(direction === 'undo' ? 'Undoing' : 'Redoing', `Could not ${direction}`, travel, this.lifetime);
  }

  forget(isGone: (step: Step) => boolean): void {
    const { undo, redo } = this.steps.peek();
    this.steps.value = { undo: undo.filter((step) => !isGone(step)), redo: redo.filter((step) => !isGone(step)) };
  }
}
