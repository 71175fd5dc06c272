import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import sharp from 'sharp';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Matrix44, readMovieFromJson } from '../../client-sdk/index.js';
import { addMovieCommand } from '../../server/cli/movie/command.js';
import { CLI } from '../support/command.js';
import { failureOf, scratchFolder } from '../support/daemon.js';
import { centroid } from '../support/pictures.js';
import { ballAt, writeNrrd } from './support.js';

const data = scratchFolder();
const [ball, beating, tube] = ['ball', 'beating', 'tube'].map((name) => join(data, `${name}.nrrd`));
writeNrrd(ball, [ballAt([18, 0, 0], 1000)]);
writeNrrd(
  beating,
  [300, 900, 600].map((value) => ballAt([0, 0, 0], value)),
);
writeNrrd(tube, [([x, y]) => (Math.hypot(x - 100, y - 4) < 7 ? -1000 : 40)], [100, 0, 50]);
const TURN = [ball, '--mode', 'thick-mip', '--size', '63x48', '--seconds', '1', '--fps', '4'];

const hasFfmpeg = spawnSync('ffmpeg', ['-version']).status === 0;
if (!hasFfmpeg) console.warn('Skipping the MP4 test: there is no ffmpeg on PATH.');

const emptyFolder = () => mkdtempSync(join(data, 'out-'));

/** Runs the command in this process, which is much quicker than starting one. */
function movie(args) {
  const program = new Command().exitOverride();
  addMovieCommand(program);
  return program.parseAsync(['movie', ...args], { from: 'user' });
}

async function made(output, args) {
  const folder = emptyFolder();
  await movie([...args, '-o', join(folder, output)]);
  expect(readdirSync(folder)).toHaveLength(1);
  return join(folder, output);
}

async function pagesOf(path) {
  const { pages = 1 } = await sharp(path).metadata();
  const read = (page) => sharp(path, { page }).ensureAlpha().raw().toBuffer({ resolveWithObject: true });
  return Promise.all(
    Array.from({ length: pages }, (_, page) => read(page).then(({ data, info }) => ({ data, ...info }))),
  );
}

/** The ball is on the patient's left: right of the middle from the front, and left of it from behind. */
function expectTurn(frames) {
  const sides = frames.map((frame) => Math.round((centroid(frame).x - 31.5) / 12) + 0);
  expect(sides).toEqual([1, 0, -1, 0]);
}

test.each(['turn.webp', 'turn.gif'])('a turntable as %s', async (output) => {
  const path = await made(output, TURN);
  expect(await sharp(path).metadata()).toMatchObject({ width: 63, height: 48, loop: 0, delay: [250, 250, 250, 250] });
  expectTurn(await pagesOf(path));
});

test.skipIf(!hasFfmpeg)('a turntable as MP4, padded to even sides (needs ffmpeg on PATH)', async () => {
  const path = await made('a: turn.mp4', TURN);
  const { stdout } = spawnSync('ffmpeg', ['-i', path, '-f', 'rawvideo', '-pix_fmt', 'rgba', '-']);
  const frameBytes = 64 * 48 * 4;
  const frameAt = (_, at) => ({ width: 64, height: 48, data: stdout.subarray(at * frameBytes) });
  expectTurn(Array.from({ length: stdout.length / frameBytes }, frameAt));
});

test('saved key frames give the same turntable, as numbered frames', async () => {
  const folder = await made('frames/', [
    ball,
    '--movie',
    await made('turn.json', TURN),
    '--size',
    '63x48',
    '--fps',
    '4',
  ]);
  const names = readdirSync(folder);
  expect(names).toEqual(['0001.png', '0002.png', '0003.png', '0004.png']);
  expectTurn((await Promise.all(names.map((name) => pagesOf(join(folder, name))))).flat());
});

test('a cine shows each phase in one window', async () => {
  const frames = await pagesOf(
    await made('cine.gif', [beating, '--cine', '--mode', 'mpr', '--size', '32', '--fps', '2']),
  );
  expect(frames.map(({ data }) => Math.round(data[(16 * 32 + 16) * 4] / 85))).toEqual([1, 3, 2]);
});

test('a fly-through runs down the middle of a tube, whose wall it makes opaque', async () => {
  const path = await made('fly.json', [tube, '--from', '100,4,30', '--to', '100,4,70']);
  const flight = readMovieFromJson(readFileSync(path));
  const { transform, renderType, renderRanges } = flight.getFrame(flight.getDuration() / 2);
  const camera = new Matrix44(transform);
  expect([renderType, Math.round(flight.getDuration())]).toEqual(['perspective', 2]);
  expect(Math.hypot(camera.m14, camera.m24 - 4, camera.m34)).toBeLessThan(1.5);
  expect(camera.m33).toBeGreaterThan(0.99);
  const opaque = renderRanges[0].points.filter(({ opacity }) => opacity > 0).map(({ value }) => value);
  expect([Math.min(...opaque) > -700, Math.max(...opaque)]).toEqual([true, 40]);
});

test('an interrupt leaves the old file, and nothing else', async () => {
  const cwd = emptyFolder();
  writeFileSync(join(cwd, 'long.webp'), 'old');
  const child = spawn(process.execPath, [CLI, 'movie', ball, '-o', 'long.webp', '--seconds', '9000', '--size', '64'], {
    cwd,
  });
  const exited = once(child, 'exit');
  const draftBytes = () => Math.max(...readdirSync(cwd).map((name) => statSync(join(cwd, name)).size));
  onTestFinished(() => void child.kill());
  await expect.poll(draftBytes, { timeout: 60_000 }).toBeGreaterThan(500);
  child.kill('SIGINT');
  expect((await exited)[0]).toBe(1);
  expect([readdirSync(cwd), readFileSync(join(cwd, 'long.webp'), 'utf8')]).toEqual([['long.webp'], 'old']);
});

test('where ffmpeg is missing or fails, its words are passed on and nothing is written', async () => {
  const [bin, folder] = [emptyFolder(), emptyFolder()];
  vi.stubEnv('PATH', bin);
  onTestFinished(() => void vi.unstubAllEnvs());
  const attempt = () => failureOf(movie([...TURN, '-o', join(folder, 'turn.mp4')]));
  expect(await attempt()).toMatchObject({ code: 'unavailable', message: expect.stringMatching(/needs ffmpeg/) });
  writeFileSync(join(bin, 'ffmpeg'), '#!/bin/sh\n[ "$1" = -version ] && exit 0\necho No encoder >&2; exit 3', {
    mode: 0o755,
  });
  expect((await attempt()).message).toMatch(/status 3.*No encoder/);
  expect(readdirSync(folder)).toEqual([]);
});

test.each([
  ['a.avi', [], /must end in/],
  ['full/', [], /not an empty folder/],
  ['missing/a.gif', [], /folder does not exist/],
  ['a.gif', ['--fps', '60'], /at most 50/],
  ['a.gif', ['--cine'], /needs a 4D series/],
  ['a.gif', ['--from', '0,0,0'], /both --from and --to/],
  ['a.gif', ['--overlay', 'nothing'], /nothing/],
  ['a.gif', ['--view', 'left', '--movie', 'test/movies/samples/version-1.json'], /Leave out --view/],
])('%s with %j is refused, and leaves nothing', async (output, args, message) => {
  const folder = emptyFolder();
  mkdirSync(join(folder, 'full/inner'), { recursive: true });
  expect((await failureOf(movie([ball, '-o', join(folder, output), ...args]))).message).toMatch(message);
  expect(readdirSync(folder)).toEqual(['full']);
});
