import type { WidgetStates } from '../widgets/messages.js';
import { element, setChildren } from './dom.js';
import type { Surroundings, View } from './view.js';

export function line(page: Surroundings): View<WidgetStates['line']> {
  const root = element('div', { className: 'line' });
  return {
    element: root,
    update({ isVertical, children }) {
      root.classList.toggle('vertical', isVertical);
      setChildren(
        root,
        children.map((id) => page.child(id).element),
      );
    },
  };
}

export function split(page: Surroundings): View<WidgetStates['split']> {
  const parts = [element('div', { className: 'part' }), element('div', { className: 'part' })];
  const root = element('div', { className: 'split' }, ...parts);
  return {
    element: root,
    update({ isStacked, percent, children }) {
      root.classList.toggle('vertical', isStacked);
      for (const [rank, part] of parts.entries()) {
        part.style.flexGrow = String(rank === 0 ? percent : 100 - percent);
        part.hidden = rank >= children.length;
        setChildren(
          part,
          children.slice(rank, rank + 1).map((id) => page.child(id).element),
        );
      }
    },
  };
}

export function tabs(page: Surroundings): View<WidgetStates['tabs']> {
  const bar = element('div', { role: 'tablist' });
  const body = element('div', { className: 'part', role: 'tabpanel' });
  const root = element('div', { className: 'tabs' }, bar, body);
  const buttons: HTMLButtonElement[] = [];
  let chosen = 0;
  const update = (state: WidgetStates['tabs']): void => {
    const children = state.children.map((id) => page.child(id));
    chosen = Math.max(Math.min(chosen, children.length - 1), 0);
    root.dataset.side = state.side;
    const shown = children.map(({ title }, rank) => {
      const onclick = (): void => {
        chosen = rank;
        update(state);
      };
      const tab = (buttons[rank] ??= element('button', { role: 'tab' }));
      if (tab.textContent !== title) tab.textContent = title;
      return Object.assign(tab, { ariaSelected: String(rank === chosen), onclick });
    });
    setChildren(bar, shown);
    setChildren(
      body,
      children.slice(chosen, chosen + 1).map((child) => child.element),
    );
  };
  return { element: root, update };
}
