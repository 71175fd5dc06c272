import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connect } from '../../client-sdk/index.js';
import { afterFile } from './clean-up.js';
import { createWarmServer } from './threads.js';

/** A temporary folder that is removed after the file's tests. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'voxcast-test-'));
  afterFile(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A daemon on loopback over an empty data folder, and a client on a real socket. Await it at the top of a test file. */
export async function startDaemon(options = {}) {
  const data = options.data ?? scratchFolder();
  const daemon = createWarmServer({ port: 0, threads: 2, ...options, data });
  afterFile(() => daemon.close());
  const address = await daemon.listen();
  const newClient = () => connect(address.url, { token: daemon.token });
  return { ...address, daemon, data, token: daemon.token, newClient, server: await newClient() };
}

/** The error that a call fails with. */
export function failureOf(call) {
  return call.then(
    () => Promise.reject(new Error('The call did not fail.')),
    (error) => error,
  );
}
