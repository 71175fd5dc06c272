import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { failureOf, scratchFolder, startDaemon } from '../support/daemon.js';
import { filesOf, slicesOf } from './support/dicom.js';
import { zipOf } from './support/encoders.js';
import { niftiOf, nrrdOf } from './support/grids.js';
import { expectPhantom, folderOf } from './support/phantom.js';

const outside = scratchFolder();
const { server, data } = await startDaemon();
const load = (files) => server.loadVolume(folderOf(data, files));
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
