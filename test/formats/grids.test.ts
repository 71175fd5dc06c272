import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { failureOf, scratchFolder, startDaemon } from '../support/daemon.js';
import { zipOf } from './support/encoders.js';
import { metaImageOf, niftiHeaderOf, niftiOf, nrrdOf, ras } from './support/grids.js';
import { bytesOf, expectPhantom, folderOf, OBLIQUE, ORIGIN, stepsOf, volumeValues } from './support/phantom.js';

const outside = scratchFolder();
const { server, data } = await startDaemon();
const load = (files, options) => server.loadVolume(folderOf(data, files), options);
const values = volumeValues();
const voxels = bytesOf(values);
const oblique = stepsOf(OBLIQUE);
const obliqueVoxels = bytesOf(volumeValues(oblique));
const sliceFiles = (nameOf) =>
  Object.fromEntries([0, 1, 2, 3, 4, 5].map((k) => [nameOf(k), voxels.subarray(126 * k, 126 * (k + 1))]));
const NONE = Buffer.alloc(0);

function patched(file, offset, numbers, Type = Int16Array) {
  bytesOf(numbers, Type).copy(file, offset);
  return file;
}

describe('NIfTI', () => {
  const sheared = [[1, 0, 0], [0, 1.6, -1.2], [0, 0, 3]]; // prettier-ignore
  const flipped = [[1, 0, 0], [0, 2, 0], [0, 0, -3]]; // prettier-ignore
  // In RAS, the phantom's i runs along -x and its j along -y: half a turn about z.
  test.each([
    ['an oblique sform', { steps: oblique }],
    ['a sheared sform beside a qform', { steps: sheared, quaternion: [0, 0, 1] }],
    ['a qform alone', { sform: 0, quaternion: [0, 0, 1.0000001] }],
    ['a left-handed qform', { sform: 0, quaternion: [0, 0, 1], qfac: -1, steps: flipped }],
    ['big-endian bytes', { big: true }],
    ['version 2', { version: 2 }],
    ['big-endian version 2 in metres', { version: 2, big: true, units: 1 | 8, unitMm: 1000 }],
  ])('with %s', async (_, options) => {
    await expectPhantom(await load([niftiOf(options)], { strict: true }), options);
    await expectPhantom(await load([gzipSync(niftiOf(options))]), options);
  });

  test.each([
    [8, Int32Array],
    [16, Float32Array],
    [64, Float64Array],
    [512, Uint16Array],
    [1024, BigInt64Array],
  ])('with datatype %d and a scale', async (datatype, Type) => {
    const file = niftiOf({ datatype, slope: 0.5, intercept: -7, big: true }, bytesOf(values, Type, true));
    await expectPhantom(await load([file]), { value: (real) => real / 2 - 7, tolerance: 1e-6 });
  });

  test('as a pair, opened by either file, gzipped or not', async () => {
    const header = niftiHeaderOf({ magic: 'ni1' });
    const plain = folderOf(data, { 'a.hdr': header, 'a.img': voxels });
    for (const path of [plain, `${plain}/a.hdr`, `${plain}/a.img`]) await expectPhantom(await server.loadVolume(path));
    await expectPhantom(await load({ 'a.hdr': header, 'a.img.gz': gzipSync(voxels) }));
  });

  test.each([
    ['no orientation', { sform: 0 }, 'how the patient lies'],
    ['an sform and a qform that are mirror images', { quaternion: [0, 0, 1], qfac: -1 }, 'left and right'],
  ])('with %s warns, and is refused in strict mode', async (_, options, words) => {
    expect((await load([niftiOf(options)])).params.warnings).toEqual([expect.stringContaining(words)]);
    expect((await failureOf(load([niftiOf(options)], { strict: true }))).message).toContain(words);
  });
});

