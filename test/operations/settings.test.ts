import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeJwt } from 'jose';
import { describe, expect, test } from 'vitest';
import { explain } from '../../server/api/monitoring/incidents.js';
import { parseBytes } from '../../server/cli/arguments.js';
import { readConfig } from '../../server/cli/config.js';
import { filesOf, slicesOf } from '../formats/support/dicom.js';
import { failureOf, scratchFolder } from '../support/daemon.js';
import { daemonWith, eventually, ROOT, SECRET, serve, sign, voxcast, writeFiles } from './support.js';

const folder = scratchFolder();
const slices = filesOf(slicesOf({ PatientName: 'Phantom^Pat' }));
writeFiles(join(folder, 'scans/Phantom Pat'), { ...slices });
writeFiles(folder, { 'secret.txt': `${SECRET}\r\n`, 'scans/other/note': '' });

test('a configuration file of version 1 is read whole, with its paths counted from its own folder', async () => {
  const samples = join(ROOT, 'test/operations/samples');
  const { version, ...stated } = JSON.parse(readFileSync(join(samples, 'config-version-1.json'), 'utf8'));
  expect(version).toBe(1);
  expect(await readConfig(join(samples, 'config-version-1.json'))).toEqual({
    ...stated,
    data: join(samples, 'scans'),
    jwt: { ...stated.jwt, secretFile: join(samples, 'secret.txt') },
    tls: { cert: join(samples, 'tls/chain.pem'), key: join(samples, 'tls/key.pem') },
  });
});

test('sizes count as they do in Kubernetes', () => {
  expect(['5', '2k', '1.5GB', '2Gi', '512 MiB'].map(parseBytes)).toEqual([5, 2000, 1.5e9, 2 ** 31, 2 ** 29]);
  expect(() => parseBytes('much')).toThrow();
});

test('flags go over variables, and those over the file; and `voxcast token` gets in', async () => {
  const config = { version: 1, data: 'scans', threads: 7, jwt: { secretFile: 'secret.txt', issuer: 'us' } };
  writeFiles(folder, { 'voxcast.json': JSON.stringify({ ...config, limits: { memoryBytes: 5, engines: 1 } }) });
  const env = { VOXCAST_CONFIG: join(folder, 'voxcast.json'), VOXCAST_THREADS: '5', VOXCAST_MEMORY: '1GiB' };
  const [{ output, newClient, get }, issued] = await Promise.all([
    serve([], { env, token: null }),
    voxcast(['token', '--path', 'Phantom Pat/', '--read-only', '--expires', '2h', '--subject', 'ward-7'], env),
  ]);
  const token = issued.stdout.trim();
  const { iat, exp, ...claims } = decodeJwt(token);
  expect(exp - iat).toBe(7200);
  expect(claims).toEqual({
    aud: 'voxcast',
    iss: 'us',
    sub: 'ward-7',
    voxcast: { paths: ['Phantom Pat'], readOnly: true },
  });

  const metrics = await (await get('/metrics', { authorization: `Bearer ${token}` })).text();
  expect(metrics).toMatch(/^voxcast_threads 1$/m);
  expect(metrics).toMatch(/^voxcast_memory_budget_bytes 1073741824$/m);
  const server = await newClient({ token });
  expect((await server.browse('')).map(({ name }) => name)).toEqual(['Phantom Pat']);
  await server.createRenderEngine();
  expect((await failureOf(server.createRenderEngine())).code).toBe('limit-exceeded');
  expect(output).toEqual({ stdout: expect.not.stringContaining('token'), stderr: '' });
});

test('`voxcast token` says what it lacks', async () => {
  expect(await voxcast(['token'])).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining('no secret'),
  });
});

describe('the log', () => {
  test('is JSON lines that say who came, and hold no token, path, UID or name', async () => {
    const args = ['--data', join(folder, 'scans'), '--log-level', 'debug'];
    const daemon = await serve(args, { env: { VOXCAST_JWT_SECRET: SECRET } });
    const token = await sign({}, { sub: 'ward-7' });
    const server = await daemon.newClient({ token, dataset: 'Phantom Pat' });
    await server.loadVolume('Phantom Pat');
    await failureOf(server.loadVolume('Phantom Pat/missing'));
    await failureOf(daemon.newClient({ token: 'mistyped-token' }));
    await daemon.get('/render?path=Phantom%20Pat&size=8');
    await daemon.get('/dicomweb/studies/1.2.3/series/1.2.3.4/renderedmpr');
    await daemon.get(`/Phantom?token=${token}`);
    daemon.child.kill('SIGTERM');
    await daemon.exited;

    const lines = daemon.output.stderr.trim().split('\n').map(JSON.parse);
    const said = (facts) => expect(lines).toContainEqual(expect.objectContaining(facts));
    said({ level: 'info', msg: 'Connected', subject: 'ward-7', address: '127.0.0.1' });
    said({ msg: 'Refused', code: 'unauthorized' });
    said({ msg: 'Answered', route: '/render', status: 200 });
    said({ msg: 'Disconnected', cause: 'shutdown' });
    for (const secret of [token, daemon.token, 'mistyped', SECRET, 'Phantom', '1.2.3']) {
      expect(daemon.output.stderr + daemon.output.stdout).not.toContain(secret);
    }
  });

  test.each([
    "EIO: i/o error, open '/srv/Phantom Pat/1.dcm'",
    'cannot map /srv/Phantom Pat/1.dcm',
    'Unexpected token in "Phantom^Pat"\n    at Phantom',
  ])('gets the place of an unforeseen fault, and neither it nor the client gets the data in %j', (message) => {
    const logged = [];
    const told = explain(new TypeError(message), 'scan', { error: (facts) => logged.push(facts) });
    expect(logged).toMatchObject([{ incident: told.details.incident, during: 'scan', kind: 'TypeError' }]);
    expect(logged[0].frames[0]).toContain('settings.test.ts');
    expect(JSON.stringify([told, logged])).not.toMatch(/srv|Phantom/);
  });

  test('warns of listening beyond loopback without TLS', async () => {
    const { output } = await serve(['--host', '0.0.0.0'], { token: null });
    await eventually(() => expect(output.stderr).toMatch(/"level":"warn".*without TLS/));
  });
});

test('metrics count calls and frames under names of our own, and docs/operation.md lists each', async () => {
  const { get, metric, newClient } = await daemonWith({ data: join(folder, 'scans') });
  await failureOf((await newClient()).loadVolume('missing'));
  await get('/render?path=Phantom%20Pat&size=8');
  expect(await metric('voxcast_calls_total{method="loadVolume",code="not-found"}')).toBe(1);
  expect(await metric('voxcast_frame_seconds_count{stage="final"}')).toBe(1);
  expect(await metric('voxcast_http_requests_total{route="/render",status="200"}')).toBe(1);
  expect(await metric('voxcast_connections')).toBe(1);
  expect((await get('/metrics', { authorization: '' })).status).toBe(401);
  const page = readFileSync(join(ROOT, 'docs/operation.md'), 'utf8');
  const names = [...(await (await get('/metrics')).text()).matchAll(/^# TYPE (\w+)/gm)].map(([, name]) => name);
  expect(names.filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
});
