import { once } from 'node:events';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test, vi } from 'vitest';
import { readConfig } from '../../server/cli/config.js';
import { failureOf, scratchFolder, startDaemon } from '../support/daemon.js';
import { filesOf, slicesOf } from './support/dicom.js';
import { expectPhantom } from './support/phantom.js';
import { startStandIn } from './support/stand-in.js';

// A stand-in PACS, for the faults that a real one does not show on request.
const pacs = await startStandIn();
const url = `${pacs.origin}/root/`;
const [spool, configs] = [scratchFolder(), scratchFolder()];
const { server } = await startDaemon({
  pacs: { main: { url, token: 'abc', headers: { 'X-Site': 'north' } }, hasty: { url, timeoutSeconds: 0.2 } },
});
vi.stubEnv('TMPDIR', spool);

const SERIES = 'pacs:main/1.2.3/1.2.3.4';
const MULTIPART = { 'content-type': 'multipart/related; type="application/dicom"; boundary="b 1"' };
const parts = filesOf(slicesOf()).map((file) =>
  Buffer.concat([Buffer.from('--b 1\r\n\r\n'), file, Buffer.from('\r\n')]),
);
const whole = Buffer.concat([...parts, Buffer.from('--b 1--')]);

function onRetrieve(retrieve, instanceCount = 6) {
  const series = { '0020000E': { Value: ['1.2.3.4'] }, '00201209': { Value: [instanceCount] } };
  pacs.answer = ({ pathname }, response, request) =>
    pathname.endsWith('/series') ? response.end(JSON.stringify([series])) : retrieve(response, request);
}

test('a search carries the credentials, and goes on where the PACS cuts its pages short', async () => {
  const studies = [...Array(7).keys()].map((n) => ({ '0020000D': { Value: [`1.${n}`] } }));
  pacs.answer = ({ searchParams }, response) => {
    const page = studies.slice(Number(searchParams.get('offset'))).slice(0, 3);
    response.writeHead(page.length > 0 ? 200 : 204).end(JSON.stringify(page));
  };
  pacs.requests = [];
  const page = await server.searchStudies('main', { offset: 1 });
  expect([page.studies.map(({ studyUid }) => studyUid), page.more]).toEqual([
    ['1.1', '1.2', '1.3', '1.4', '1.5', '1.6'],
    false,
  ]);
  expect(pacs.requests[0].headers).toMatchObject({ authorization: 'Bearer abc', 'x-site': 'north' });
  expect(pacs.requests[0].url).toMatch(/^\/root\/studies\?/);
});

test('a PACS that will not send files as they are stored is asked for its default', async () => {
  onRetrieve((response, { headers }) =>
    headers.accept.includes('*') ? response.writeHead(406).end() : response.writeHead(200, MULTIPART).end(whole),
  );
  await expectPhantom(await server.loadVolume(SERIES));
  expect(readdirSync(spool)).toEqual([]);
});

test('instances that are listed and not sent get a warning, or a refusal in strict mode', async () => {
  onRetrieve((response) => response.writeHead(200, MULTIPART).end(whole), 8);
  expect((await server.loadVolume(SERIES)).params.warnings).toEqual([
    expect.stringContaining('lists 8 instances, and sent 6'),
  ]);
  expect((await failureOf(server.loadVolume(SERIES, { strict: true }))).message).toContain('sent 6');
});

test.each([
  [
    'ends early',
    (response) => response.writeHead(200, MULTIPART).end(Buffer.concat(parts.slice(0, 4))),
    'invalid-data',
  ],
  [
    'drops the line',
    (response) => response.writeHead(200, MULTIPART).write(parts[0], () => response.destroy()),
    'unavailable',
  ],
  ['has only a part', (response) => response.writeHead(206, MULTIPART).end(whole), 'unavailable'],
  ['sends a web page', (response) => response.end('<html>Phantom^Patient</html>'), 'unavailable'],
  ['fails', (response) => response.writeHead(500).end('Phantom^Patient'), 'unavailable'],
  ['redirects', (response) => response.writeHead(302, { location: '/root/elsewhere' }).end(), 'unavailable'],
])('a PACS that %s gives a coded error and leaves no files', async (_, retrieve, code) => {
  onRetrieve(retrieve);
  pacs.requests = [];
  const failure = await failureOf(server.loadVolume(SERIES));
  expect([failure.code, readdirSync(spool)]).toEqual([code, []]);
  expect(failure.message).not.toMatch(/Patient|127\.0/);
  expect(pacs.requests.map((request) => request.url)).not.toContain('/root/elsewhere');
});

