// Stand-ins with the traits that the conformance statements of real servers describe.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { failureOf, scratchFolder, startDaemon } from '../support/daemon.js';
import { enhancedOf, filesOf, jsonOf, slicesOf } from './support/dicom.js';
import { encodeJpegLs } from './support/encoders.js';
import { expectPhantom } from './support/phantom.js';
import { startStandIn } from './support/stand-in.js';

const [pacs, proxy, issuer] = [await startStandIn(), await startStandIn(), await startStandIn()];
const [url, tokenFile] = [pacs.origin, join(scratchFolder(), 'token')];
const oauth = { tokenUrl: `${issuer.origin}/token`, clientId: 'me', clientSecret: 'a&b', scope: 'read all' };
const plain = Object.fromEntries(['main', 'static', 'proxied', 'exempt', 'misled'].map((name) => [name, { url }]));
const { server } = await startDaemon({
  pacs: { ...plain, filed: { url, tokenFile }, granted: { url, oauth }, direct: { url, proxy: false } },
});
beforeEach(() => [pacs, proxy, issuer].forEach((standIn) => (standIn.requests = [])));

const SERIES = 'pacs:main/1.2.3/1.2.3.4';
const slices = slicesOf();
const files = filesOf(slices);
const json = (response, list) => response.end(JSON.stringify(list));
const paged = ({ searchParams }, list) => list.slice(+searchParams.get('offset')).slice(0, +searchParams.get('limit'));
const partsOf = (bodies, type) =>
  Buffer.concat(
    [...bodies.flatMap((body) => [`--b\r\nContent-Type: ${type}\r\n\r\n`, body, '\r\n']), '--b--'].map((piece) =>
      Buffer.from(piece),
    ),
  );
const multipart = (response, bodies, type = 'application/dicom') =>
  response.writeHead(200, { 'content-type': 'multipart/related; boundary=b' }).end(partsOf(bodies, type));

/** Answers by the last word of the path. `instance` and `frames` also get the rank of the instance, and the frame's number. */
function offer(routes, { instances = slices, otherwise = 404 } = {}) {
  const series = (response) => json(response, [jsonOf({ SeriesInstanceUID: '1.2.3.4' })]);
  pacs.answer = (url, response, request) => {
    const [, uid, frame] = /instances\/([\d.]+)(?:\/frames\/(\d+))?$/.exec(url.pathname) ?? [];
    const word = frame ? 'frames' : uid ? 'instance' : url.pathname.split('/').at(-1).replace('1.2.3.4', 'whole');
    const rank = instances.findIndex(({ SOPInstanceUID }) => SOPInstanceUID === uid);
    const route = { series, ...routes }[word] ?? (() => response.writeHead(otherwise).end());
    route(response, { url, rank, frame: frame - 1, accept: request.headers.accept });
  };
}
const instances = (response, { url }) => json(response, paged(url, slices.map(jsonOf)));
const metadata = (response) => json(response, slices.map(jsonOf));

describe('retrieving', () => {
  test.each([403, 404, 500, 501])('goes by instances where a series gives %d', async (otherwise) => {
    const instance = (response, { rank, accept }) =>
      accept.startsWith('multipart') ? response.writeHead(406).end() : response.end(files[rank]);
    offer({ instances, instance }, { otherwise });
    await expectPhantom(await server.loadVolume(SERIES, { strict: true }));
    // The refused media type is not asked for again.
    expect(pacs.requests.filter(({ url }) => url.includes('/instances/')).length).toBe(7);
  });

  test('takes the instances from the metadata where their list is capped and not paged', async () => {
    const capped = (response) => json(response, slices.slice(0, 4).map(jsonOf));
    offer({ instances: capped, metadata, instance: (response, { rank }) => multipart(response, [files[rank]]) });
    await expectPhantom(await server.loadVolume(SERIES, { strict: true }));
  });

  test('goes by metadata and compressed frames where static files offer nothing else', async () => {
    const named = slicesOf({ SeriesDescription: 'Köln 東京', SpecificCharacterSet: 'ISO_IR 100' });
    const frames = (response, { rank }) =>
      response
        .writeHead(200, { 'content-encoding': 'gzip' })
        .end(gzipSync(partsOf([encodeJpegLs(named[rank].PixelData)], 'image/jls')));
    const index = (response) => json(response, []);
    offer(
      { whole: index, instance: index, metadata: (response) => json(response, named.map(jsonOf)), frames },
      { instances: named },
    );
    const volume = await server.loadVolume(SERIES, { strict: true });
    await expectPhantom(volume);
    expect(volume.params.description).toBe('Köln 東京');
  });

  test('puts an enhanced image together from its frames, and refuses one of the wrong size', async () => {
    const enhanced = enhancedOf(slices);
    const offerFrames = (cut) => {
      const frames = (response, { frame }) =>
        multipart(response, [slices[frame].PixelData.subarray(cut)], 'application/octet-stream');
      offer({ metadata: (response) => json(response, [jsonOf(enhanced)]), frames });
    };
    offerFrames(0);
    await expectPhantom(await server.loadVolume(SERIES, { strict: true }));
    offerFrames(2);
    expect((await failureOf(server.loadVolume(SERIES))).message).toContain('a frame of 124 bytes');
  });

  const unlessFirst =
    (send) =>
    (response, { rank }) =>
      rank === 0 ? response.writeHead(404).end() : send(response, rank);
  test.each([
    ['a series', { instances, whole: (response) => multipart(response, files.slice(1)) }],
    ['a series with a copy', { metadata, whole: (response) => multipart(response, files.with(0, files[1])) }],
    ['a series with a message', { instances, whole: (response) => multipart(response, files.with(0, 'Not online')) }],
    ['instances', { instances, instance: unlessFirst((response, rank) => multipart(response, [files[rank]])) }],
    ['frames', { metadata, frames: unlessFirst((response, rank) => response.end(slices[rank].PixelData)) }],
  ])('%s, short of the outermost slice: a warning, though the search gave no count', async (_, routes) => {
    offer(routes);
    expect((await server.loadVolume(SERIES)).params.warnings.join()).toContain('lists 6 instances, and sent 5');
    expect((await failureOf(server.loadVolume(SERIES, { strict: true }))).code).toBe('invalid-data');
  });

  test.each([
    ['an unknown syntax', '1.2.840.10008.1.2.4.110', 'unsupported-format'],
    ['a stream that the decoder fails on', '1.2.840.10008.1.2.4.80', 'invalid-data'],
  ])('%s is asked for again uncompressed', async (_, syntax, code) => {
    const stored = filesOf(slicesOf({ PixelData: { fragments: [Buffer.from('ff0a0000', 'hex')] } }), { syntax });
    offer({ whole: (response, { accept }) => multipart(response, accept.includes('*') ? stored : files) });
    await expectPhantom(await server.loadVolume(SERIES));
    offer({
      whole: (response, { accept }) =>
        accept.includes('*') ? multipart(response, stored) : response.writeHead(406).end(),
    });
    expect((await failureOf(server.loadVolume(SERIES))).code).toBe(code);
  });
});

