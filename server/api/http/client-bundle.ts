import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type { FastifyInstance } from 'fastify';
import { VoxcastError } from '../../../shared/errors.js';

const FILE = join(dirname(createRequire(import.meta.url).resolve('voxcast/package.json')), 'dist/browser/client.js');

/** The SDK holds no data, so any page may import it. Connecting still takes the token and an allowed origin. */
export function serveClientBundle(app: FastifyInstance): void {
  app.get('/client.js', { config: { open: true } }, async (_request, reply) => {
    const body = await readFile(FILE).catch(() => {
      throw new VoxcastError('not-found', 'The browser bundle is missing. In a checkout, run npm run build.');
    });
    const headers = { 'access-control-allow-origin': '*', 'cache-control': 'no-cache' };
    return reply.headers(headers).type('text/javascript; charset=utf-8').send(body);
  });
}
