// Runs before each file. The files of one worker share the product's modules and those of test/support/, so whatever a
// file has started, or has put in the place of the real thing, has to end with that file.
import { join } from 'node:path';
import { afterAll, vi } from 'vitest';
import { cleanUp } from './clean-up.js';
import './equal-bytes.js';

// The helpers of each subject are evaluated anew for each file, so that they may make folders and keep state.
// `vi.resetModules` would drop the product's modules too.
const { moduleCache } = globalThis.__vitest_worker__;
const [tests, shared] = ['..', '.'].map((folder) => moduleCache.normalizePath(join(import.meta.dirname, folder, '/')));
for (const path of moduleCache.keys()) if (path.startsWith(tests) && !path.startsWith(shared)) moduleCache.delete(path);

afterAll(async () => {
  vi.useRealTimers();
  vi.restoreAllMocks();
  await cleanUp().finally(() => vi.unstubAllEnvs().unstubAllGlobals());
});
