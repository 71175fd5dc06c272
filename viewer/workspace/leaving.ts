import { server } from '../state/connection.js';
import { study } from '../state/opening.js';
import { hasRescuedWork } from './restoring.js';
import { savingOf } from './saving.js';

function flush(): void {
  const shown = study.peek();
  if (shown) void savingOf(shown).flush();
}

/** Saves when the page is hidden or left, and has the browser ask before it leaves work that is not known to be saved. */
export function guardLeaving(): void {
  // A phone may end a page that is out of sight without a word.
  document.addEventListener('visibilitychange', flush);
  addEventListener('pagehide', ({ persisted }) => {
    flush();
    // Otherwise the daemon would keep this page's memory and files for its return.
    if (!persisted) void server.peek()?.close();
  });
  addEventListener('beforeunload', (event) => {
    const shown = study.peek();
    flush();
    if (hasRescuedWork() || (shown && savingOf(shown).hasUnsavedWork)) event.preventDefault();
  });
}
