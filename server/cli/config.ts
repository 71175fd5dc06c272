import { readFile } from 'node:fs/promises';
import { z } from 'zod';
import { VoxcastError } from '../../shared/errors.js';
import { validate } from '../../shared/validate.js';
import { cacheSchema, type ServerOptions } from '../api/options.js';
import { pacsSchema } from '../formats/dicomweb/settings.js';

const VERSION = 1;

/** Every key but `version` is an option of `createServer`. A later release may add keys, and must keep reading these. */
const configSchema = z.strictObject({
  version: z.literal(VERSION),
  pacs: pacsSchema.optional(),
  cache: cacheSchema.optional(),
});

/** Windows editors save with a byte-order mark, and PowerShell as UTF-16. */
function parseJson(subject: string, bytes: Buffer): unknown {
  try {
    return JSON.parse(
      new TextDecoder(bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8', {
        fatal: true,
      }).decode(bytes),
    );
  } catch (error) {
    // The parser's own message may quote the file, and so a password.
    const place = /at position \d+/.exec((error as Error).message)?.[0];
    throw new VoxcastError('invalid-argument', `${subject} is not JSON in UTF-8${place ? ` (${place})` : ''}.`);
  }
}

export async function readConfig(path: string): Promise<ServerOptions> {
  const subject = `The configuration ${JSON.stringify(path)}`;
  const bytes = await readFile(path).catch(({ code }: NodeJS.ErrnoException) => {
    throw new VoxcastError(code === 'ENOENT' ? 'not-found' : 'forbidden', `${subject} cannot be read (${code}).`);
  });
  const json = parseJson(subject, bytes);
  const stated = (json as { version?: unknown } | null)?.version;
  if (typeof stated === 'number' && stated > VERSION) {
    throw new VoxcastError('unsupported-version', `${subject} has version ${stated}, from a later Voxcast. Upgrade.`);
  }
  const options: ServerOptions & { version?: number } = validate(configSchema, json, subject);
  delete options.version;
  return options;
}
