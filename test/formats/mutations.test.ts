import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { create } from 'tar';
import { expect, test } from 'vitest';
import { partsOf } from '../../server/formats/dicomweb/multipart.js';
import { startDaemon } from '../support/daemon.js';
import { DEFLATED, dicomFile, enhancedOf, filesOf, IMPLICIT, slicesOf } from './support/dicom.js';
import { encodeHtj2k, encodeJpeg, encodeJpeg2000, encodeJpegLs, zipOf } from './support/encoders.js';
import { metaImageOf, niftiOf, nrrdOf } from './support/grids.js';
import { bytesOf, folderOf, volumeValues } from './support/phantom.js';
import { pageOf, tiffOf } from './support/tiff.js';

const { server, data } = await startDaemon();
/** A longer search: `FUZZ_RUNS=5000 FUZZ_SEED=7 npx vitest run test/formats/mutations`. */
const SEARCH = {
  numRuns: Number(process.env.FUZZ_RUNS ?? 40),
  seed: Number(process.env.FUZZ_SEED ?? 1),
  endOnFailure: true,
};

const three = (change) => slicesOf(change, { at: [0, 1, 2] });
const compressed = (syntax, encode, more) =>
  filesOf(
    three((values) => ({ ...more, PixelData: { fragments: [encode(bytesOf(values))] } })),
    { syntax: `1.2.840.10008.1.2.4.${syntax}` },
  );
const fixture = (name) => {
  const folder = new URL(`fixtures/${name}/data/`, import.meta.url);
  return readdirSync(folder)
    .slice(0, 3)
    .map((file) => readFileSync(new URL(file, folder)));
};
const packed = (name) => readFileSync(new URL(`fixtures/packed/${name}`, import.meta.url));
const frames = {
  ...enhancedOf(three()),
  PixelData: { fragments: three().map(({ PixelData }) => encodeJpegLs(PixelData)) },
};
const voxels = bytesOf(volumeValues());
const jpeg = await encodeJpeg(voxels.subarray(0, 63));

/** The first file of each is mutated. */
const SAMPLES = {
  'explicit DICOM': filesOf(three({ PixelPaddingValue: 0, RescaleSlope: 2, WindowCenter: 1, WindowWidth: 9 })),
  'deflated DICOM': filesOf(three(), { syntax: DEFLATED }),
  'enhanced DICOM': [dicomFile(enhancedOf(three()), { syntax: IMPLICIT })],
  'compressed enhanced DICOM': [dicomFile(frames, { syntax: '1.2.840.10008.1.2.4.80', undefinedLengths: true })],
  RLE: fixture('dicom-rle'),
  'lossless JPEG': fixture('dicom-jpeg-70'),
  JPEG: compressed(50, () => jpeg, { BitsAllocated: 8 }),
  'JPEG 2000': compressed(90, encodeJpeg2000),
  HTJ2K: compressed(201, encodeHtj2k),
  'NIfTI-1': [niftiOf({ quaternion: [0, 0, 1] })],
  'NIfTI-2': [niftiOf({ version: 2, sform: 0, quaternion: [0, 0, 1] })],
  'gzipped NIfTI': [gzipSync(niftiOf())],
  NRRD: [nrrdOf({ encoding: 'gzip', 'byte skip': 0, kinds: 'domain domain domain' }, gzipSync(voxels))],
  'detached NRRD': [
    nrrdOf({ 'data file': 'IM%d 1 2 1', 'line skip': 0 }, ''),
    voxels.subarray(0, 378),
    voxels.subarray(378),
  ],
  'text NRRD': [nrrdOf({ encoding: 'text' }, volumeValues().join(' '))],
  MetaImage: [metaImageOf({ CompressedData: 'True', HeaderSize: 0 }, deflateSync(voxels))],
  zip: [await zipOf(filesOf(three()))],
  Deflate64: [packed('deflate64.zip')],
  tar: [
    create({ cwd: join(data, folderOf(data, filesOf(three()))), sync: true, portable: true, noMtime: true }, [
      'IM0',
      'IM1',
      'IM2',
    ]).read(),
  ],
  'ImageJ TIFF': [
    tiffOf([pageOf(0, { 270: 'ImageJ=1\nimages=2\nslices=2\nunit=mm\nspacing=2\ncf=0\nc1=2' }), pageOf(9)]),
  ],
  'tiled TIFF': [packed('lzw-tiles.tif')],
};

