import { randomBytes } from 'node:crypto';
import { isIPv6, type AddressInfo } from 'node:net';
import { availableParallelism } from 'node:os';
import { pino } from 'pino';
import { VoxcastError } from '../../shared/errors.js';
import type { Channel } from '../../shared/protocol/channel.js';
import { Catalog } from '../formats/catalog.js';
import { DataFolder } from '../formats/data-folder.js';
import { PacsServers } from '../formats/dicomweb/pacs.js';
import { Spool } from '../formats/files/spool.js';
import { RecyclingImageAllocator } from '../rendering/image-buffers.js';
import { ThreadPool } from '../threads/pool.js';
import { VolumeCache } from '../volumes/cache.js';
import { VolumeLoader } from '../volumes/load.js';
import { Access } from './access.js';
import type { Services } from './call.js';
import { serveClientBundle } from './client-bundle.js';
import { createHttpApp } from './http.js';
import { channelPair } from './in-process.js';
import { DEFAULT_CACHE_SECONDS, readOptions, type ServerOptions, type Settings } from './options.js';
import { Session } from './session.js';
import { serveViewer } from './viewer.js';
import { acceptWebSockets } from './websocket.js';

/** Where a daemon listens. */
export interface ServerAddress {
  /** For `connect`: `ws://host:port`. */
  url: string;
  httpUrl: string;
  port: number;
}

export interface VoxcastServer {
  readonly token: string;
  /** Opens the port. */
  listen(): Promise<ServerAddress>;
  /** A link for `connect` from within this process, which needs no port and no token. */
  openChannel(): Channel;
  /** Drops every client, and ends the threads. */
  close(): Promise<void>;
}

function startServices({
  data,
  threads = availableParallelism(),
  allocators,
  cache,
  loaders,
  pacs,
}: Settings): Services {
  const folder = data === undefined ? undefined : new DataFolder(data);
  const pool = new ThreadPool(threads);
  const catalog = new Catalog(folder, pool, loaders);
  const spool = new Spool();
  const loader = new VolumeLoader(pool, allocators);
  // A host that manages the memory itself gets it back at once, unless it asks otherwise.
  const { seconds = (allocators.general ?? allocators.memoryMapped) ? 0 : DEFAULT_CACHE_SECONDS, bytes } = cache;
  return {
    pool,
    catalog,
    spool,
    pacs: new PacsServers(pacs, { catalog, pool, spool }),
    loader,
    cache: new VolumeCache(loader, { seconds, bytes }),
    images: allocators.image ?? new RecyclingImageAllocator(() => pool.reclaimMemory()),
    log: pino({ level: 'warn' }, process.stderr),
  };
}

/** Makes a daemon. Its threads start at once, and keep the process alive until `close`. */
export function createServer(options: ServerOptions = {}): VoxcastServer {
  const settings = readOptions(options);
  const { host, port, token = randomBytes(24).toString('base64url') } = settings;
  const services = startServices(settings);
  const access = new Access(token, settings.allowedOrigins);
  const app = createHttpApp(access, services.log);
  serveViewer(app);
  serveClientBundle(app);

  const sessions = new Set<Session>();
  let closing: Promise<void> | undefined;
  const serve = (channel: Channel): void => {
    const session: Session = new Session(channel, services, () => sessions.delete(session));
    sessions.add(session);
    if (closing) session.close();
  };
  acceptWebSockets(app.server, access, serve);

  return {
    token,
    async listen() {
      await app.listen({ host, port }).catch((error: Error) => {
        throw new VoxcastError(
          'invalid-argument',
          `Cannot listen on ${host} port ${port}: ${error.message}. Choose another.`,
        );
      });
      const bound = (app.server.address() as AddressInfo).port;
      const authority = `${isIPv6(host) ? `[${host}]` : host}:${bound}`;
      return { url: `ws://${authority}`, httpUrl: `http://${authority}`, port: bound };
    },
    openChannel() {
      const [ours, theirs] = channelPair();
      serve(ours);
      return theirs;
    },
    close() {
      for (const session of sessions) session.close();
      services.cache.close();
      return (closing ??= Promise.all([app.close(), services.pool.close(), services.spool.close()]).then(
        () => undefined,
      ));
    },
  };
}
