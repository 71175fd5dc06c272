import { execFile } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { scratchFolder, startDaemon } from '../support/daemon.js';

const { url, token } = await startDaemon();
const cwd = scratchFolder();

async function run(example) {
  const options = { cwd, env: { ...process.env, VOXCAST_TOKEN: token } };
  return (await promisify(execFile)(process.execPath, [resolve('examples', example), url], options)).stdout;
}

test("the trace example measures the demo's aorta and iliac artery", async () => {
  const [length, narrowest] = (await run('vessel-trace.js')).match(/[\d.]+/g).map(Number);
  expect(Math.abs(length - 192)).toBeLessThan(4);
  expect(narrowest).toBeCloseTo(13, 0);
  expect(readdirSync(cwd).filter((file) => file.startsWith('vessel'))).toHaveLength(3);
});

test("the fly-through example goes down the demo's trachea into a bronchus", async () => {
  const [x, , z] = (await run('fly-through.js')).trim().split(' ').at(-1).split(',').map(Number);
  expect(Math.abs(x)).toBeGreaterThan(25);
  expect(z).toBeLessThan(60);
});
