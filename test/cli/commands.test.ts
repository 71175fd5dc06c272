import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { connect } from '../../client-sdk/index.js';
import manifest from '../../package.json';
import { CLI, runNode, serve } from '../support/command.js';
import { failureOf, startDaemon } from '../support/daemon.js';
import { readDoc } from '../support/docs.js';
import { ball, createPhantom, GRIDS, phantomOf } from '../support/phantoms.js';
import { blobOf, decodePicture } from '../support/pictures.js';

const { server, data, port } = await startDaemon({ threads: 1 });
const SCAN = 'my scän.nrrd';
const marker = phantomOf(GRIDS.anisotropic, (...point) => 2000 * ball([12, 0, 0], 7)(...point) - 1000);
await (await createPhantom(server, marker)).save(SCAN);
writeFileSync(join(data, 'notes.txt'), 'Not a scan.');

const voxcast = (...args) => runNode([CLI, ...args], { cwd: data });

test('help names the commands, and docs/cli.md has each of their options', async () => {
  expect((await voxcast('--version')).stdout).toBe(`${manifest.version}\n`);
  const { stdout } = await voxcast('--help');
  for (const command of ['serve', 'token', 'render', 'info']) expect(stdout).toContain(`  ${command} `);
  for (const command of ['serve', 'token', 'render', 'info']) {
    const help = await voxcast(command, '--help');
    expect(help.status).toBe(0);
    for (const [, option] of help.stdout.matchAll(/^ {2}(?:-\w, )?(--(?!help)[\w-]+)/gm)) {
      expect(readDoc('docs/cli.md').includes(option), option).toBe(true);
    }
  }
});

describe('render', () => {
  test('writes a picture from the front, and prints nothing', async () => {
    expect(await voxcast('render', SCAN, '-o', 'a.png')).toEqual({ status: 0, stdout: '', stderr: '' });
    const picture = await decodePicture(join(data, 'a.png'));
    expect(picture).toMatchObject({ format: 'png', width: 1024, height: 1024 });
    expect(blobOf(picture, 40).right).toBeGreaterThan(200);
  });

  test('takes a preset, a mode, a view, a size and the format of its output', async () => {
    const flags = ['--preset', 'ct-bone', '--mode', 'thin-mip', '--slab', '20', '--view', 'posterior'];
    expect((await voxcast('render', join(data, SCAN), '-o', 'b.JPG', '--size', '90x60', ...flags)).status).toBe(0);
    const picture = await decodePicture(join(data, 'b.JPG'));
    expect(picture).toMatchObject({ format: 'jpeg', width: 90, height: 60 });
    expect(blobOf(picture, 40).right).toBeLessThan(-10);
  });

  test('shows a progress bar on a terminal', async () => {
    const terminal = 'data:text/javascript,process.stderr.isTTY = true';
    const args = ['--import', terminal, CLI, 'render', SCAN, '-o', 'c.webp', '--size', '8'];
    expect(await runNode(args, { cwd: data })).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/Loading .*%/),
    });
  });
});

test('info gives the geometry, for people and as JSON', async () => {
  expect((await voxcast('info', SCAN)).stdout).toMatch(/70 × 45 × 24[^]*0\.7 × 1\.1 × 2\.1 mm/);
  const series = JSON.parse((await voxcast('info', 'demo:torso', '--json')).stdout);
  expect(series).toMatchObject([{ modality: 'CT', dimension: [256, 192, 240], warnings: [] }]);
});

test.each([
  [['rendr'], 'render'],
  [['render', SCAN], '--output'],
  [['render', 'no\nsuch', '-o', 'x.png'], 'does not exist'],
  [['render', SCAN, '-o', 'x.gif'], '.png'],
  [['render', SCAN, '-o', 'none/x.png', '--size', '8'], 'Cannot write'],
  [['render', SCAN, '-o', 'x.png', '--size', '5000'], '--size'],
  [['render', SCAN, '-o', 'x.png', '--preset', 'bones'], 'ct-bone'],
  [['info', 'notes.txt'], 'notes.txt'],
  [['serve', '--port', String(port)], 'Choose another'],
])('a mistake gets one line and a failing exit (%#)', async (args, cause) => {
  const { status, stdout, stderr } = await voxcast(...args);
  expect([status, stdout]).toEqual([1, '']);
  expect(stderr).toMatch(/^voxcast: .+\n$/);
  expect(stderr).toContain(cause);
  expect(existsSync(join(data, 'x.png'))).toBe(false);
});

describe('serve', () => {
  test("makes a token, prints it in the viewer's address, and ends cleanly when told to", async () => {
    const { url, viewerUrl, daemon, exited } = await serve(['--data', data]);
    expect(url).toMatch(/^ws:\/\/127\.0\.0\.1:\d+$/);
    const client = await connect(url, { token: /#token=(.+)/.exec(viewerUrl)[1] });
    expect((await client.loadVolume(SCAN)).params.dimension).toEqual(marker.dimension);
    daemon.kill('SIGTERM');
    expect(await exited).toEqual([0, null]);
    expect((await client.closed).code).toBe('disconnected');
  });

  test('keeps a given token out of its output, and without --data has only the phantom', async () => {
    const { url, printed } = await serve([], { env: { VOXCAST_TOKEN: 'open-sesame' } });
    expect(printed).not.toContain('open-sesame');
    const client = await connect(url, { token: 'open-sesame' });
    expect(await client.scan('demo:torso')).toHaveLength(1);
    expect((await failureOf(client.loadVolume('package.json'))).message).toContain('--data');
  });
});
