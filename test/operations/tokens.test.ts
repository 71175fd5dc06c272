import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer as createHttpServer, get as httpGet } from 'node:http';
import { get as httpsGet } from 'node:https';
import { join } from 'node:path';
import { exportJWK, exportSPKI, generateKeyPair, UnsecuredJWT } from 'jose';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { connect } from '../../client-sdk/index.js';
import { answersTo } from '../../server/api/access/hosts.js';
import { createServer } from '../../server/index.js';
import { failureOf, scratchFolder, startDaemon } from '../support/daemon.js';
import { daemonWith, eventually, hasOpenssl, makeCertificate, openWire, SECRET, sign } from './support.js';

const APP = 'https://app.example';
const folder = scratchFolder();
const { url, httpUrl, token } = await startDaemon({
  threads: 1,
  jwt: { secret: SECRET },
  allowedOrigins: [APP],
  allowedHosts: ['render.example'],
});
const inSeconds = (seconds) => Date.now() / 1000 + seconds;

describe('a signed token', () => {
  test('gets in, on a socket and over HTTP', async () => {
    const signed = await sign({});
    const server = await connect(url, { token: signed });
    expect(await server.listPacs()).toEqual([]);
    await server.close();
    expect((await fetch(`${httpUrl}/metrics`, { headers: { authorization: `Bearer ${signed}` } })).status).toBe(200);
  });

  test.each([
    ['has expired', () => sign({}, { exp: inSeconds(-1) }), /expired/],
    ['never expires', () => sign({}, { exp: undefined }), /"exp"/],
    ['is for later', () => sign({}, { nbf: inSeconds(300) }), /"nbf"/],
    ['is for another service', () => sign({}, { aud: 'mail' }), /"aud"/],
    ['states no rights', () => sign(undefined), /"voxcast"/],
    ['misspells a restriction', () => sign({ readonly: true }), /readonly/],
    ['reaches above the data folder', () => sign({ paths: ['a/../..'] }), /inside the data folder/],
    ['has an empty path', () => sign({ paths: [''] }), /paths/],
    ['has another signature', () => sign({}, {}, Buffer.from(`not ${SECRET}`)), /wrong/],
    ['has no signature', () => new UnsecuredJWT({ aud: 'voxcast', exp: inSeconds(60), voxcast: {} }).encode(), /wrong/],
  ])('is refused where it %s', async (_, make, cause) => {
    const failure = await failureOf(connect(url, { token: await make() }));
    expect(failure).toMatchObject({ code: 'unauthorized', message: expect.stringMatching(cause) });
  });

  test('ends its connection when it expires', async () => {
    const server = await eventually(async () => connect(url, { token: await sign({}, { exp: inSeconds(1) }) }));
    expect(await server.closed).toMatchObject({ code: 'unauthorized', message: expect.stringContaining('expired') });
  });

  test('is renewed where the SDK has a source of them, and the connection keeps what it holds', async () => {
    const firstExpiry = inSeconds(4);
    const source = vi.fn(() => sign({})).mockImplementationOnce(() => sign({}, { exp: firstExpiry }));
    const server = await connect(url, { token: source });
    const engine = await server.createRenderEngine({ zoom: 3 });
    await eventually(() => expect(inSeconds(-0.3)).toBeGreaterThan(firstExpiry));
    expect((await engine.getRenderParams()).zoom).toBe(3);
    expect(source).toHaveBeenCalledTimes(2);
    await server.close();
  });

  test('cannot be renewed with other rights', async () => {
    const { ask } = await openWire({ url, token: await sign({ paths: ['a'] }) });
    for (const other of [await sign({}), await sign({ paths: ['a'] }, { sub: 'other' }), token]) {
      expect((await ask('renewToken', { token: other })).error.code).toBe('forbidden');
    }
  });
});

