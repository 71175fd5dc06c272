import { mkdirSync, readdirSync, readFileSync, utimesSync, watch } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { nrrdOf } from '../formats/support/grids.js';
import { failureOf, scratchFolder } from '../support/daemon.js';
import { daemonWith, eventually, openWire, serve, slowLoader, writeFiles } from './support.js';

const MIB = 2 ** 20;
const data = scratchFolder();
writeFiles(data, { 'a.nrrd': nrrdOf(), 'x.slow': 'x', 'zeros.raw': new Uint8Array(16 * MIB) });
const ZEROS = { dimension: [256, 256, 256], spacing: [1, 1, 1], files: [{ fileName: 'zeros.raw', numBits: 8 }] };
const longAgo = new Date(Date.now() - 2 * 3_600_000);

describe('a client', () => {
  test('that vanishes in mid-job is reaped with all that it held, and one that is only quiet stays', async () => {
    const { loaders, begun, proceed } = slowLoader();
    const daemon = await daemonWith({ data, loaders, heartbeatSeconds: 0.1, cache: { seconds: 0 } });
    const [quiet, gone] = [await openWire(daemon), await openWire(daemon)];
    await gone.call('loadVolume', { path: 'a.nrrd' });
    await gone.call('startJob', { method: 'loadVolume', args: { path: 'x.slow' } });
    await begun;
    gone.socket.pause();
    await eventually(async () => expect(await daemon.metric('voxcast_disconnects_total{cause="silent"}')).toBe(1));
    proceed();
    await eventually(async () => expect(await daemon.metric('voxcast_memory_used_bytes')).toBe(0));
    await quiet.call('ping');
  });

  /** Asks for 200 frames of 1 MiB, and reads none. */
  async function askWithoutReading(daemon) {
    const wire = await openWire(daemon);
    const { volume } = await wire.call('loadVolume', { path: 'a.nrrd' });
    const { engine } = await wire.call('createRenderEngine', { params: { zoom: 1, renderRanges: [] } });
    await wire.call('setVolumeData', { engine, volume });
    wire.socket.pause();
    return { ...wire, frames: Array.from({ length: 200 }, () => wire.ask('render', { engine, request: {} })) };
  }

  test('that stops reading has no more drawn for it, holds up nobody, and gets all when it reads on', async () => {
    const daemon = await daemonWith({ data, limits: { unsentBytes: 32 * MIB } });
    const { socket, frames } = await askWithoutReading(daemon);
    await eventually(async () => expect(await daemon.metric('voxcast_frame_bytes')).toBeGreaterThan(4 * MIB));
    for (let round = 0; round < 20; round++) expect((await daemon.get('/render?path=a.nrrd&size=16')).status).toBe(200);
    expect(await daemon.metric('voxcast_frame_bytes')).toBeLessThan(8 * MIB);
    socket.resume();
    expect((await Promise.all(frames)).filter(({ error }) => error)).toEqual([]);
  });

  test('that never reads again is reaped, even if it goes on sending', async () => {
    const daemon = await daemonWith({ data, heartbeatSeconds: 0.1, limits: { unsentBytes: 32 * MIB } });
    const { ask } = await askWithoutReading(daemon);
    const chatter = setInterval(() => ask('ping'), 20);
    onTestFinished(() => clearInterval(chatter));
    await eventually(async () => expect(await daemon.metric('voxcast_disconnects_total{cause="silent"}')).toBe(1));
    await eventually(async () => expect(await daemon.metric('voxcast_frame_bytes')).toBe(0));
  });

  test('that lets small replies pile up is dropped', async () => {
    const daemon = await daemonWith({ limits: { unsentBytes: MIB } });
    const { socket, ask } = await openWire(daemon);
    socket.pause();
    await eventually(async () => {
      for (let round = 0; round < 500; round++) ask('listPresets');
      expect(await daemon.metric('voxcast_disconnects_total{cause="not-reading"}')).toBe(1);
    });
  });

  test('that hangs up on a picture leaves nothing behind', async () => {
    const { loaders, begun, proceed } = slowLoader();
    const { get, metric } = await daemonWith({ data, loaders, limits: { httpRenders: 1 }, cache: { seconds: 0 } });
    const controller = new AbortController();
    const picture = failureOf(get('/render?path=x.slow', {}, controller.signal));
    await begun;
    controller.abort();
    await picture;
    await eventually(async () => expect((await get('/render?path=a.nrrd&size=8')).status).toBe(200));
    proceed();
    await eventually(async () => expect(await metric('voxcast_memory_used_bytes')).toBe(0));
  });
});

