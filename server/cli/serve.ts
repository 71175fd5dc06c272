import { Option, type Command } from 'commander';
import { DEFAULT_HOST, DEFAULT_PORT } from '../api/options.js';
import { createServer } from '../api/server.js';
import { collect, parseNumber } from './arguments.js';
import { readConfig } from './config.js';

interface ServeFlags {
  config?: string;
  data?: string;
  host: string;
  port: number;
  token?: string;
  allowOrigin?: string[];
  threads?: number;
}

async function serve({ config, allowOrigin, ...flags }: ServeFlags): Promise<void> {
  const configured = config === undefined ? {} : await readConfig(config);
  const daemon = createServer({ ...configured, ...flags, allowedOrigins: allowOrigin });
  const { url, httpUrl } = await daemon.listen().catch(async (error: unknown) => {
    await daemon.close();
    throw error;
  });
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void daemon.close());
  console.log(`Voxcast is listening on ${url}`);
  // A token that the operator gave is a secret, and this output may be a log.
  console.log(`Open ${httpUrl}/${flags.token === undefined ? `#token=${daemon.token}` : ''}`);
}

export function addServeCommand(program: Command): void {
  program
    .command('serve')
    .description('run the daemon')
    .option('--config <file>', 'a JSON file that names PACS servers and tunes the cache')
    .option('--data <folder>', 'the folder that clients may read (default: none, only demo:torso)')
    .option('--host <host>', 'the address to listen on', DEFAULT_HOST)
    .option('--port <port>', 'the port to listen on', parseNumber, DEFAULT_PORT)
    .addOption(
      new Option('--token <token>', 'what clients must present (default: a new one, printed)').env('VOXCAST_TOKEN'),
    )
    .option('--allow-origin <origin>', 'let pages of another origin connect; may be repeated', collect)
    .option('--threads <count>', 'worker threads (default: one for each core)', parseNumber)
    .action(serve);
}
