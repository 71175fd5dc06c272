import fastify, { type FastifyBaseLogger, type FastifyInstance } from 'fastify';
import { toErrorInfo, VoxcastError, type ErrorCode } from '../../shared/errors.js';
import { bearerToken, type Access } from './access.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** The route needs no token. */
    open?: boolean;
  }
}

export const STATUS_OF_CODE: Record<ErrorCode, number> = {
  unauthorized: 401,
  forbidden: 403,
  'not-found': 404,
  'already-exists': 409,
  'invalid-argument': 400,
  'invalid-state': 409,
  'invalid-data': 422,
  'unsupported-format': 415,
  'unsupported-version': 400,
  'ambiguous-series': 409,
  'limit-exceeded': 429,
  unavailable: 502,
  cancelled: 503,
  disconnected: 503,
  internal: 500,
};

/** The HTTP side. A route needs the token unless it says otherwise. */
export function createHttpApp(access: Access, log: FastifyBaseLogger): FastifyInstance {
  const app = fastify({ loggerInstance: log, forceCloseConnections: true });

  app.addHook('onRequest', ({ headers, routeOptions }, _reply, done) => {
    if (!routeOptions.config.open) access.admit(headers, bearerToken(headers));
    done();
  });
  app.setNotFoundHandler(() => {
    throw new VoxcastError('not-found', 'There is no such route.');
  });
  app.setErrorHandler((failure: Error & { statusCode?: number }, _request, reply) => {
    const isMalformed = failure.statusCode !== undefined && failure.statusCode < 500;
    const error = toErrorInfo(isMalformed ? new VoxcastError('invalid-argument', failure.message) : failure);
    if (error.code === 'unauthorized') reply.header('www-authenticate', 'Bearer');
    return reply.code(STATUS_OF_CODE[error.code]).send({ error });
  });

  app.get('/healthz', { config: { open: true } }, () => ({ status: 'ok' }));
  return app;
}
