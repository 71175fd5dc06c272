import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { create } from 'tar';
import { describe, expect, test } from 'vitest';
import { failureOf, scratchFolder, startDaemon } from '../support/daemon.js';
import { filesOf, slicesOf } from './support/dicom.js';
import { zipOf } from './support/encoders.js';
import { metaImageOf, niftiOf, nrrdOf } from './support/grids.js';
import { bytesOf, expectPhantom, folderOf, volumeValues } from './support/phantom.js';

const outside = scratchFolder();
const { server, data } = await startDaemon();
const load = (files, options) => server.loadVolume(folderOf(data, files), options);
const series = Object.fromEntries(filesOf(slicesOf()).map((file, n) => [`Étude/${n}`, file]));

test('browse lists folders, then files in natural order, and hides what cannot be opened', async () => {
  const folder = folderOf(data, { 'scan 10': 'abc', 'scan 9': '', 'z/file': '', '.hidden': '' });
  symlinkSync(outside, join(data, folder, 'out'));
  expect(await server.browse(folder)).toEqual([
    { name: 'z', path: `${folder}/z`, type: 'folder', size: 0 },
    { name: 'scan 9', path: `${folder}/scan 9`, type: 'file', size: 0 },
    { name: 'scan 10', path: `${folder}/scan 10`, type: 'file', size: 3 },
  ]);
  expect((await server.browse()).map(({ path }) => path)).toContain(folder);
  for (const path of ['..', `${folder}/out`]) expect((await failureOf(server.browse(path))).code).toBe('forbidden');
});

test('links in a folder neither loop nor lead out of the data folder', async () => {
  writeFileSync(join(outside, 'other.nii'), niftiOf());
  const folder = folderOf(data, series);
  symlinkSync(outside, join(data, folder, 'out'));
  symlinkSync('.', join(data, folder, 'loop'));
  const volume = await server.loadVolume(folder);
  await expectPhantom(volume);
  expect(volume.params.warnings).toEqual([expect.stringContaining('leads out')]);
});

test('formats are told by content, and their paths choose among them', async () => {
  const folder = folderOf(data, { 'a.dcm': niftiOf(), 'b.nii': nrrdOf() });
  expect(await server.scan(folder)).toMatchObject([
    { format: 'nifti' },
    { format: 'nrrd', seriesUid: `${folder}/b.nii` },
  ]);
  await expectPhantom(await server.loadVolume(folder, { seriesUid: `${folder}/b.nii` }));
  expect((await failureOf(server.loadDicomDirectory(folder))).message).toContain('no DICOM');
});

test('a folder without volumes scans as empty, and says why it does not load', async () => {
  expect(await server.scan(folderOf(data, ['text']))).toEqual([]);
  expect((await failureOf(load(['text']))).code).toBe('unsupported-format');
  expect((await failureOf(load([]))).message).toContain('empty');
});

describe('zip archives', () => {
  test.each([{ compress: true }, { compress: false }, { forceZip64Format: true }])(
    'are read in place: %o',
    async (options) => {
      await expectPhantom(await load([await zipOf({ ...series, '__MACOSX/Étude/._0': 'fork' }, options)]));
    },
  );

  test('stay shut in a folder that has volumes of its own', async () => {
    await expectPhantom(await load({ ...series, 'viewer.zip': await zipOf({ sample: niftiOf() }) }));
  });

  test('are refused when cut short', async () => {
    const failure = await failureOf(load({ 'cd.zip': (await zipOf(series)).subarray(0, 900) }));
    expect(failure).toMatchObject({ code: 'invalid-data', message: expect.stringMatching(/cd\.zip.*truncated/) });
  });

  test.each([true, false])('are refused where an entry fails its checksum (compressed: %s)', async (compress) => {
    const zip = await zipOf(series, { compress });
    zip[zip.lastIndexOf('PK\x01\x02') + 16] ^= 1;
    expect(await failureOf(load([zip]))).toMatchObject({
      code: 'invalid-data',
      message: expect.stringContaining('Étude/5'),
    });
  });

  test('are refused at once if they would unpack to more than the limit', async () => {
    const zip = await zipOf(Object.fromEntries([...Array(20).keys()].map((n) => [`f${n}`, 'x'])));
    for (let at = 0; (at = zip.indexOf('PK\x01\x02', at + 1)) > 0;) zip.writeUInt32LE(0xf0000000, at + 24);
    expect((await failureOf(load([zip]))).code).toBe('limit-exceeded');
  });
});