describe('a key set', async () => {
  const { publicKey, privateKey } = await generateKeyPair('ES256', { extractable: true });
  const keys = JSON.stringify({ keys: [{ ...(await exportJWK(publicKey)), kid: 'one' }] });
  const issued = (claims) => sign({}, { iss: 'idp', ...claims }, privateKey, { alg: 'ES256', kid: 'one' });

  test('from a file admits its issuer, and its public key is no secret to sign with', async () => {
    writeFileSync(join(folder, 'keys.json'), keys);
    const { newClient } = await daemonWith({ jwt: { jwks: join(folder, 'keys.json'), issuer: 'idp' } });
    await newClient({ token: await issued() });
    const byPublicKey = await sign({}, { iss: 'idp' }, Buffer.from(await exportSPKI(publicKey)));
    for (const wrong of [await issued({ iss: 'other' }), byPublicKey]) {
      expect((await failureOf(newClient({ token: wrong }))).code).toBe('unauthorized');
    }
  });

  test('of several keys admits a token that names none, and still judges its signature and its claims', async () => {
    const [other, stranger] = [await generateKeyPair('ES256'), await generateKeyPair('ES256')];
    const both = [await exportJWK(other.publicKey), await exportJWK(publicKey)];
    writeFileSync(join(folder, 'two.json'), JSON.stringify({ keys: both }));
    const { newClient } = await daemonWith({ jwt: { jwks: join(folder, 'two.json') } });
    const enter = async (key, claims) => newClient({ token: await sign({}, claims, key, { alg: 'ES256' }) });
    await Promise.all([enter(other.privateKey), enter(privateKey)]);
    expect((await failureOf(enter(stranger.privateKey))).message).toMatch(/missing or wrong/);
    expect((await failureOf(enter(privateKey, { exp: 1 }))).message).toMatch(/expired/);
  });

  test('from an address is unavailable, not wrong, while the issuer is down', async () => {
    let status = 503;
    const issuer = createHttpServer((_, response) => response.writeHead(status).end(keys)).listen(0, '127.0.0.1');
    onTestFinished(() => issuer.close().closeAllConnections());
    await once(issuer, 'listening');
    const { newClient } = await daemonWith({ jwt: { jwks: `http://127.0.0.1:${issuer.address().port}/keys` } });
    expect((await failureOf(newClient({ token: await issued() }))).code).toBe('unavailable');
    status = 200;
    await newClient({ token: await issued() });
  });
});

test.each([
  [{ jwt: { secret: 'short' } }, /32 bytes/],
  [{ jwt: {} }, /secret or jwks/],
  [{ jwt: { jwks: 'http://issuer.invalid/keys' } }, /https/],
  [{ jwt: { secretFile: join(folder, 'none') } }, /cannot be read/],
  [{ allowedHosts: ['https://render.example'] }, /host name/],
  [{ limits: { engine: 5 } }, /engine/],
])('the options %j are refused', (options, cause) => expect(() => createServer(options)).toThrow(cause));

describe('names and origins', () => {
  async function statusFor(path, headers) {
    const request = httpGet(httpUrl + path, { headers: { authorization: `Bearer ${token}`, ...headers } });
    return (await once(request, 'response'))[0].resume().statusCode;
  }

  test('only a probe is answered under a name that the daemon was not given', async () => {
    const rebound = { host: 'other.example', origin: 'http://other.example' };
    expect(await statusFor('/metrics', rebound)).toBe(403);
    expect(await statusFor('/', rebound)).toBe(403);
    expect(await statusFor('/readyz', rebound)).toBe(200);
    const headers = { ...rebound, authorization: `Bearer ${token}` };
    await expect(openWire({ url }, { headers })).rejects.toThrow('403');
    for (const host of ['Render.Example:443', 'localhost:1', '[::1]:1']) {
      expect(await statusFor('/metrics', { host })).toBe(200);
    }
  });

  test('beyond loopback any name will do, until some are listed', () => {
    expect(answersTo('any.example', '0.0.0.0', [])).toBe(true);
    expect(answersTo('any.example', '0.0.0.0', ['render.example'])).toBe(false);
    expect(answersTo('127.0.0.1.example', '127.0.0.1', [])).toBe(false);
  });

  test('an allowed origin gets CORS headers, also with an error, and no other does', async () => {
    const allowed = (response) => [response.status, response.headers.get('access-control-allow-origin')];
    const ask = (method, origin) => fetch(`${httpUrl}/render`, { method, headers: { origin } }).then(allowed);
    expect(await ask('OPTIONS', APP)).toEqual([204, APP]);
    expect(await ask('GET', APP)).toEqual([401, APP]);
    expect(await ask('OPTIONS', 'https://other.example')).toEqual([403, null]);
  });
});

test.skipIf(!hasOpenssl)('TLS serves pages and sockets, and a key that does not fit is refused', async () => {
  const tls = makeCertificate(folder);
  const secure = await daemonWith({ tls });
  const ca = readFileSync(tls.cert);
  expect(secure.url).toMatch(/^wss:/);
  expect(await (await openWire(secure, { ca })).call('listPacs')).toEqual([]);
  const [response] = await once(httpsGet(`${secure.url.replace('wss', 'https')}/healthz`, { ca }), 'response');
  expect(response.resume().statusCode).toBe(200);
  expect((await failureOf(secure.newClient())).message).toMatch(/self.signed/);
  expect(() => createServer({ tls: { ...tls, key: makeCertificate(folder, 'other').key } })).toThrow(/matching pair/);
});