describe('draining', () => {
  test('lets idle clients go, takes no new ones, and waits for a job to be collected', async () => {
    const { loaders, begun, proceed } = slowLoader();
    const { daemon, newClient, get } = await daemonWith({ data, loaders });
    const [idle, busy] = [await newClient(), await newClient()];
    const job = await busy.startJobLoadVolume('x.slow');
    await begun;
    expect((await get('/readyz')).status).toBe(200);
    const drained = daemon.drain();
    expect(await idle.closed).toMatchObject({ code: 'disconnected', message: 'The daemon is shutting down.' });
    const statuses = await Promise.all(['/readyz', '/render?path=a.nrrd', '/healthz'].map((path) => get(path)));
    expect(statuses.map(({ status }) => status)).toEqual([503, 503, 200]);
    expect((await failureOf(newClient())).message).toContain('503');
    proceed();
    await eventually(async () => expect((await busy.getJobInfo(job)).state).toBe('done'));
    await sleep(100);
    expect((await busy.finishJobLoadVolume(job)).params.dimension).toEqual([4, 4, 4]);
    await drained;
  });

  test('gives up after its time', async () => {
    const { loaders, begun } = slowLoader();
    const { daemon, newClient } = await daemonWith({ data, loaders, drainSeconds: 0.1 });
    const loading = failureOf((await newClient()).loadVolume('x.slow'));
    await begun;
    await daemon.drain();
    expect((await loading).code).toBe('disconnected');
  });

  test('is what SIGTERM does: a save under way is finished, and the exit is clean', async () => {
    const { child, exited, newClient } = await serve(['--data', data]);
    const server = await newClient();
    const saving = (await server.loadRawFiles(ZEROS)).save('drained.nii');
    await server.listPacs();
    child.kill('SIGTERM');
    await saving;
    expect(await exited).toEqual([0, null]);
    expect(readFileSync(join(data, 'drained.nii')).length).toBeGreaterThan(32 * MIB);
  });
});

describe('the old file stays whole', () => {
  test.skipIf(process.platform === 'win32')('when there is no room for the new one', async () => {
    writeFiles(data, { 'full/old.nii': 'old' });
    // A limit on the size of files fails a write midway, as a full disk does, and needs no privileges.
    const { newClient } = await serve(['--data', data], { through: ['sh', '-c', 'ulimit -f 1000; exec "$@"', 'sh'] });
    const server = await newClient();
    const failure = await failureOf((await server.loadRawFiles(ZEROS)).save('full/old.nii', { overwrite: true }));
    expect(failure).toMatchObject({ code: 'limit-exceeded', message: expect.stringContaining('no room') });
    expect(readdirSync(join(data, 'full'))).toEqual(['old.nii']);
    expect(readFileSync(join(data, 'full/old.nii'), 'utf8')).toBe('old');
    await (await server.loadVolume('a.nrrd')).save('full/small.nii');
  });

  test('when the daemon is killed in mid-save, and a later save clears away the draft', async () => {
    const folder = join(data, 'killed');
    writeFiles(folder, { 'old.nii.gz': 'old' });
    const { child, exited, newClient } = await serve(['--data', data]);
    const volume = await (await newClient({ reconnectTimeoutMs: 0 })).loadRawFiles(ZEROS);
    const watcher = watch(folder, () => child.kill('SIGKILL'));
    expect((await failureOf(volume.save('killed/old.nii.gz', { overwrite: true }))).code).toBe('disconnected');
    watcher.close();
    await exited;
    expect(readFileSync(join(folder, 'old.nii.gz'), 'utf8')).toBe('old');

    const draft = readdirSync(folder).find((name) => name !== 'old.nii.gz');
    utimesSync(join(folder, draft), longAgo, longAgo);
    const server = await (await daemonWith({ data })).newClient();
    await (await server.loadVolume('a.nrrd')).save('killed/new.nii');
    expect(readdirSync(folder).sort()).toEqual(['new.nii', 'old.nii.gz']);
  });
});

test("a killed daemon's uploads are removed by the next, and a living daemon's are not", async () => {
  const temporary = join(data, 'temporary');
  for (const name of ['voxcast-spool-dead', 'voxcast-spool-alive', 'other']) {
    mkdirSync(join(temporary, name, 'files'), { recursive: true });
    if (!name.endsWith('alive')) utimesSync(join(temporary, name), longAgo, longAgo);
  }
  vi.stubEnv('TMPDIR', temporary);
  onTestFinished(() => vi.unstubAllEnvs());
  await daemonWith();
  await eventually(() => expect(readdirSync(temporary).sort()).toEqual(['other', 'voxcast-spool-alive']));
});