describe('a busy PACS', () => {
  const busyFor = (count, status, after) => {
    pacs.answer = (_, response) =>
      pacs.requests.length > count ? json(response, []) : response.writeHead(status, { 'retry-after': after }).end();
  };

  test.each([
    [429, '0'],
    [503, 'Wed, 21 Oct 2015 07:28:00 GMT'],
    [503, ''],
  ])('that answers %d with Retry-After "%s" is asked again', async (status, after) => {
    busyFor(1, status, after);
    expect((await server.searchStudies('main')).studies).toEqual([]);
  });

  test.each([
    ['0', 6],
    ['3600', 1],
  ])('that always says Retry-After %s is given up after %d tries', async (after, tries) => {
    busyFor(Infinity, 429, after);
    expect((await failureOf(server.searchStudies('main'))).message).toContain('is busy');
    expect(pacs.requests.length).toBe(tries);
  });
});

describe('searching', () => {
  const names = ['Doe^John', 'Doe^Jane', 'Roe^Doe', 'Poe^Ed'];
  const studies = Array.from({ length: 240 }, (_, n) => ({
    StudyInstanceUID: `1.${n}`,
    PatientName: names[n] ?? 'Other^One',
    PatientID: `P${n}`,
    StudyDate: `${1800 + n + 1}0101`,
    StudyDescription: n % 2 ? 'Chest' : 'Head',
  }));
  const found = async (query, name = 'main') =>
    (await server.searchStudies(name, query)).studies.map(({ studyUid }) => +studyUid.slice(2));

  test('without wildcards, finds the start of a name and sifts the rest', async () => {
    pacs.answer = (url, response) => {
      const query = Object.fromEntries(url.searchParams);
      if (query.StudyDescription || query.limit > 200) return response.writeHead(400).end();
      const isName = (name) =>
        query.fuzzymatching
          ? name.split('^').some((word) => word.startsWith(query.PatientName))
          : name === (query.PatientName ?? name);
      const matches = studies.filter(
        (study) => isName(study.PatientName) && study.PatientID === (query.PatientID ?? study.PatientID),
      );
      json(response, paged(url, matches).map(jsonOf));
    };
    expect(await found({ patientName: 'Do*' })).toEqual([0, 1]);
    expect(await found({ patientName: 'Doe^J*', offset: 1 })).toEqual([1]);
    expect(await found({ patientName: 'Nobody*' })).toEqual([]);
    // So far the whole archive has never been listed.
    expect(pacs.requests.filter(({ url }) => url.includes('offset=200'))).toEqual([]);
    expect(await found({ patientId: 'P23?', studyDescription: 'Chest' })).toEqual([231, 233, 235, 237, 239]);
  });

  test('that finds nothing is no failure where wider queries are refused', async () => {
    pacs.answer = ({ searchParams }, response) =>
      response.writeHead(searchParams.get('PatientName') === 'Doe^X*' ? 204 : 400).end();
    expect(await found({ patientName: 'Doe^X*' })).toEqual([]);
  });

  test('where offset is ignored, gives each study once', async () => {
    pacs.answer = ({ searchParams }, response) =>
      json(response, studies.slice(0, +searchParams.get('limit')).map(jsonOf));
    expect(await found({ limit: 2, offset: 3 })).toEqual([3, 4]);
    expect((await found({ limit: 1000 })).length).toBe(240);
    expect(await server.searchStudies('main', { offset: 240 })).toEqual({ studies: [], more: false });
  });

  test('in a static list behind a folder redirect, does all the filtering itself', async () => {
    pacs.answer = ({ pathname }, response) =>
      pathname.endsWith('/')
        ? json(response, studies.map(jsonOf))
        : response.writeHead(301, { location: 'studies/' }).end();
    expect(await found({ patientName: '?oe*', studyDescription: 'chest' }, 'static')).toEqual([1, 3]);
    expect(await found({ dateFrom: '2038-01-01', limit: 2, offset: 1 }, 'static')).toEqual([238, 239]);
    expect(await found({ patientId: 'nobody' }, 'static')).toEqual([]);
  });

  test('asks for the fields that are shown, and takes the padding off their values', async () => {
    pacs.answer = (url, response) => {
      const extras = { '0008103E': ['Chest '], '00200011': ['3 '], '00201209': [6], '00080061': ['CT ', 'PT'] };
      const asked = url.searchParams
        .get('includefield')
        .split(',')
        .map((tag) => [tag, { Value: extras[tag] }]);
      const uids = { '0020000d': { Value: ['1.2.3\0'] }, '0020000E': { Value: ['1.2.3.4\0'] } };
      json(response, paged(url, [{ ...uids, ...Object.fromEntries(asked) }]));
    };
    expect((await server.searchStudies('main')).studies).toMatchObject([
      { studyUid: '1.2.3', modalities: ['CT', 'PT'] },
    ]);
    expect(await server.searchSeries('pacs:main/1.2.3')).toMatchObject([
      { path: SERIES, description: 'Chest', seriesNumber: 3, instanceCount: 6 },
    ]);
  });
});

