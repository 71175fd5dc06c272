import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import manifest from '../../package.json';
import { ROOT, run, runNode, serve } from '../support/command.js';
import { scratchFolder } from '../support/daemon.js';
import { deadLinks, readDoc } from '../support/docs.js';
import { decodePicture, levelCount } from '../support/pictures.js';

const app = scratchFolder();
const installed = join(app, 'node_modules/voxcast');
const cli = join(installed, manifest.bin.voxcast);
const SUCCESS = { status: 0, stdout: '', stderr: '' };
const SLOW_MS = 180_000;

// As an install would, but with no network: only the declared dependencies are there, as links.
beforeAll(async () => {
  const packed = await run('npm', ['pack', '--ignore-scripts', '--offline', '--pack-destination', app], { cwd: ROOT });
  expect(packed.status, packed.stderr).toBe(0);
  mkdirSync(installed, { recursive: true });
  const tarball = readdirSync(app).find((name) => name.endsWith('.tgz'));
  expect((await run('tar', ['-xzf', tarball, '-C', installed, '--strip-components=1'], { cwd: app })).status).toBe(0);
  for (const name of [...Object.keys(manifest.dependencies), '@types/node']) {
    mkdirSync(dirname(join(app, 'node_modules', name)), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules', name), join(app, 'node_modules', name));
  }
  writeFileSync(join(app, 'package.json'), '{ "type": "module" }');
  cpSync(join(ROOT, 'test/package/consumer'), app, { recursive: true });
}, SLOW_MS);

test('every link of the manual leads somewhere in the package', () => {
  expect(deadLinks(installed)).toEqual([]);
});

test('the command renders the phantom', async () => {
  expect(readFileSync(cli, 'utf8')).toMatch(/^#!\/usr\/bin\/env node\n/);
  expect(await runNode([cli, 'render', 'demo:torso', '-o', 'out.png'], { cwd: app })).toEqual(SUCCESS);
  expect(levelCount(await decodePicture(join(app, 'out.png')))).toBeGreaterThan(100);
});

test("the README's example runs, against a daemon that also serves the viewer and the SDK", async () => {
  const env = { ...process.env, VOXCAST_TOKEN: 'open-sesame' };
  const { url, viewerUrl } = await serve([], { cli, env });
  const [, example] = /```js\n([^]*?)```/.exec(readDoc('README.md'));
  expect(example).toContain('ws://127.0.0.1:8088');
  writeFileSync(join(app, 'example.js'), example.replace('ws://127.0.0.1:8088', url));
  expect(await runNode(['example.js'], { cwd: app, env })).toEqual(SUCCESS);
  expect(levelCount(await decodePicture(join(app, 'torso.png')))).toBeGreaterThan(100);
  for (const path of ['', 'client.js']) expect((await fetch(viewerUrl + path)).status).toBe(200);
});

test("a pipeline's page is served with all that it links to", async () => {
  const program = `
    import { Interpreter } from 'voxcast/pipelines';
    let address;
    const interpreter = new Interpreter({ onPage: (url) => (address = url) });
    await interpreter.run('include wx\\nnew Slider slider\\nexec slider');
    for (const [, link] of (await (await fetch(address)).text()).matchAll(/(?:src|href)="(.*?)"/g)) {
      const { status, headers } = await fetch(new URL(link, address));
      console.log(status, headers.get('content-type').split(';')[0]);
    }
    await interpreter.close();`;
  const { stdout, stderr } = await runNode(['--input-type=module', '-e', program], { cwd: app });
  expect(stdout.trim().split('\n').sort(), stderr).toEqual([
    '200 image/svg+xml',
    '200 text/css',
    '200 text/javascript',
  ]);
});

test('the entries import, and share one VoxcastError', async () => {
  const program = `
    import * as client from 'voxcast/client';
    import * as server from 'voxcast/server';
    await new (await import('voxcast/pipelines')).Interpreter().run('include std');
    console.log(typeof client.connect, typeof server.createServer, client.VoxcastError === server.VoxcastError);`;
  const outcome = await runNode(['--input-type=module', '-e', program], { cwd: app });
  expect(outcome).toEqual({ ...SUCCESS, stdout: 'function function true\n' });
});

test.each([
  [['client.ts'], { module: 'esnext', moduleResolution: 'bundler', types: [] }],
  [['server.ts', 'pipelines.ts'], { module: 'nodenext', types: ['node'] }],
])(
  'the types hold in strict %j, libraries included',
  async (files, options) => {
    const compilerOptions = { strict: true, noEmit: true, target: 'es2022', skipDefaultLibCheck: true, ...options };
    writeFileSync(join(app, `${files[0]}.json`), JSON.stringify({ compilerOptions, files }));
    const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
    expect(await runNode([tsc, '-p', `${files[0]}.json`], { cwd: app })).toEqual(SUCCESS);
  },
  SLOW_MS,
);
