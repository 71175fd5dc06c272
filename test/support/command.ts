import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const CLI = join(ROOT, 'dist/server/cli/main.js');

/** Runs a program to its end. */
export function run(program, args, options = {}) {
  return new Promise((resolve) =>
    execFile(program, args, options, (error, stdout, stderr) =>
      resolve({ status: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    ),
  );
}

export const runNode = (args, options) => run(process.execPath, args, options);

/** Starts `voxcast serve` on a free port for the length of a test, and gives what it has printed once it listens. */
export async function serve(args = [], { cli = CLI, env = {} } = {}) {
  const daemon = spawn(process.execPath, [cli, 'serve', '--port', '0', '--threads', '1', ...args], {
    env: { ...process.env, VOXCAST_TOKEN: undefined, ...env },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  onTestFinished(() => void daemon.kill());
  const exited = once(daemon, 'exit');
  let printed = '';
  await new Promise((resolve, reject) => {
    daemon.stdout.on('data', (text) => /Open \S+\n/.test((printed += text)) && resolve());
    exited.then(([status]) => reject(new Error(`The daemon ended with ${status}.`)));
  });
  return { daemon, exited, printed, url: /ws:\S+/.exec(printed)[0], viewerUrl: /http:\S+/.exec(printed)[0] };
}
