import { readFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import { VoxcastError } from '../../shared/errors.js';
import { validate } from '../../shared/validate.js';
import { stateSettingsSchema } from '../state/settings.js';
import { optionsSchema, type ServerOptions } from '../api/options.js';
import { isKeySetAddress, jwtSchema } from '../api/access/tokens.js';
import { parseConfig } from './config-syntax.js';

const VERSION = 1;

/** Every key but `version` is an option of `createServer`. A later release may add keys, and must keep reading these. */
const configSchema = optionsSchema.omit({ loaders: true, allocators: true }).extend({
  version: z.literal(VERSION),
  // Its folder may come from a flag, or be the default.
  state: z.union([z.literal(false), z.string().min(1), stateSettingsSchema.partial({ folder: true })]).optional(),
  // Its secret may come from the environment.
  jwt: z.strictObject(jwtSchema.shape).optional(),
});

/** Paths count from the file's own folder, so it means the same wherever the daemon is started. */
function withPathsFrom(folder: string, options: ServerOptions): ServerOptions {
  const { data, state, tls, jwt, pacs } = options;
  const from = (path: string | undefined): string | undefined => path && resolve(folder, path);
  const jwks = jwt?.jwks !== undefined && isKeySetAddress(jwt.jwks) ? jwt.jwks : from(jwt?.jwks);
  return {
    ...options,
    data: from(data),
    state: typeof state === 'object' ? { ...state, folder: from(state.folder)! } : state && from(state),
    tls: tls && { cert: resolve(folder, tls.cert), key: resolve(folder, tls.key) },
    jwt: jwt && { ...jwt, secretFile: from(jwt.secretFile), jwks },
    pacs:
      pacs &&
      Object.fromEntries(Object.entries(pacs).map(([name, own]) => [name, { ...own, tokenFile: from(own.tokenFile) }])),
  };
}

export async function readConfig(path: string): Promise<ServerOptions> {
  const subject = `The configuration ${JSON.stringify(path)}`;
  const bytes = await readFile(path).catch(({ code }: NodeJS.ErrnoException) => {
    throw new VoxcastError(code === 'ENOENT' ? 'not-found' : 'forbidden', `${subject} cannot be read (${code}).`);
  });
  const json = parseConfig(subject, bytes);
  const stated = (json as { version?: unknown } | null)?.version;
  if (typeof stated === 'number' && stated > VERSION) {
    throw new VoxcastError('unsupported-version', `${subject} has version ${stated}, from a later Voxcast. Upgrade.`);
  }
  const valid = Object.entries(validate(configSchema, json, subject));
  const given = valid.filter(([key]) => key !== 'version' && key in (json as object));
  return withPathsFrom(dirname(path), Object.fromEntries(given));
}
