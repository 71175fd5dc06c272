import { realpath } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { connect, VoxcastError, type ServerContext } from '../../client-sdk/index.js';
import { TORSO_PATH } from '../formats/demo/torso.js';

async function split(path: string): Promise<{ data?: string; name: string }> {
  if (path === TORSO_PATH) return { name: path };
  const real = await realpath(path).catch(() => {
    throw new VoxcastError('not-found', `${JSON.stringify(path)} does not exist.`);
  });
  return { data: dirname(real), name: basename(real) };
}

/** Runs `action` against a daemon within this process, whose data folder is the one that holds `path`. */
export async function withLocalServer<Result>(
  path: string,
  action: (server: ServerContext, name: string) => Promise<Result>,
): Promise<Result> {
  const { data, name } = await split(path);
  const { createServer } = await import('../api/server.js');
  const daemon = createServer({ data });
  try {
    return await action(await connect(daemon.openChannel()), name);
  } finally {
    await daemon.close();
  }
}
