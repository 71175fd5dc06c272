import type { VNode } from 'preact';
import type { SeriesInfo, UnreadableEntry } from '../../../client-sdk/index.js';

/** Few enough to show unasked. */
const FEW = 3;

/** What a scan found and cannot open, each with the reason. */
export function UnreadableList({ found = [] }: { found?: (SeriesInfo | UnreadableEntry)[] }): VNode | null {
  const entries = found.filter((entry) => 'error' in entry);
  if (entries.length === 0) return null;
  return (
    <details open={entries.length <= FEW || entries.length === found.length}>
      <summary>Cannot be opened ({entries.length})</summary>
      <div class="stack">
        {entries.map(({ name, count, error }, rank) => (
          <p class="note" key={rank}>
            <strong class="warning">
              {name.split('/').at(-1)}
              {count > 1 && ` and ${count - 1} more`}
            </strong>
            <br />
            {error.message.replace(/^"upload:[^/"]*\//, '"')}
          </p>
        ))}
      </div>
    </details>
  );
}
