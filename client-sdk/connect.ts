import { VoxcastError } from '../shared/errors.js';
import type { Channel } from '../shared/protocol/channel.js';
import { Connection } from './connection.js';
import { ServerContext } from './contexts/server-context.js';
import { openSocket } from './socket.js';

export interface ConnectOptions {
  token?: string;
  /** How long to wait for the daemon to answer; 10 seconds by default. */
  timeoutMs?: number;
}

/** Connects to a daemon by its address (`ws://host:port`), or through the `openChannel()` of an embedded one. */
export async function connect(target: string | URL | Channel, options: ConnectOptions = {}): Promise<ServerContext> {
  const { token, timeoutMs = 10_000 } = options;
  const channel =
    typeof target === 'string' || target instanceof URL ? await openSocket(String(target), token) : target;
  if (typeof channel?.listen !== 'function') {
    throw new VoxcastError('invalid-argument', 'connect needs an address such as ws://127.0.0.1:8088.');
  }
  return new ServerContext(await Connection.open(channel, timeoutMs));
}
