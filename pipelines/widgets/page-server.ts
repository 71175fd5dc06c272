import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { createRequire } from 'node:module';
import type { AddressInfo } from 'node:net';
import { dirname, extname, join } from 'node:path';
import { WebSocketServer, type WebSocket } from 'ws';
import type { Channel } from '../../client-sdk/index.js';

const HOST = '127.0.0.1';
const FOLDER = join(dirname(createRequire(import.meta.url).resolve('voxcast/package.json')), 'dist/pipeline-page');
const MAX_MESSAGE_BYTES = 1 << 20;

const ASSET_PATH = /^\/assets\/[\w-]+\.\w+$/;
const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.woff2': 'font/woff2',
};
const HEADERS = {
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src 'self'; font-src 'self'; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'no-referrer',
  'cache-control': 'no-store',
};

export interface PageServer {
  /** With the token. */
  url: string;
  close(): Promise<void>;
}

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

/** The files hold no data, so they need no token. */
async function sendFile({ url = '' }: IncomingMessage, response: ServerResponse): Promise<void> {
  const path = url.split('?')[0]!;
  const file = path === '/' ? 'index.html' : ASSET_PATH.exec(path)?.[0];
  const body = file && (await readFile(join(FOLDER, file)).catch(() => undefined));
  if (!body) return void response.writeHead(404, HEADERS).end();
  response.writeHead(200, { ...HEADERS, 'content-type': TYPES[extname(file)] ?? 'application/octet-stream' }).end(body);
}

/** Passes messages unread between a page's SDK and the daemon. The page says nothing until it is welcomed. */
async function bridge(socket: WebSocket, openChannel: () => Channel | Promise<Channel>): Promise<void> {
  const channel = await openChannel();
  if (socket.readyState !== socket.OPEN) return channel.close();
  socket.on('message', (data: Buffer) => channel.send(data));
  socket.on('close', () => channel.close());
  channel.listen({ onMessage: (message) => socket.send(message), onClose: () => socket.close() });
}

/** Listens on a free port of loopback. `/widgets` and `/daemon` are WebSockets, whose subprotocol is the token. */
export async function servePage(
  onPage: (socket: WebSocket) => void,
  openChannel: () => Channel | Promise<Channel>,
): Promise<PageServer> {
  const token = randomBytes(24).toString('base64url');
  const http = createServer((request, response) => void sendFile(request, response));
  const sockets = new WebSocketServer({ noServer: true, maxPayload: MAX_MESSAGE_BYTES });
  http.on('upgrade', (request, stream, head) => {
    stream.on('error', () => stream.destroy());
    const { origin, host, 'sec-websocket-protocol': offered = '' } = request.headers;
    const isAdmitted =
      timingSafeEqual(digest(offered), digest(token)) && (origin === undefined || origin === `http://${host}`);
    if (!isAdmitted)
      return void stream.end('HTTP/1.1 401 Unauthorized\r\nConnection: close\r\n\r\n', () => stream.destroy());
    sockets.handleUpgrade(request, stream, head, (socket) => {
      socket.on('error', () => socket.terminate());
      if (request.url === '/daemon') bridge(socket, openChannel).catch(() => socket.close());
      else onPage(socket);
    });
  });
  await once(http.listen(0, HOST), 'listening');
  return {
    url: `http://${HOST}:${(http.address() as AddressInfo).port}/#token=${token}`,
    async close() {
      for (const socket of sockets.clients) socket.terminate();
      http.close().closeAllConnections();
      await once(http, 'close');
    },
  };
}
