import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';

interface TabSetProps {
  tabs: { key: string | number; title: string; content: ComponentChildren }[];
  /** Where the titles stand. */
  side?: 'top' | 'right' | 'bottom' | 'left';
}

/** Shows one of several contents. The others stay rendered, so they keep their state. */
export function TabSet({ tabs, side = 'top' }: TabSetProps): VNode {
  const [pressed, setPressed] = useState(0);
  const chosen = Math.min(pressed, tabs.length - 1);
  return (
    <div class="tab-set" data-side={side}>
      <div role="tablist">
        {tabs.map(({ key, title }, at) => (
          <button type="button" role="tab" key={key} aria-selected={at === chosen} onClick={() => setPressed(at)}>
            {title}
          </button>
        ))}
      </div>
      {tabs.map(({ key, content }, at) => (
        <div role="tabpanel" key={key} hidden={at !== chosen}>
          {content}
        </div>
      ))}
    </div>
  );
}
