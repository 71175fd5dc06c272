import { signal } from '@preact/signals';
import { connect, type ConnectionStatus, type Persistence, type ServerContext } from '../../client-sdk/index.js';
import { daemonUrl, readAddress } from '../address.js';
import { hasCode, messageOf } from './notices.js';

const RETRY_MS = 1500;

export type LinkState =
  | { state: 'connecting' | 'connected' | 'reconnecting' }
  /** Trying again would not help. `needsToken` says whether another token would. */
  | { state: 'refused'; message: string; needsToken: boolean };

export const link = signal<LinkState>({ state: 'connecting' });
/** The last connection that was made. */
export const server = signal<ServerContext | undefined>();

/** Whether the daemon can write to its state folder. */
export const persistence = signal<Persistence | undefined>();

/** Whether a failure to connect is for good. If so, the user is told. */
function isRefusal(error: unknown): boolean {
  if (hasCode(error, 'disconnected', 'limit-exceeded')) return false;
  link.value = { state: 'refused', message: messageOf(error), needsToken: hasCode(error, 'unauthorized') };
  return true;
}

/** While the page holds anything on the daemon, the SDK reconnects by itself. */
function followStatus({ state }: ConnectionStatus): void {
  if (state !== 'closed') link.value = { state };
}

/** Connects, and does so again whenever the SDK has given a connection up. It ends only when it is refused. */
export async function stayConnected(onConnected: (server: ServerContext) => void): Promise<void> {
  for (;;) {
    try {
      const { token, open } = readAddress();
      const connected = await connect(daemonUrl(), { token, dataset: open });
      server.value = connected;
      link.value = { state: 'connected' };
      persistence.value = connected.persistence;
      connected.on('persistence', (changed) => (persistence.value = changed));
      connected.on('connection', followStatus);
      onConnected(connected);
      if (isRefusal(await connected.closed)) return;
    } catch (error) {
      if (isRefusal(error)) return;
    }
    link.value = { state: 'reconnecting' };
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}