test.each([
  ['before', () => {}],
  ['within', (response) => response.writeHead(200, MULTIPART).write(parts[0])],
])('silence %s an answer times out', async (_, retrieve) => {
  onRetrieve(retrieve);
  const { code, message } = await failureOf(server.loadVolume('pacs:hasty/1.2.3/1.2.3.4'));
  expect([code, message]).toEqual(['unavailable', expect.stringContaining('silent for 0.2 s')]);
});

test('cancelling a load hangs up on the PACS', async () => {
  const controller = new AbortController();
  let hungUp;
  onRetrieve((response) => {
    hungUp = once(response, 'close');
    response.writeHead(200, MULTIPART).write(parts[0], () => controller.abort());
  });
  expect((await failureOf(server.loadVolume(SERIES, { signal: controller.signal }))).code).toBe('cancelled');
  await hungUp;
  expect(readdirSync(spool)).toEqual([]);
});

test('a client chooses a name and UIDs, never an address', async () => {
  pacs.requests = [];
  for (const path of ['pacs:main/../system', 'pacs:main/1.2?x', 'pacs:main/1/..', `pacs:${url}`, 'pacs:main']) {
    expect((await failureOf(server.loadVolume(path))).code).toBe('invalid-argument');
  }
  expect((await failureOf(server.searchStudies(url))).code).toBe('not-found');
  expect(pacs.requests).toEqual([]);
});

describe('the configuration file', () => {
  const read = (text) => {
    writeFileSync(join(configs, 'config.json'), text);
    return readConfig(join(configs, 'config.json'));
  };

  test('of version 1 is read whole', async () => {
    expect(await readConfig(fileURLToPath(new URL('fixtures/config-v1.json', import.meta.url)))).toEqual({
      cache: { seconds: 60, bytes: 2e9 },
      pacs: {
        main: {
          url: 'https://pacs.example/dicom-web',
          username: 'voxcast',
          password: 'example',
          headers: {},
          timeoutSeconds: 30,
        },
        cloud: {
          url: 'https://cloud.example/dicomWeb',
          token: 'example',
          headers: { 'X-Site': 'north' },
          timeoutSeconds: 60,
        },
      },
    });
  });

  test('names a token file from its own folder', async () => {
    const { pacs } = await read('{"version": 1, "pacs": {"a": {"url": "http://a", "tokenFile": "token"}}}');
    expect(pacs.a.tokenFile).toBe(join(configs, 'token'));
  });

  test('may be saved as Windows does', async () => {
    for (const encoding of ['utf8', 'utf16le'])
      expect(await read(Buffer.from('\ufeff{"version": 1}\r\n', encoding))).toEqual({});
  });

  test.each([
    ['{"version": 2}', 'Upgrade'],
    ['{"pacs": {}}', 'version'],
    ['{"version": 1, "pax": {}}', 'pax'],
    ['{"version": 1, "pacs": {"a": {"url": "file:///x"}}}', 'pacs.a.url'],
    ['{"version": 1, "pacs": {"a": {"url": "http://a", "token": "hunter2", "tokenFile": "t"}}}', 'only one'],
    ['{"version": 1, "pacs": {"a": {"url": "http://a", "proxy": "me:hunter2@b"}}}', 'pacs.a.proxy'],
    ['{"version": 1, "password": hunter2}', 'not JSON'],
  ])('%s is refused', async (text, cause) => {
    const { message } = await failureOf(read(text));
    expect(message).toContain(cause);
    expect(message).not.toContain('hunter2');
  });
});
