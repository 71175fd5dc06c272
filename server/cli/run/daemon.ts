import { once } from 'node:events';
import { statSync } from 'node:fs';
import { parse, relative, resolve, sep } from 'node:path';
import { WebSocket } from 'ws';
import { connect, VoxcastError, type Channel, type ServerContext } from '../../../client-sdk/index.js';
import type { InterpreterOptions } from '../../../pipelines/index.js';
import type { VoxcastServer } from '../../api/server.js';
import { TORSO_PATH } from '../../formats/demo/torso.js';

/** A daemon that is not started or connected to until a box needs it. */
export interface Daemon {
  options: InterpreterOptions;
  close(): Promise<void>;
}

/** A script may name any file that its user may, so the daemon has the whole file system. The page gets none of it. */
export function localDaemon(data = '.'): Daemon {
  if (!statSync(data, { throwIfNoEntry: false })?.isDirectory()) {
    throw new VoxcastError('not-found', `The data folder ${JSON.stringify(data)} does not exist.`);
  }
  const { root } = parse(resolve(data));
  let daemon: Promise<VoxcastServer> | undefined;
  // What a pipeline lets go of is superseded, and not worth keeping.
  const started = (): Promise<VoxcastServer> =>
    (daemon ??= import('../../api/server.js').then(({ createServer }) =>
      createServer({ data: root, cache: { seconds: 0 } }),
    ));
  return {
    options: {
      server: async () => connect((await started()).openChannel()),
      openChannel: async () => (await started()).openChannel({ paths: [], readOnly: true }),
      daemonPath: (path) => (path === TORSO_PATH ? path : relative(root, resolve(data, path)).split(sep).join('/')),
      outputFolder: data,
    },
    close: async () => (await daemon?.catch(() => undefined))?.close(),
  };
}

async function dial(url: string, token?: string): Promise<Channel> {
  const socket = new WebSocket(url.replace(/^http/, 'ws'), {
    headers: token ? { authorization: `Bearer ${token}` } : {},
  });
  // Nothing is read until there is a listener.
  socket.once('open', () => socket.pause());
  await once(socket, 'open');
  socket.on('error', () => socket.terminate());
  return {
    send: (message, sent) => socket.send(message, () => sent?.()),
    close: () => socket.terminate(),
    listen(listener) {
      socket.on('message', (data: Buffer) => listener.onMessage(data));
      socket.on('close', () => listener.onClose('the daemon closed it'));
      socket.resume();
    },
  };
}

/** The page reaches it through this process, and so needs neither its token nor an allowed origin. */
export function remoteDaemon(url: string, token?: string): Daemon {
  let server: ServerContext | undefined;
  return {
    options: { server: async () => (server = await connect(url, { token })), openChannel: () => dial(url, token) },
    close: async () => server?.close(),
  };
}
