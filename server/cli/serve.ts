import type { Command } from 'commander';
import { optionsOf, serveOptions, type ServeFlags } from './settings.js';

async function serve(flags: ServeFlags): Promise<void> {
  const options = await optionsOf(flags);
  // A log that can no longer be written, as on a full disk or a closed pipe, must not end the daemon.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);
  // Imported only now, so that --help and mistyped flags are answered at once.
  const { createServer } = await import('../api/server.js');
  const daemon = createServer(options);
  const { url, httpUrl } = await daemon.listen().catch(async (error: unknown) => {
    await daemon.close();
    throw error;
  });
  const close = (): void => void daemon.close();
  process.once('SIGINT', close).once('SIGTERM', () => {
    process.once('SIGTERM', close);
    void daemon.drain();
  });
  console.log(`Voxcast is listening on ${url}`);
  // This output may be a log. A token is shown only where the daemon has made it, and there is no other way in.
  const isOnlyWayIn = options.token === undefined && options.jwt === undefined;
  console.log(`Open ${httpUrl}/${isOnlyWayIn ? `#token=${daemon.token}` : ''}`);
}

export function addServeCommand(program: Command): void {
  const command = program.command('serve').description('run the daemon').action(serve);
  for (const option of serveOptions()) command.addOption(option);
}