describe('other packings', () => {
  const tarOf = (files, options) =>
    create({ cwd: join(data, folderOf(data, files)), sync: true, ...options }, Object.keys(files)).read();
  const gzipped = (files) =>
    Object.fromEntries(Object.entries(files).map(([name, file]) => [`${name}.gz`, gzipSync(file)]));
  const long = `${'Schädel '.repeat(20)}.raw`;
  const detached = (name) => ({ 'a.mhd': metaImageOf({ ElementDataFile: name }, []), [name]: bytesOf(volumeValues()) });

  test.each([
    ['gzipped slices', () => gzipped(series)],
    ['a gzipped NRRD', () => [gzipSync(nrrdOf())]],
    ['a header and its data, gzipped afterwards', () => gzipped(detached('a.raw'))],
    ['a tar with long names', () => [tarOf(detached(long))]],
    ['a tar.gz', () => [gzipSync(tarOf(series))]],
    ['gzipped slices in a zip', async () => [await zipOf(gzipped(series))]],
    ['a zip in a tar', async () => [tarOf({ inner: await zipOf(series) })]],
    ['a tar.gz in a zip in a zip', async () => [await zipOf({ a: await zipOf({ b: gzipSync(tarOf(series)) }) })]],
  ])('%s is read', async (_, filesOf) => expectPhantom(await load(await filesOf(), { strict: true })));

  test('a tar.gz is read from an upload', async () => {
    const upload = await server.uploadFiles([{ name: 'study.tgz', data: gzipSync(tarOf(series)) }]);
    await expectPhantom(await server.loadVolume(upload.path));
  });

  test('a zip may have UTF-8 names without saying so, with accents as macOS stores them', async () => {
    const { 'a.mhd': header, 'ä.raw': voxels } = detached('ä.raw');
    const zip = await zipOf({ header, ['ä.raw'.normalize('NFD')]: voxels });
    for (let at = 0; (at = zip.indexOf('PK\x01\x02', at + 1)) > 0;) zip[at + 9] &= ~8;
    await expectPhantom(await load([zip]));
  });

  test('Deflate64 reaches back further than deflate, and has its checksum verified', async () => {
    const zip = readFileSync(new URL('fixtures/packed/deflate64.zip', import.meta.url));
    expect(await (await load([zip])).getVoxel([99, 1, 1])).toBe(299 ** 2 % 251);
    zip[zip.lastIndexOf('PK\x01\x02') + 16] ^= 1;
    expect((await failureOf(load([zip]))).message).toContain('checksum');
  });

  test.each([
    ['a tar that ends between two files', () => tarOf(series).subarray(0, -1024), 'truncated'],
    ['a tar.gz that is cut short', () => gzipSync(tarOf(series)).subarray(0, -4), 'truncated'],
    [
      'five levels of zips',
      () => [1, 2, 3, 4].reduce(async (inner) => zipOf({ a: await inner }), zipOf(series)),
      'levels',
    ],
    ['a 7z archive', () => Buffer.from('7z\xbc\xaf\x27\x1c', 'latin1'), '7z'],
  ])('%s is refused', async (_, fileOf, cause) => {
    expect((await failureOf(load([await fileOf()]))).message).toContain(cause);
  });
});

test('scan lists what cannot be opened only when asked, each cause once', async () => {
  const bzip2 = nrrdOf({ encoding: 'bzip2' });
  const files = {
    ...series,
    a: bzip2,
    b: bzip2,
    'cut.nii': niftiOf().subarray(0, 400),
    'more.zip': await zipOf(series),
  };
  const folder = folderOf(data, files);
  const entry = (name, count, cause) => ({
    name: `${folder}/${name}`,
    count,
    error: { message: expect.stringContaining(cause) },
  });
  expect(await server.scan(folder, { unreadable: true })).toMatchObject([
    { format: 'dicom' },
    entry('cut.nii', 1, 'truncated'),
    entry('a', 2, 'bzip2'),
    entry('more.zip', 1, 'its own path'),
  ]);
  expect((await server.scan(folder)).map(({ format }) => format)).toEqual(['dicom', 'nifti']);
});

test('a large folder is browsed whole and in order', async () => {
  const names = Array.from({ length: 2003 }, (_, n) => `IM${n}`);
  expect((await server.browse(folderOf(data, names))).map(({ name }) => name)).toEqual(names);
});
