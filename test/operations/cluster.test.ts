import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { connect, RenderQueue } from '../../client-sdk/index.js';
import { readConfig } from '../../server/cli/config.js';
import { nrrdOf } from '../formats/support/grids.js';
import { freePort } from '../formats/support/orthanc.js';
import { next, RAW_FRAMES } from '../live/support.js';
import { contentsOf, newStateFolder } from '../state/support.js';
import { scratchFolder } from '../support/daemon.js';
import { eventually, hasOpenssl, makeCertificate, ROOT, serve, writeFiles } from './support.js';

const HAPROXY = ['haproxy', '/usr/sbin/haproxy'].find((program) => spawnSync(program, ['-v']).status === 0);
if (!HAPROXY) console.warn('HAProxy is not installed, so the tests of a cluster are skipped.');

const folder = scratchFolder();
const STUDIES = Array.from({ length: 16 }, (_, rank) => `Phantôm ${rank}/scan.nrrd`);
writeFiles(folder, Object.fromEntries(STUDIES.map((path) => [path, nrrdOf()])));
const shipped = (name) => readFileSync(join(ROOT, 'deploy', name), 'utf8');

/** Two daemons behind the shipped configuration, of which only the addresses and the certificate are changed. */
async function startCluster() {
  const args = ['--data', folder, '--state', newStateFolder()];
  const daemons = await Promise.all([serve(args), serve(args)]);
  const address = `127.0.0.1:${await freePort()}`;
  const servers = daemons.map(({ url }, rank) => `  server daemon${rank} ${new URL(url).host}`);
  const config = shipped('haproxy.cfg')
    .replace(/^ +bind .*/m, `  bind ${address}`)
    .replace(/^ +server .*\n/gm, '')
    .replace(/^ +log \/dev\/log.*/m, '  log stdout format raw local0')
    .replace(/^ +(user|group) .*\n/gm, '');
  writeFileSync(join(folder, 'haproxy.cfg'), `${config}${servers.join('\n')}\n`);
  const haproxy = spawn(HAPROXY, ['-db', '-f', join(folder, 'haproxy.cfg')]);
  const exited = once(haproxy, 'exit');
  onTestFinished(() => (haproxy.kill('SIGKILL'), exited));
  let log = '';
  for (const stream of [haproxy.stdout, haproxy.stderr]) stream.on('data', (text) => (log += text));
  const { token } = daemons[0];
  const get = (path) => fetch(`http://${address}${path}`, { headers: { authorization: `Bearer ${token}` } });
  await eventually(async () => expect((await get('/healthz').catch(() => log)).status ?? log).toBe(200));
  async function newViewer(dataset) {
    const server = await connect(`ws://${address}`, { token, dataset });
    onTestFinished(() => server.close());
    return server;
  }
  return {
    daemons,
    get,
    log: () => log,
    newViewer,
    each: (name) => Promise.all(daemons.map(({ metric }) => metric(name))),
  };
}

describe.skipIf(!HAPROXY)('behind HAProxy', () => {
  test('viewers and pictures of one study share one copy, and studies spread over the daemons', async () => {
    const { newViewer, get, each, log } = await startCluster();
    for (const path of STUDIES) {
      for (const viewer of [await newViewer(path), await newViewer(path)]) await viewer.loadVolume(path);
      expect((await get(`/render?${new URLSearchParams({ path, size: 8 })}`)).status).toBe(200);
    }
    const [first, second] = await each('voxcast_shared_volumes');
    expect(first + second).toBe(STUDIES.length);
    expect(Math.min(first, second)).toBeGreaterThan(0);
    expect(log()).toMatch(/daemon\d 200/);
    expect(log()).not.toContain('Phant');
  });

  test.each(['SIGKILL', 'SIGTERM'])(
    'after %s in mid-stream the other daemon goes on with the same picture, labels and undo',
    async (signal) => {
      const { daemons, newViewer, each } = await startCluster();
      const server = await newViewer(STUDIES[0]);
      const queue = new RenderQueue(RAW_FRAMES);
      queue.setRenderParams({ renderType: 'thick-mip', renderImageSize: { width: 64, height: 64 }, zoom: 4 });
      const volume = await server.loadVolume(STUDIES[0]);
      await queue.init(server, volume);
      const unlabelled = await queue.renderFinal();
      const segmentation = await server.createSegmentation(volume);
      await queue.getRenderEngineContext().setSegmentation(segmentation);
      await segmentation.threshold({ min: 0.1 * volume.params.valueRange[0] + 0.9 * volume.params.valueRange[1] });
      const labels = await contentsOf(segmentation);
      const before = await queue.renderFinal();
      expect(new Set(before.data).size).toBeGreaterThan(20);
      expect(before.data).not.toEqual(unlabelled.data);
      const serving = (await each('voxcast_connections')).indexOf(1);

      const drag = setInterval(() => queue.setRenderParams({ zoom: 2 + (performance.now() % 1000) / 1000 }), 5);
      onTestFinished(() => clearInterval(drag));
      const moves = () => next(queue, 'frame', ({ stage }) => stage === 'interactive');
      await moves();
      const back = next(queue, 'connection', ({ state }) => state !== 'reconnecting');
      daemons[serving].child.kill(signal);
      expect(await back).toEqual({ state: 'connected', lost: [] });
      await moves();
      clearInterval(drag);
      queue.setRenderParams({ zoom: 4 });
      expect((await queue.renderFinal()).data).toEqual(before.data);
      expect(await contentsOf(segmentation)).toEqual(labels);
      await segmentation.undo();
      expect((await queue.renderFinal()).data).toEqual(unlabelled.data);
      expect(await daemons[1 - serving].metric('voxcast_connections')).toBe(1);
    },
  );

  test.skipIf(!hasOpenssl)('the configuration is valid with its TLS line too', () => {
    const { cert, key } = makeCertificate(folder);
    writeFileSync(join(folder, 'both.pem'), readFileSync(cert, 'utf8') + readFileSync(key, 'utf8'));
    const config = shipped('haproxy.cfg').replace(/crt \S+/, `crt ${join(folder, 'both.pem')}`);
    writeFileSync(join(folder, 'checked.cfg'), config.replace(/^ +(user|group) .*\n/gm, ''));
    const { status, stderr } = spawnSync(HAPROXY, ['-c', '-f', join(folder, 'checked.cfg')], { encoding: 'utf8' });
    expect([status, stderr]).toEqual([0, '']);
  });
});

test('the shipped configuration of the daemon can be read', async () => {
  expect(await readConfig(join(ROOT, 'deploy/voxcast.json'))).toMatchObject({ logLevel: 'info' });
});