const words = fc.constantFrom(
  '\0\0\0\0',
  '\xff\xff\xff\xff',
  '\xff\xff\xff\x7f',
  '\xfe\xff\0\xe0',
  '99999',
  '-1',
  '1e99',
  'nan',
  '\n',
  '\\',
  ' ',
  '0',
);
const piece = fc.oneof(
  words.map((word) => Buffer.from(word, 'latin1')),
  fc.uint8Array({ minLength: 1, maxLength: 2 }),
);
const edit = fc.record({
  at: fc.noBias(fc.nat()),
  piece,
  kind: fc.constantFrom('write', 'write', 'write', 'write', 'insert', 'remove', 'cut'),
});

function mutate(file, { at: anywhere, piece, kind }) {
  const at = anywhere % (file.length + 1);
  const [before, after] = [file.subarray(0, at), file.subarray(kind === 'insert' ? at : at + piece.length)];
  return Buffer.concat(kind === 'cut' ? [before] : kind === 'remove' ? [before, after] : [before, piece, after]);
}

test.each(Object.keys(SAMPLES))(
  'mutated %s gives a sound volume or a coded error',
  { timeout: 1000 * SEARCH.numRuns },
  async (name) => {
    const [first, ...rest] = SAMPLES[name];
    await server.loadVolume(folderOf(data, SAMPLES[name]));
    let refusals = 0;
    const holds = async (edits) => {
      const outcome = await server
        .loadVolume(folderOf(data, [edits.reduce(mutate, first), ...rest]))
        .catch((error) => error);
      if (outcome instanceof Error) {
        refusals++;
        expect(outcome.code, outcome.message).toMatch(
          /^(invalid-data|unsupported-format|limit-exceeded|ambiguous-series|not-found|forbidden)$/,
        );
        expect(outcome.message).not.toContain(data);
        return;
      }
      const { spacing, orientation, valueRange, window = [] } = outcome.params;
      expect(
        [...spacing, ...orientation, ...valueRange, ...window].filter((number) => !Number.isFinite(number)),
      ).toEqual([]);
      await outcome.releaseSessionResources();
    };
    await fc.assert(fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 3 }), holds), SEARCH);
    expect(refusals).toBeGreaterThan(0);
  },
);

test('a multipart body gives its parts however it is cut into chunks, and an error if it ends early', async () => {
  const content = fc
    .array(fc.constantFrom('\r\n', '--', '\r\n--edg', 'x', '\r\n\r\n'), { minLength: 1 })
    .map((bits) => bits.join(''));
  const split = async (body, size) => {
    const chunks = Array.from({ length: Math.ceil(body.length / size) }, (_, n) =>
      Buffer.from(body.slice(n * size, (n + 1) * size)),
    );
    const parts = [];
    for await (const { part, piece } of partsOf('body', chunks, 'edge')) parts[part] = (parts[part] ?? '') + piece;
    return parts;
  };
  const holds = async (parts, size, headers, cut) => {
    const body = `preamble${parts.map((part) => `\r\n--edge\r\n${headers}\r\n${part}`).join('')}\r\n--edge--`;
    expect(await split(body, size)).toEqual(parts);
    await expect(split(body.slice(0, cut % body.length), size)).rejects.toMatchObject({ code: 'invalid-data' });
  };
  const headers = fc.constantFrom('', 'Content-Type: application/dicom\r\n');
  await fc.assert(
    fc.asyncProperty(fc.array(content), fc.integer({ min: 1, max: 40 }), headers, fc.nat(), holds),
    SEARCH,
  );
});
