import fastify, { type FastifyInstance, type FastifyReply, type FastifyRequest } from 'fastify';
import { VoxcastError, type ErrorCode, type ErrorInfo } from '../../../shared/errors.js';
import { bearerToken, type Access } from '../access/access.js';
import type { Services } from '../calls/call.js';
import { mayPassLater } from '../limits.js';
import { explain } from '../monitoring/incidents.js';
import type { Tls } from '../access/tls.js';
import type { Grant } from '../access/tokens.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** The route needs no token. */
    open?: boolean;
    /** The route is for a balancer's checks: it needs no token, and answers to any host name. */
    probe?: boolean;
  }
  interface FastifyRequest {
    /** Set on every route that needs a token. */
    grant?: Grant;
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

/** For a limit that waiting does not help with. Clients and proxies try again after a 429. */
const CONTENT_TOO_LARGE = 413;

const PREFLIGHT_HEADERS = {
  'access-control-allow-methods': 'GET, HEAD',
  'access-control-allow-headers': 'authorization, accept',
  'access-control-max-age': '600',
};
const REQUEST_TIMEOUT_MS = 30_000;
/** Room for a UID and the number of a part. */
const MAX_SEGMENT_LENGTH = 256;

/** The status for a failure. One that has no code of its own in the protocol names its `httpStatus`. */
function statusOf(error: ErrorInfo): number {
  if (error.code === 'limit-exceeded' && !mayPassLater(error)) return CONTENT_TOO_LARGE;
  return (error.details?.httpStatus as number | undefined) ?? STATUS_OF_CODE[error.code];
}

/** Routes check their input with zod. Loading Fastify's own compilers would slow every start. */
function noSchemaCompiler(): never {
  throw new Error('A route has a schema for Fastify, whose compilers are not loaded.');
}

/** The HTTP side. A route needs a token unless it says otherwise. */
export function createHttpApp(access: Access, { log, metrics }: Services, tls?: Tls): FastifyInstance {
  const refuse = (failure: Error & { statusCode?: number }, request: FastifyRequest, reply: FastifyReply): void => {
    const isMalformed = failure.statusCode !== undefined && failure.statusCode < 500;
    const cause = isMalformed ? new VoxcastError('invalid-argument', failure.message) : failure;
    const error = explain(cause, request.routeOptions.url ?? 'http', log);
    if (error.code === 'unauthorized') reply.header('www-authenticate', 'Bearer');
    if (error.code === 'limit-exceeded' && mayPassLater(error)) reply.header('retry-after', '1');
    reply.code(statusOf(error)).send({ error });
  };
  // Fastify gets no logger: it would write addresses, which hold paths and UIDs.
  const app = fastify({
    https: tls ?? null,
    forceCloseConnections: true,
    requestTimeout: REQUEST_TIMEOUT_MS,
    routerOptions: { maxParamLength: MAX_SEGMENT_LENGTH },
    frameworkErrors: refuse,
    schemaController: { compilersFactory: { buildValidator: noSchemaCompiler, buildSerializer: noSchemaCompiler } },
  }) as unknown as FastifyInstance;

  app.decorateRequest('grant');
  app.addHook('onRequest', async (request, reply) => {
    const { headers, method, routeOptions } = request;
    if (routeOptions.config.probe) return;
    access.checkHost(headers);
    reply.header('vary', 'origin, accept');
    if (access.isListedOrigin(headers.origin)) {
      reply.headers({ 'access-control-allow-origin': headers.origin, 'access-control-expose-headers': '*' });
      if (method === 'OPTIONS') return reply.code(204).headers(PREFLIGHT_HEADERS).send();
    }
    if (!routeOptions.config.open) request.grant = await access.admit(headers, bearerToken(headers));
  });
  app.addHook('onResponse', ({ routeOptions, grant, ip }, { statusCode: status, elapsedTime }, done) => {
    const route = routeOptions.url ?? 'unknown';
    metrics.requests.inc({ route, status });
    const isRoutine = routeOptions.config.probe ?? (route === '/metrics' && status === 200);
    const facts = { route, status, ms: Math.round(elapsedTime), address: ip, subject: grant?.subject };
    log[isRoutine ? 'debug' : 'info'](facts, 'Answered');
    done();
  });
  app.setNotFoundHandler(() => {
    throw new VoxcastError('not-found', 'There is no such route.');
  });
  app.setErrorHandler(refuse);
  return app;
}
