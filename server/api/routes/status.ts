import type { FastifyInstance } from 'fastify';
import type { Clients } from '../sessions/clients.js';
import type { Metrics } from '../monitoring/metrics.js';

/** What balancers and monitors ask. */
export function serveStatus(app: FastifyInstance, clients: Clients, { registry }: Metrics): void {
  const probe = { config: { probe: true } };
  app.get('/healthz', probe, () => ({ status: 'ok' }));
  app.get('/readyz', probe, (_request, reply) =>
    clients.isReady ? { status: 'ready' } : reply.code(503).send({ status: 'draining' }),
  );
  app.get('/metrics', async (_request, reply) => reply.type(registry.contentType).send(await registry.metrics()));
}
