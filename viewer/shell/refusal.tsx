import type { VNode } from 'preact';
import { readAddress, writeAddress } from '../address.js';

/** Takes a token, or a whole address that holds one. */
function submitToken(event: SubmitEvent): void {
  event.preventDefault();
  const entered = (new FormData(event.currentTarget as HTMLFormElement).get('token') as string).trim();
  writeAddress({ token: /^https?:.*#token=([^&]+)/.exec(entered)?.[1] ?? entered });
  location.reload();
}

/** Why the daemon will not have this page. */
export function Refusal({ message, needsToken }: { message: string; needsToken: boolean }): VNode {
  if (!needsToken) {
    return (
      <div class="veil">
        <div class="sheet" role="alert">
          <h2>The server refused the connection</h2>
          <p class="note">{message}</p>
        </div>
      </div>
    );
  }
  return (
    <div class="veil">
      <form class="sheet" onSubmit={submitToken}>
        <h2>This server needs a token</h2>
        <p class="note" role="alert">
          {readAddress().token && 'The one in the address was not accepted. '}
          Open the address that the daemon printed when it started, or enter its token here.
        </p>
        <label class="field">
          <span>Token</span>
          <input name="token" type="password" autocomplete="off" required autofocus />
        </label>
        <button class="button primary">Connect</button>
      </form>
    </div>
  );
}