describe('NRRD', () => {
  const inRas = {
    space: 'RAS',
    'space directions': oblique.map((step) => `(${ras(step)})`).join(' '),
    'space origin': `(${ras(ORIGIN)})`,
  };
  test('in RAS', async () => expectPhantom(await load([nrrdOf(inRas, obliqueVoxels)]), { steps: oblique }));

  test('in a left-handed space is reflected, with a warning', async () => {
    const { params } = await load([nrrdOf({ space: '3D-left-handed' })]);
    expect([params.orientation.slice(8, 11), params.warnings.length]).toEqual([[0, 0, -1], 1]);
  });

  const inCm = {
    'space directions': '( 0.1, 0, 0 ) (0,.2,0) (0,0,3e-1)',
    'space origin': '(-0.4,0.3,-0.5)',
    'space units': '"cm" "cm" "cm"',
  };
  test.each([
    [
      'gzip and big-endian floats',
      [nrrdOf({ encoding: 'gz', type: 'float', endian: 'big' }, gzipSync(bytesOf(values, Float32Array, true)))],
    ],
    ['text', [nrrdOf({ encoding: 'ascii', endian: undefined }, values.join(' \n'))]],
    ['centimetres', [nrrdOf(inCm)]],
    [
      'lines and bytes to skip',
      {
        h: nrrdOf({ 'data file': 'raw/v', lineskip: 2, 'byte skip': 3 }, NONE),
        'raw/v': Buffer.concat([Buffer.from('a\nb\nxyz'), voxels]),
      },
    ],
    [
      'data at the end of a file',
      {
        h: nrrdOf({ 'data file': 'my v', 'byte skip': -1 }, NONE),
        'my v': Buffer.concat([Buffer.alloc(77, 1), voxels]),
      },
    ],
    [
      'a numbered pattern',
      {
        h: nrrdOf({ 'data file': 's%02d.raw 12 2 -2' }, NONE),
        ...sliceFiles((k) => `s${String(12 - 2 * k).padStart(2, '0')}.raw`),
      },
    ],
    [
      'a list of files',
      { h: nrrdOf({ 'data file': 'LIST\nf\ne\nd\nc\nb\na' }, NONE), ...sliceFiles((k) => 'fedcba'[k]) },
    ],
  ])('with %s', async (_, files) => expectPhantom(await load(files, { strict: true })));
});

describe('MetaImage', () => {
  test('with oblique axes', async () =>
    expectPhantom(await load([metaImageOf({}, obliqueVoxels, oblique)]), { steps: oblique }));

  test.each([
    [
      'compression and big-endian bytes',
      [
        metaImageOf(
          { CompressedData: 'True', BinaryDataByteOrderMSB: 'True' },
          deflateSync(bytesOf(values, Int16Array, true)),
        ),
      ],
    ],
    [
      'older names for its fields',
      [metaImageOf({ Offset: undefined, Position: ORIGIN.join(' '), ElementSpacing: undefined, ElementSize: '1 2 3' })],
    ],
    [
      'a header in its data file',
      { h: metaImageOf({ HeaderSize: 5, ElementDataFile: 'v' }, NONE), v: Buffer.concat([Buffer.alloc(5, 1), voxels]) },
    ],
    [
      'a numbered pattern',
      { h: metaImageOf({ ElementDataFile: 's.%d 1 6 1' }, NONE), ...sliceFiles((k) => `s.${k + 1}`) },
    ],
  ])('with %s', async (_, files) => expectPhantom(await load(files)));
});

