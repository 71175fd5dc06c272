import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { failureOf, startDaemon } from '../support/daemon.js';
import { zipOf } from './support/encoders.js';
import { niftiOf } from './support/grids.js';
import { expectPhantom, folderOf } from './support/phantom.js';
import { pageOf, tiffOf } from './support/tiff.js';

const { server, data } = await startDaemon();
const load = (files, options) => server.loadVolume(folderOf(data, files), options);
const [DESCRIPTION, ORIENTATION, X_RESOLUTION, Y_RESOLUTION, UNIT, PAGE_NUMBER] = [270, 274, 282, 283, 296, 297];
const RESOLUTION = { [X_RESOLUTION]: { over: 4, under: 1 }, [Y_RESOLUTION]: { over: 4, under: 2 } };
const stackOf = (bases, tags) => tiffOf(bases.map((base, n) => pageOf(base, n === 0 ? tags : {})));
const slicesNamed = (nameOf, numbers) => Object.fromEntries(numbers.map((n) => [nameOf(n), stackOf([100 * n])]));
const basesOf = (volume) =>
  Promise.all(Array.from({ length: volume.params.dimension[2] }, (_, k) => volume.getVoxel([0, 0, k])));
const phaseBases = async (files) => Promise.all((await server.loadVolume4D(folderOf(data, files))).map(basesOf));
const warned = (words) => expect.arrayContaining([expect.stringContaining(words)]);

// Written by libtiff: big-endian tiles with differences, and a BigTIFF with the predictor for floats.
test.each(['lzw-tiles.tif', 'deflate-floats.tif'])('%s keeps its values', async (name) => {
  const volume = await load([readFileSync(new URL(`fixtures/packed/${name}`, import.meta.url))]);
  const voxels = [[0, 0, 0], [15, 3, 1], [16, 16, 1], [19, 17, 2]]; // prettier-ignore
  const values = await Promise.all(voxels.map((voxel) => volume.getVoxel(voxel)));
  expect(values.map(Math.round)).toEqual(voxels.map(([i, j, k]) => i + 20 * j + 400 * k - 500));
});

test('a stack loads from a zip and gzipped, and gives way to a scan beside it', async () => {
  const stack = stackOf([-5, 100, 200]);
  for (const file of [await zipOf({ stack }), gzipSync(stack)])
    expect(await basesOf(await load([file]))).toEqual([-5, 100, 200]);
  await expectPhantom(await load([stack, niftiOf()]));
});

test('pages follow their PageNumber, thumbnails are passed over, and Orientation turns the picture', async () => {
  const pages = [2, 0, 1].map((n) => pageOf(100 * n, { [PAGE_NUMBER]: [n, 3], [ORIENTATION]: 4 }));
  const volume = await load([tiffOf([...pages, pageOf(7, { 254: 1, 256: 3 })])]);
  expect([await basesOf(volume), volume.params.orientation.slice(4, 7)]).toEqual([
    [0, 100, 200],
    [0, -1, 0],
  ]);
});

describe('spacing', () => {
  const ome =
    '<OME><Image><Pixels DimensionOrder="XYZCT" SizeZ="2" PhysicalSizeX="250" PhysicalSizeY="500" PhysicalSizeZ="3" PhysicalSizeZUnit="mm"/></Image></OME>';
  test.each([
    ['ImageJ', { ...RESOLUTION, [DESCRIPTION]: 'ImageJ=1.53\nslices=2\nunit=mm\nspacing=3' }, [0.25, 0.5, 3], 1],
    [
      'ImageJ in microns',
      { ...RESOLUTION, [DESCRIPTION]: 'ImageJ=\nunit=\\u00B5m\nspacing=2' },
      [2.5e-4, 5e-4, 2e-3],
      1,
    ],
    ['OME', { [DESCRIPTION]: ome }, [0.25, 0.5, 3], 1],
    ['a resolution in centimetres', { ...RESOLUTION, [UNIT]: 3 }, [2.5, 5, 2.5], 2],
    ["nothing but a screen's resolution", { [X_RESOLUTION]: { over: 72, under: 1 } }, [1, 1, 1], 2],
  ])('comes from %s', async (_, tags, spacing, warnings) => {
    const { params } = await load([stackOf([0, 100], tags)]);
    expect([params.spacing, params.warnings.length]).toEqual([spacing, warnings]);
  });

  test('can be given, for one load alone', async () => {
    const folder = folderOf(data, [stackOf([0, 100])]);
    const { params } = await server.loadVolume(folder, { spacing: [0.1, 0.2, 0.3] });
    expect([params.spacing, params.warnings.length]).toEqual([[0.1, 0.2, 0.3], 1]);
    expect((await server.loadVolume(folder)).params.spacing).toEqual([1, 1, 1]);
  });
});

