import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, extname, join } from 'node:path';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { VoxcastError } from '../../../shared/errors.js';

const FOLDER = join(dirname(createRequire(import.meta.url).resolve('voxcast/package.json')), 'dist', 'viewer');
/** How the bundler names its files. No such name can lead out of the folder. */
const ASSET_NAME = /^[\w-]+\.\w+$/;

const TYPE_OF_EXTENSION: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.woff2': 'font/woff2',
};

/** The page runs its own files only, and talks to its own daemon only. */
const HEADERS = {
  'content-security-policy': [
    "default-src 'none'",
    ...['script', 'style', 'font', 'connect'].map((kind) => `${kind}-src 'self'`),
    "img-src 'self' blob:",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'self'",
  ].join('; '),
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'no-referrer',
};

function missing(): never {
  throw new VoxcastError(
    'not-found',
    'The viewer has no such file. Reload the page; in a checkout, run npm run build.',
  );
}

async function send(reply: FastifyReply, path: string, caching: string): Promise<FastifyReply> {
  const type = TYPE_OF_EXTENSION[extname(path)] ?? missing();
  const body = await readFile(join(FOLDER, path)).catch(missing);
  return reply.headers(HEADERS).header('cache-control', caching).type(type).send(body);
}

/** The viewer's files hold no data, so they need no token: the page presents it when it connects. */
export function serveViewer(app: FastifyInstance): void {
  const options = { config: { open: true } };
  app.get('/', options, (_request, reply) => send(reply, 'index.html', 'no-cache'));
  // An asset's name holds a hash of its content.
  app.get<{ Params: { name: string } }>('/assets/:name', options, ({ params: { name } }, reply) =>
    ASSET_NAME.test(name) ? send(reply, join('assets', name), 'public, max-age=31536000, immutable') : missing(),
  );
}