describe.each([
  ['NRRD', (name) => nrrdOf({ 'data file': name }, NONE)],
  ['MetaImage', (name) => metaImageOf({ ElementDataFile: name }, NONE)],
])('a detached %s header', (_, headerFor) => {
  const text = headerFor('Schädel.raw').toString();
  test.each([
    ['a byte-order mark and CRLF', `\ufeff${text.replaceAll('\n', '\r\n')}`],
    ['UTF-16', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['Latin-1', Buffer.from(text, 'latin1')],
    ['bare CR', text.replaceAll('\n', '\r')],
    ['no last line end', text.trimEnd()],
  ])('is read when saved with %s', async (_, header) => expectPhantom(await load({ header, 'Schädel.raw': voxels })));

  test('finds its data in a zip', async () => {
    await expectPhantom(await load([await zipOf({ 'a/h': headerFor('../v'), v: voxels })]));
  });

  test('cannot point outside the data folder', async () => {
    writeFileSync(join(outside, 'v'), voxels);
    const linked = folderOf(data, { h: headerFor('v') });
    symlinkSync(join(outside, 'v'), join(data, linked, 'v'));
    const folders = [join(outside, 'v'), `../../${outside.split('/').at(-1)}/v`].map((name) =>
      folderOf(data, { h: headerFor(name) }),
    );
    for (const folder of [linked, ...folders])
      expect((await failureOf(server.loadVolume(`${folder}/h`))).code).toBe('forbidden');
  });

  test('names a data file that is missing', async () => {
    expect(await failureOf(load([headerFor('lost.raw')]))).toMatchObject({
      code: 'not-found',
      message: expect.stringContaining('lost.raw'),
    });
  });
});

describe('phases', () => {
  const series = bytesOf([0, 100, 200].flatMap((more) => values.map((value) => value + more)));
  const interleaved = bytesOf(values.flatMap((value) => [value, value + 100, value + 200]));
  const directions = '(1,0,0) (0,2,0) (0,0,3)';
  const four = { NDims: 4, DimSize: '9 7 6 3', ElementSpacing: '1 2 3 1', Offset: `${ORIGIN.join(' ')} 0` };
  test.each([
    ['NIfTI', niftiOf({ phases: 3 }, series)],
    ['NIfTI along its fifth axis', patched(niftiOf({}, series), 40, [5, 9, 7, 6, 1, 3])],
    ['gzipped NIfTI', gzipSync(niftiOf({ phases: 3 }, series))],
    ['NRRD', nrrdOf({ dimension: 4, sizes: '9 7 6 3', 'space directions': `${directions} none` }, series)],
    [
      'NRRD with time first',
      nrrdOf(
        {
          dimension: 4,
          sizes: '3 9 7 6',
          kinds: 'list domain domain domain',
          'space directions': `none ${directions}`,
          encoding: 'gzip',
        },
        gzipSync(interleaved),
      ),
    ],
    ['MetaImage', metaImageOf({ ...four, TransformMatrix: '1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1' }, series)],
  ])('of %s', async (_, file) => {
    const folder = folderOf(data, [file]);
    await expectPhantom(await server.loadVolume(folder, { phase: 1 }), { value: (real) => real + 100 });
    const phases = await server.loadVolume4D(folder);
    expect(phases).toHaveLength(3);
    for (const [phase, volume] of phases.entries())
      await expectPhantom(volume, { value: (real) => real + 100 * phase });
  });
});

test('a compressed volume of many slabs keeps its slices in order', async () => {
  const samples = Int16Array.from({ length: 512 * 512 * 27 }, (_, n) => n >> 18);
  const volume = await load([gzipSync(niftiOf({ size: [512, 512, 27] }, Buffer.from(samples.buffer)))]);
  const ks = [...Array(27).keys()];
  expect(await Promise.all(ks.map((k) => volume.getVoxel([511, 511, k])))).toEqual(ks);
});

const withBadChecksum = (packed) => Buffer.from(packed.with(-6, packed.at(-6) ^ 1));

test.each([
  ['a NIfTI that is cut short', niftiOf().subarray(0, -1), 'invalid-data', 'truncated'],
  ['a gzipped NIfTI that is cut short', gzipSync(niftiOf()).subarray(0, -30), 'invalid-data', 'truncated'],
  ['a gzipped NIfTI with a wrong checksum', withBadChecksum(gzipSync(niftiOf())), 'invalid-data', 'corrupt'],
  ['a colour NIfTI', niftiOf({ datatype: 128 }, Buffer.concat([voxels, voxels])), 'unsupported-format', 'colour'],
  ['a complex NIfTI', niftiOf({ datatype: 32 }), 'unsupported-format', 'datatype 32'],
  ['a header that claims gigabytes', gzipSync(niftiOf({ size: [1000, 1000, 1000] })), 'invalid-data', 'truncated'],
  ['a header that claims vast slices', niftiOf({ size: [30000, 30000, 2] }), 'limit-exceeded', 'pixels a slice'],
  ['NRRD in bzip2', nrrdOf({ encoding: 'bzip2' }), 'unsupported-format', 'bzip2'],
  ['NRRD with no byte order', nrrdOf({ endian: undefined }), 'invalid-data', 'endian'],
  ['NRRD with a misspelt field', nrrdOf({ 'space orign': '(1,2,3)' }), 'invalid-data', 'space orign'],
  ['NRRD with flat axes', nrrdOf({ 'space directions': '(1,0,0) (0,1,0) (1,1,0)' }), 'invalid-data', 'one plane'],
  ['MetaImage with decimal commas', metaImageOf({ ElementSpacing: '0,5 0,5 1' }), 'invalid-data', 'ElementSpacing'],
  ['MetaImage in colour', metaImageOf({ ElementNumberOfChannels: 3 }), 'unsupported-format', 'channels'],
])('%s is refused by name and cause', async (_, file, code, cause) => {
  const failure = await failureOf(load({ 'the scan': file }));
  expect(failure).toMatchObject({ code, message: expect.stringContaining(cause) });
  expect(failure.message).toContain('the scan');
});

test('a file with more voxels than its header describes gets a warning', async () => {
  expect((await load([nrrdOf({ type: 'uchar' })])).params.warnings).toEqual([
    expect.stringContaining('378 bytes more'),
  ]);
});

test('phases get their times from NIfTI', async () => {
  const file = patched(niftiOf({ phases: 2, units: 2 | 8 }, Buffer.concat([voxels, voxels])), 92, [2.5], Float32Array);
  expect((await server.scan(folderOf(data, [file])))[0].phaseLabels).toEqual(['0 s', '2.5 s']);
});

test('MGH is placed by its centre, gzipped or not', async () => {
  const centre = oblique.reduce(
    (point, step, axis) => point.map((mm, n) => mm + (step[n] * [9, 7, 6][axis]) / 2),
    ORIGIN,
  );
  const directions = oblique.flatMap((step, axis) => ras(step).map((mm) => mm / (axis + 1)));
  const fields = [
    bytesOf([1, 9, 7, 6, 1, 4, 0], Int32Array, true),
    bytesOf([1], Int16Array, true),
    bytesOf([1, 2, 3, ...directions, ...ras(centre)], Float32Array, true),
  ];
  const file = Buffer.concat([
    Buffer.concat(fields, 284),
    bytesOf(volumeValues(oblique), Int16Array, true),
    Buffer.alloc(20),
  ]);
  for (const own of [file, gzipSync(file)])
    await expectPhantom(await load([own], { strict: true }), { steps: oblique });
});

test('grey that is stored as RGB is read, but not with a single voxel in colour', async () => {
  const rgb = Buffer.from(values.flatMap((value) => Array(3).fill(value / 8)));
  const kinds = { dimension: 4, sizes: '3 9 7 6', kinds: 'RGB-color space space space', type: 'uchar' };
  for (const file of [
    niftiOf({ datatype: 128 }, rgb),
    nrrdOf({ ...kinds, 'space directions': 'none (1,0,0) (0,2,0) (0,0,3)' }, rgb),
    metaImageOf({ ElementType: 'MET_UCHAR', ElementNumberOfChannels: 3 }, rgb),
  ]) {
    await expectPhantom(await load([file], { strict: true }), { value: (real) => real / 8 });
    file[file.length - 1] ^= 1;
    expect((await failureOf(load([file]))).message).toContain('colour');
  }
});

describe('typed headers', () => {
  const retyped = (file, from, to) => Buffer.from(file.toString('latin1').replace(from, to), 'latin1');
  const origin = `space origin: (${ORIGIN})\n`;
  const inCm = { DistanceUnits: 'cm', ElementSpacing: '.1 .2 .3', Offset: '-.4 .3 -.5' };
  test.each([
    ['NRRD fields after a blank line', [retyped(nrrdOf(), 'space origin', '\n# where\nspace origin')]],
    [
      'a detached origin after a blank line',
      { h: nrrdOf({ 'space origin': undefined, 'data file': 'v' }, origin), v: voxels },
    ],
    ['a data file after a blank line', { h: nrrdOf({}, 'data file: v'), v: voxels }],
    [
      'a field after ElementDataFile',
      [retyped(metaImageOf({ Offset: undefined }), 'LOCAL\n', `LOCAL\nOffset = ${ORIGIN.join(' ')}\n`)],
    ],
    ['DistanceUnits', [metaImageOf(inCm)]],
    [
      "keys of a writer's own",
      [metaImageOf({ ITK_original_spacing: '1 1 1', '0020|0032': '0', qoffset_x: 4, Operator: 'x' })],
    ],
  ])('are applied with %s', async (_, files) => expectPhantom(await load(files, { strict: true })));

  const analyze = () => niftiHeaderOf({ magic: '\0', sform: 0 }).fill(0, 252, 348);
  test.each([
    ['Ofset', [metaImageOf({ Offset: undefined, Ofset: '1 2 3' })]],
    ['ByteOrderMSB', [metaImageOf({ ByteOrderMSB: 'True' })]],
    ['RescaleSlope', [metaImageOf({ RescaleSlope: 2 })]],
    ['Position', [metaImageOf({ Position: '1 2 3' })]],
    ['AnatomicalOrientation', [metaImageOf({ AnatomicalOrientation: 'LPI' })]],
    ['space orign', { h: nrrdOf({ 'data file': 'v' }, 'space orign: (1,2,3)'), v: voxels }],
    ['space origin', [retyped(nrrdOf(), 'origin: ', 'origin:=')]],
    ['spacings', [nrrdOf({ spacings: '1 2 4' })]],
    ['old max', [nrrdOf({ 'old max': 7.5 })]],
    ['bytes more', [nrrdOf({ type: 'uchar' })]],
    ['qform', [niftiOf({ quaternion: [0, 0, 0] })]],
    ['scl_inter', [niftiOf({ intercept: -1024 })]],
    ['bitpix', [patched(niftiOf(), 72, [8])]],
    ['xyzt_units', [niftiOf({ units: 5 })]],
    ['originator', { 'a.hdr': patched(analyze(), 253, [4, 3, 2]), 'a.img': voxels }],
    ['a.mat', { 'a.hdr': analyze(), 'a.img': voxels, 'a.mat': 'MATLAB 5.0 MAT-file' }],
  ])('have %s named in a warning, which strict refuses', async (field, files) => {
    const folder = folderOf(data, files);
    expect((await server.loadVolume(folder)).params.warnings.join()).toContain(field);
    expect((await failureOf(server.loadVolume(folder, { strict: true }))).message).toContain(field);
  });

  test('see a data file that changes beside them', async () => {
    const folder = folderOf(data, { h: nrrdOf({ 'data file': 'v' }, NONE), v: Buffer.alloc(756) });
    await server.loadVolume(`${folder}/h`);
    writeFileSync(join(data, folder, 'v'), voxels);
    await expectPhantom(await server.loadVolume(`${folder}/h`));
  });
});

describe('RAW', () => {
  const loadRaw = (content, ...files) => {
    const folder = folderOf(data, content);
    return server.loadRawFiles({
      ...{ dimension: [9, 7, 6], spacing: [1, 2, 3], orientation: [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, ...ORIGIN, 1] },
      files: files.map((file, n) => ({ fileName: `${folder}/IM${n}`, numBits: 16, ...file })),
    });
  };

  test('derives pitches and slice counts, and files may differ in kind', async () => {
    const halves = [voxels.subarray(0, 378), bytesOf(values.slice(189), Float64Array, true)];
    await expectPhantom(await loadRaw(halves, {}, { dataType: 'float', numBits: 64, bigEndian: true }));
  });

  test('follows an offset, padded lines and negative pitches', async () => {
    const lines = Array.from({ length: 42 }, (_, line) =>
      Buffer.concat([voxels.subarray(18 * line, 18 * line + 18), Buffer.alloc(3)]),
    );
    const backwards = Buffer.concat([Buffer.alloc(5), ...lines.reverse()]);
    await expectPhantom(await loadRaw([backwards], { offset: 5 + 41 * 21, linePitch: -21, slicePitch: -147 }));
  });

  test('maps minValue and maxValue to 0 and 32767', async () => {
    const volume = await loadRaw([voxels], { minValue: 850, maxValue: 1750 });
    await expectPhantom(volume, { value: (real) => ((real - 850) * 32767) / 900 });
    expect(volume.params.valueRange.map(Math.round).map(Math.abs)).toEqual([0, 32767]);
  });

  test.each([
    [{ offset: 1 }, 'invalid-data', 'has 756 bytes, and its description needs 757'],
    [{ numSlices: 5 }, 'invalid-argument', 'numSlices'],
    [{ linePitch: 9 }, 'invalid-argument', 'linePitch'],
    [{ slicePitch: 63 }, 'invalid-argument', 'overlap'],
    [{ slicePitch: -126, offset: 0 }, 'invalid-argument', 'offset must be at least 630'],
    [{ minValue: 3 }, 'invalid-argument', 'maxValue'],
    [{ dataType: 'float' }, 'invalid-argument', '32 or 64'],
    [{ fileName: '../elsewhere' }, 'forbidden', 'data folder'],
  ])('refuses %o', async (file, code, cause) => {
    expect(await failureOf(loadRaw([voxels], file))).toMatchObject({ code, message: expect.stringContaining(cause) });
  });
});