describe('ImageJ', () => {
  test('has its channels as phases, and its calibration applied', async () => {
    const tags = { [DESCRIPTION]: 'ImageJ=1.53\nimages=4\nchannels=2\nslices=2\ncf=0\nc0=-1000\nc1=2' };
    expect(await phaseBases([stackOf([0, 100, 200, 300], tags)])).toEqual([
      [-1000, -600],
      [-800, -400],
    ]);
  });

  test('may have one directory for all pages', async () => {
    const pixels = Buffer.concat([0, 100, 200].map((base) => pageOf(base).pixels));
    expect(await basesOf(await load([tiffOf([{ pixels, [DESCRIPTION]: 'ImageJ=1.53\nimages=3' }])]))).toEqual([
      0, 100, 200,
    ]);
  });

  test.each(['cf=4', 'xorigin=5', 'unit=furlong'])('has %s named in a warning', async (line) => {
    const { params } = await load([stackOf([0, 100], { [DESCRIPTION]: `ImageJ=1.53\n${line}` })]);
    expect(params.warnings).toEqual(warned(line.split('=')[0]));
  });
});

test('the files of one OME image are joined as its TiffData says', async () => {
  const blocks = ['b', 'a'].map((uuid, t) => `<TiffData FirstT="${t}" PlaneCount="2"><UUID>${uuid}</UUID></TiffData>`);
  const pixels = `<Pixels DimensionOrder="XYZCT" SizeZ="2" SizeT="2">${blocks.join('')}</Pixels>`;
  const fileOf = (uuid, bases) =>
    stackOf(bases, { [DESCRIPTION]: `<OME UUID="${uuid}"><Image>${pixels}</Image></OME>` });
  expect(await phaseBases([fileOf('a', [200, 300]), fileOf('b', [0, 100])])).toEqual([
    [0, 100],
    [200, 300],
  ]);
  expect((await failureOf(load([fileOf('a', [200, 300])]))).message).toContain('2 of the 4 planes');
});

describe('a folder of slices', () => {
  test('is ordered by number, without a stray preview', async () => {
    const files = { ...slicesNamed((n) => `scan2_${n}.tif`, [8, 9, 10, 11]), 'scan2_preview.tif': stackOf([5]) };
    expect(await basesOf(await load(files))).toEqual([800, 900, 1000, 1100]);
  });

  test('keeps the others in place where one is missing', async () => {
    const volume = await load(slicesNamed((n) => `${n}.tif`, [1, 2, 4, 5]));
    expect([await basesOf(volume), volume.params.warnings]).toEqual([[100, 200, 200, 400, 500], warned('missing')]);
  });

  test('keeps channels apart', async () => {
    const files = Object.assign(
      {},
      ...[0, 1, 2].map((channel) => slicesNamed((n) => `z${n}_ch${channel}.tif`, [1, 2])),
    );
    expect((await server.scan(folderOf(data, files))).map(({ dimension }) => dimension[2])).toEqual([2, 2, 2]);
  });

  test('is refused where a slice is damaged', async () => {
    const files = { ...slicesNamed((n) => `${n}.tif`, [1, 2]), '3.tif': stackOf([0]).subarray(0, 50) };
    expect((await failureOf(load(files))).message).toMatch(/3\.tif.*truncated/);
  });
});

const colours = { pixels: Buffer.from([...Array(189).keys()]), 258: 8, 262: 2, 277: 3, 339: 1 };
const circle = stackOf([0, 100]);
circle.copy(circle, circle.length - 4, 4, 8);
test.each([
  ['a single picture', stackOf([0]), 'single picture'],
  ['colour', tiffOf([colours, colours]), 'in colour'],
  ['pages of two sizes', tiffOf([pageOf(0), pageOf(0, { 256: 3 })]), 'differ in size'],
  ['JPEG 2000', stackOf([0, 100], { 259: 34712 }), 'Compression is 34712'],
  ['corrupt compression', stackOf([0, 100], { 259: 8 }), 'corrupt'],
  ['pages in a circle', circle, 'circle'],
])('%s is refused with the cause', async (_, file, cause) => {
  expect((await failureOf(load([file]))).message).toContain(cause);
});