describe('tokens', () => {
  const accept = (token) => {
    pacs.answer = (_, response, { headers }) =>
      response.writeHead(headers.authorization === `Bearer ${token}` ? 204 : 401).end();
  };

  test('in a file are read anew', async () => {
    expect((await failureOf(server.searchStudies('filed'))).message).toContain('token file that cannot be read');
    for (const token of ['first', 'second']) {
      writeFileSync(tokenFile, `${token}\r\n`);
      accept(token);
      await server.searchStudies('filed');
    }
    expect(pacs.requests.length).toBe(2);
  });

  test('from OAuth are shared, and renewed when they are refused or have expired', async () => {
    let [grants, seconds] = [0, 3600];
    issuer.answer = async (_, response, request) => {
      const form = Object.fromEntries(new URLSearchParams(await text(request)));
      const isRight =
        form.grant_type === 'client_credentials' && form.client_secret === 'a&b' && form.scope === 'read all';
      if (isRight) json(response, { access_token: `t${++grants}`, expires_in: seconds });
      else response.writeHead(401).end();
    };
    accept('t1');
    await Promise.all([1, 2, 3].map(() => server.searchStudies('granted')));
    expect(issuer.requests[0].headers.authorization).toBe(`Basic ${btoa('me:a%26b')}`);
    seconds = 1e-9;
    for (const token of ['t2', 't3']) {
      accept(token);
      await server.searchStudies('granted');
    }
    expect(pacs.requests.map(({ headers }) => headers.authorization.slice(-2)).join()).toBe('t1,t1,t1,t1,t2,t3');

    issuer.answer = (_, response) => response.writeHead(400).end('a&b is wrong');
    const { code, message } = await failureOf(server.searchStudies('granted'));
    expect([code, message.includes('a&b')]).toEqual(['forbidden', false]);
  });
});

describe('a proxy in the environment', () => {
  const named = (address, exempt = '') => {
    pacs.answer = proxy.answer = (_, response) => json(response, []);
    vi.stubEnv('http_proxy', address);
    vi.stubEnv('no_proxy', exempt);
  };
  afterEach(() => vi.unstubAllEnvs());

  test('is used with its password, unless NO_PROXY or the settings say otherwise', async () => {
    named(proxy.origin.replace('http://', 'me:hunter2@'));
    await server.searchStudies('proxied');
    await server.searchStudies('direct');
    named(proxy.origin, 'example.org,127.0.0.1');
    await server.searchStudies('exempt');
    expect(proxy.requests).toMatchObject([
      {
        url: expect.stringContaining(`${url}/studies?`),
        headers: { 'proxy-authorization': `Basic ${btoa('me:hunter2')}` },
      },
    ]);
    expect(pacs.requests.map(({ headers }) => headers['proxy-authorization'])).toEqual([undefined, undefined]);
  });

  test('that is not valid is neither bypassed nor quoted', async () => {
    named('http://me:hunter2@[');
    const { message } = await failureOf(server.searchStudies('misled'));
    expect([message.includes('proxy'), message.includes('hunter2'), pacs.requests]).toEqual([true, false, []]);
  });
});
