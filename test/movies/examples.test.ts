import { join } from 'node:path';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { ROOT, runNode } from '../support/command.js';
import { scratchFolder, startDaemon } from '../support/daemon.js';
import { ballAt, writeNrrd } from './support.js';

const { url, token, data } = await startDaemon();
const cwd = scratchFolder();
writeNrrd(
  join(data, 'beating.nrrd'),
  [300, 900].map((value) => ballAt([0, 0, 0], value)),
);
writeNrrd(join(data, 'spot.nrrd'), [ballAt([10, 0, 20], 50)], [10, 0, 20]);

async function example(name, ...args) {
  const { stdout, stderr } = await runNode([join(ROOT, 'examples', name), url, ...args], {
    cwd,
    env: { VOXCAST_TOKEN: token },
  });
  expect(stderr).toBe('');
  return stdout;
}

test('phases.js prints the curve of a point', async () => {
  expect(await example('phases.js', 'beating.nrrd')).toMatch(/Phase 0: 300\.0.*\nPhase 1: 900\.0/);
});

test('fusion.js shows the overlay in the middle of its slice', async () => {
  await example('fusion.js', 'beating.nrrd', 'spot.nrrd');
  const middle = sharp(join(cwd, 'fused.png')).extract({ left: 256, top: 256, width: 1, height: 1 });
  expect((await middle.raw().toBuffer())[0]).toBe(178);
});

test('movie.js saves six seconds', async () => {
  await example('movie.js', 'beating.nrrd', 'movie.webp', '1');
  expect((await sharp(join(cwd, 'movie.webp')).metadata()).delay).toEqual(Array(6).fill(1000));
});
