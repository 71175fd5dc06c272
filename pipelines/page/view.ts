import type { WidgetValue } from '../widgets/messages.js';

/** What a widget's view may ask of the page. */
export interface Surroundings {
  send(value: WidgetValue): void;
  /** While events are under way, the interpreter's values are behind what the user has done. */
  isBusy(): boolean;
  child(id: number): { element: HTMLElement; title: string };
  report(message: string): void;
}

export interface View<State> {
  element: HTMLElement;
  update(state: State): void;
  dispose?(): void;
}
