import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import { ERROR_CODES } from '../../../shared/errors.js';
import { VERSION } from '../version.js';
import { dicomwebQuerySchema } from './dicomweb-query.js';
import { METADATA_TYPES, SERIES_ROUTE, seriesAddressSchema } from './dicomweb.js';
import { IMAGE_TYPES } from './picture.js';
import { renderQuerySchema } from './render.js';

const failureSchema = z.object({
  error: z.object({ code: z.enum(ERROR_CODES), message: z.string(), details: z.looseObject({}).optional() }),
});

/** From the schemas that the routes validate with, so the two cannot drift apart. */
function parametersOf(schema: z.ZodObject, place: 'query' | 'path'): object[] {
  const { properties = {}, required = [] } = z.toJSONSchema(schema);
  return Object.entries(properties).map(([name, property]) => {
    const { description, ...rest } = property as { description?: string; type?: string };
    const list = rest.type === 'array' && { style: 'form', explode: false };
    return { name, in: place, description, required: required.includes(name), schema: rest, ...list };
  });
}

function answering(description: string, types: string[]): object {
  return { description, content: Object.fromEntries(types.map((type) => [type, {}])) };
}

function get(
  operationId: string,
  summary: string,
  types: string[],
  more: { responses?: object; [key: string]: unknown } = {},
): object {
  const responses = { 200: answering(summary, types), default: { $ref: '#/components/responses/Failure' } };
  return { get: { operationId, summary, ...more, responses: { ...responses, ...more.responses } } };
}

function describeApi(): object {
  const json = ['application/json'];
  const series = SERIES_ROUTE.replace(/:(\w+)/g, '{$1}');
  const onSeries = [...parametersOf(seriesAddressSchema, 'path'), ...parametersOf(dicomwebQuerySchema, 'query')];
  const rendered = (operationId: string, summary: string): object =>
    get(operationId, summary, [...IMAGE_TYPES, ...METADATA_TYPES], { parameters: onSeries });
  const failure = {
    description: 'A coded error',
    content: { 'application/json': { schema: z.toJSONSchema(failureSchema) } },
  };
  return {
    openapi: '3.1.0',
    info: { title: 'Voxcast', version: VERSION, license: { name: 'MIT', identifier: 'MIT' } },
    // Relative, so that it holds behind a proxy's prefix.
    servers: [{ url: '.' }],
    security: [{ token: [] }],
    components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } }, responses: { Failure: failure } },
    paths: {
      '/render': get('render', 'A picture of a volume', IMAGE_TYPES, {
        parameters: parametersOf(renderQuerySchema, 'query'),
      }),
      [`${series}/renderedmpr`]: rendered('renderedMpr', 'A plane or a slab of a series (DICOMweb)'),
      [`${series}/rendered3d`]: rendered('rendered3d', 'A 3D picture or a projection of a series (DICOMweb)'),
      '/healthz': get('health', 'The daemon is alive', json, { security: [] }),
      '/readyz': get('readiness', 'The daemon takes clients', json, {
        security: [],
        responses: { 503: answering('It is draining', json) },
      }),
      '/metrics': get('metrics', 'Figures for Prometheus', ['text/plain']),
      '/openapi.json': get('openApi', 'This description', json),
    },
  };
}

export function serveOpenApi(app: FastifyInstance): void {
  app.get('/openapi.json', describeApi);
}
