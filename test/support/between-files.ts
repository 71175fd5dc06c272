// Runs before each file. The files of one worker share their modules, so whatever a file has started, or has put in
// the place of the real thing, has to end with that file.
import { afterAll, vi } from 'vitest';
import { cleanUp } from './clean-up.js';
import './equal-bytes.js';

afterAll(async () => {
  vi.useRealTimers();
  vi.restoreAllMocks();
  await cleanUp().finally(() => vi.unstubAllEnvs().unstubAllGlobals());
});
