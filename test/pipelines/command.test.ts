import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { CLI, ROOT, runNode } from '../support/command.js';
import { scratchFolder, startDaemon } from '../support/daemon.js';
import { blobAt, createPhantom } from '../support/phantoms.js';
import { decodePicture, middlePixel } from '../support/pictures.js';
import { writeScript } from './support.js';

const { server, data, url, token } = await startDaemon({ threads: 1 });
await (
  await createPhantom(server, { dimension: [24, 24, 24], spacing: [1, 1, 1] }, blobAt([0, 0, 0]))
).save('blob.nii');
const cwd = scratchFolder();
const BONE = join(ROOT, 'examples/bone.bbs');
const NO_TABLE = expect.stringMatching(/^warning: patient: No table was looked for.*\n$/);
const voxcastRun = (...args) => runNode([CLI, 'run', ...args], { cwd });

test.concurrent('the bone example writes an STL and a picture of a scan from anywhere', async () => {
  const { status, stdout, stderr } = await voxcastRun(BONE, `scan=${join(data, 'blob.nii')}`, 'stl=out/blob.stl');
  expect([status, stderr]).toEqual([0, NO_TABLE]);
  const triangles = readFileSync(join(cwd, 'out/blob.stl')).readUInt32LE(80);
  expect(triangles).toBeGreaterThan(1000);
  expect(stdout).toBe(`Wrote out/blob.stl, with ${triangles} triangles, and bone.png.\n`);
  expect(middlePixel(await decodePicture(join(cwd, 'bone.png')))[0]).toBeGreaterThan(150);
});

test.concurrent("with --server, scans and meshes are in the daemon's data folder", async () => {
  const { status, stderr } = await voxcastRun(
    BONE,
    'scan=blob.nii',
    'picture=far.png',
    '--server',
    url,
    '--token',
    token,
  );
  expect([status, stderr]).toEqual([0, NO_TABLE]);
  expect((await server.loadVertexCallList('bone.stl')).params.triangleCount).toBeGreaterThan(1000);
  expect((await decodePicture(join(cwd, 'far.png'))).width).toBe(1024);
});

test.concurrent("--help after a script lists the script's inputs", async () => {
  const { stdout } = await voxcastRun(BONE, '--help');
  expect(stdout).toMatch(/\[scan=<string>\][^]*Writes the bones[^]*level +The Hounsfield value .*\(default: 200\)/);
});

test.concurrent('piped commands go on after a failure, and may use a package of your own', async () => {
  const entry = JSON.stringify(new URL('../../dist/pipelines/index.js', import.meta.url).href);
  writeScript(
    cwd,
    'mine.mjs',
    `import { defineBox, output, types } from ${entry};
    const outputs = { Out: output(types.int, 'A number') };
    export default { name: 'mine', description: '', boxes: [defineBox({ name: 'Seven', description: '', inputs: {}, outputs, process: () => ({ Out: 7 }) })] };`,
  );
  const child = spawn(process.execPath, [CLI, 'run', '--package', 'mine.mjs'], { cwd });
  child.stdin.end('include mine\nnew Sevn s\nnew Seven s\nprint $s.Out$\nquit\nprint late\n');
  const [stdout, stderr, [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'exit')]);
  expect([stdout, stderr, status]).toEqual([
    '7\n',
    'voxcast: There is no box type "Sevn". Did you mean Seven? [not-found]\n',
    1,
  ]);
});
