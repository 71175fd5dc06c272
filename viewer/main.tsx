import '../ui-kit/no-eval.js';
import { render } from 'preact';
import { readAddress, writeAddress } from './address.js';
import { App } from './shell/app.js';
import { handleShortcut } from './shell/keys.js';
import { server, stayConnected } from './state/connection.js';
import { reportError } from './state/notices.js';
import { openAddress } from './state/opening.js';
import { guardLeaving } from './workspace/leaving.js';

const { token } = readAddress();

addEventListener('error', ({ error }) => {
  if (error) reportError(error);
});
addEventListener('unhandledrejection', ({ reason }) => reportError(reason));
addEventListener('keydown', handleShortcut);
addEventListener('hashchange', () => {
  const connected = server.peek();
  // A copied link has no token of its own.
  if (readAddress().token === undefined) writeAddress({ token });
  if (!connected || readAddress().token !== token) location.reload();
  else void openAddress(connected);
});
guardLeaving();
render(<App />, document.getElementById('root')!);
void stayConnected((connected) => void openAddress(connected));
