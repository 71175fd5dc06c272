import type { VNode } from 'preact';
import { PANELS } from '../panels/index.js';
import { openPanelId } from '../state/layout.js';
import { study } from '../state/opening.js';

/** Pressing the tab that is open closes its panel. */
export function Tabs(): VNode {
  return (
    <nav class="tabs" aria-label="Panels">
      {PANELS.map(({ id, title, icon: Icon }) => {
        const isOpen = openPanelId.value === id;
        return (
          <button
            type="button"
            key={id}
            aria-expanded={isOpen}
            onClick={() => (openPanelId.value = isOpen ? undefined : id)}
          >
            <Icon size={20} strokeWidth={1.6} aria-hidden />
            {title}
          </button>
        );
      })}
    </nav>
  );
}

export function OpenPanel(): VNode | null {
  const [panel, shown] = [PANELS.find(({ id }) => id === openPanelId.value), study.value];
  if (!panel) return null;
  return (
    <aside class="panel" key={panel.id} aria-label={panel.title}>
      {'Always' in panel ? (
        <panel.Always />
      ) : shown ? (
        <panel.Body key={shown} study={shown} />
      ) : (
        <p class="section note">Open a scan first.</p>
      )}
    </aside>
  );
}
