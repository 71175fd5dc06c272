import { createRequire } from 'node:module';

export const VERSION = (createRequire(import.meta.url)('voxcast/package.json') as { version: string }).version;
