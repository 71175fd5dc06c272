import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: ['test/support/state-home.ts'],
    // Importing the server takes over a second, so each worker does it once and not for each file.
    isolate: false,
    setupFiles: ['test/support/between-files.ts'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // One file for each core, and no more than eight: each starts a daemon, and some a browser.
    maxWorkers: Math.min(Math.max(availableParallelism(), 2), 8),
    minWorkers: 1,
  },
});
