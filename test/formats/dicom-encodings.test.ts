import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { failureOf, startDaemon } from '../support/daemon.js';
import {
  BIG_ENDIAN,
  COMMON,
  DEFLATED,
  dicomFile,
  enhancedOf,
  EXPLICIT,
  filesOf,
  IMPLICIT,
  raised,
  slicesOf,
} from './support/dicom.js';
import {
  encodeHtj2k,
  encodeJpeg,
  encodeJpeg2000,
  encodeJpegLs,
  encodeLosslessJpeg,
  zipOf,
} from './support/encoders.js';
import { AXIAL, bytesOf, expectPhantom, folderOf, OBLIQUE, positionOf, stepsOf } from './support/phantom.js';

const { server, data } = await startDaemon();
const load = (files, options) => server.loadVolume(folderOf(data, files), options);
const JPEG_LS = '1.2.840.10008.1.2.4.80';

describe('data sets', () => {
  const icon = { IconImageSequence: [{ Rows: 2, Columns: 2, PixelData: Buffer.alloc(4) }] };
  test.each([
    ['implicit VR', { syntax: IMPLICIT }],
    ['explicit VR', { syntax: EXPLICIT }],
    ['big-endian', { syntax: BIG_ENDIAN }],
    ['deflated', { syntax: DEFLATED }],
    ['sequences of undefined length', { undefinedLengths: true }],
    ['implicit sequences of undefined length', { syntax: IMPLICIT, undefinedLengths: true }],
    ['no preamble', { preamble: false }],
    ['no meta group', { syntax: IMPLICIT, meta: false }],
    ['big-endian with no meta group', { syntax: BIG_ENDIAN, meta: false }],
    ['implicit VR that claims to be explicit', { syntax: IMPLICIT, stated: EXPLICIT }],
  ])('%s, with a thumbnail before the picture', async (_, options) => {
    const pixels = (values) => ({ ...icon, PixelData: bytesOf(values, Int16Array, options.syntax === BIG_ENDIAN) });
    await expectPhantom(await load(filesOf(slicesOf(pixels), options)));
  });

  test('a long, broken private sequence does no harm', async () => {
    await expectPhantom(await load(filesOf(slicesOf({ Private: Buffer.alloc(100_000, 0xee) }))));
  });

  test('a 64-bit value inside a sequence of undefined length does no harm', async () => {
    const slices = slicesOf({ Private: [{ PrivateLong: Buffer.alloc(8, 0xee) }] });
    await expectPhantom(await load(filesOf(slices, { undefinedLengths: true })));
  });

  test.each([
    ['ISO_IR 100', Buffer.from('Crâne 800 µm', 'latin1'), 'Crâne 800 µm'],
    ['ISO_IR 192', Buffer.from('頭部 череп'), '頭部 череп'],
    ['ISO_IR 144', Buffer.from([0xe7, 0xd5, 0xe0, 0xd5, 0xdf]), 'череп'],
    ['\\ISO 2022 IR 87', Buffer.from('\x1b$B;3ED\x1b(B', 'latin1'), '山田'],
    ['GB18030', Buffer.from([0xcd, 0xf5]), '王'],
    ['ISO_IR 203', Buffer.from([0xa4, 0xbd]), '€œ'],
    ['\\ISO 2022 IR 203', Buffer.from([0x1b, 0x2d, 0x62, 0xa4]), '€'],
    ['ISO 2022 IR 87', Buffer.from('\x1b$B;3ED\x1b(B', 'latin1'), '山田'],
    ['\\ISO 2022 IR 149', Buffer.from([0xc8, 0xab]), '홍'],
    ['\\ISO 2022 IR 58', Buffer.from([0x1b, 0x24, 0x29, 0x41, 0xd5, 0xc5]), '张'],
    ['ISO IR 166', Buffer.from([0xb9, 0xd2, 0xc2]), 'นาย'],
    ['ISO_IR 100', Buffer.from('Schädel'), 'Schädel'],
    [undefined, Buffer.from('Schädel', 'latin1'), 'Schädel'],
    ['NONSENSE', Buffer.from('Schädel'), 'Schädel'],
  ])('text in the character set %s', async (SpecificCharacterSet, SeriesDescription, expected) => {
    const volume = await load(filesOf(slicesOf({ SpecificCharacterSet, SeriesDescription })));
    expect(volume.params.description).toBe(expected);
  });
});

describe('compressed pixels', () => {
  test.each(['dicom-jpeg-12-bit', 'dicom-rle', 'dicom-jpeg-57', 'dicom-jpeg-70'])('%s', async (name) => {
    cpSync(new URL(`fixtures/${name}`, import.meta.url), join(data, name), { recursive: true });
    const { probes, tolerance } = JSON.parse(readFileSync(join(data, name, 'expected.json'), 'utf8'));
    const volume = await server.loadVolume(name);
    const found = await volume.getValuesAt(probes.map(({ lps }) => volume.fromPatient(lps)));
    expect(Math.max(...found.map((value, n) => Math.abs(value - probes[n].value)))).toBeLessThan(tolerance);
  });

  test.each([
    [
      'JPEG-LS',
      JPEG_LS,
      (values) => encodeJpegLs(bytesOf(values.map((value) => value & 0xfff)), { bitsPerSample: 12 }),
    ],
    [
      'JPEG 2000',
      '1.2.840.10008.1.2.4.90',
      (values) => encodeJpeg2000(bytesOf(values), { bitsPerSample: 12, isSigned: true }),
    ],
    [
      'HTJ2K',
      '1.2.840.10008.1.2.4.201',
      (values) => encodeHtj2k(bytesOf(values), { bitsPerSample: 12, isSigned: true }),
    ],
  ])('%s keeps signed 12-bit values, also when cut into fragments', async (_, syntax, encode) => {
    const slices = slicesOf((values) => {
      const stream = encode(values.map((value) => value - 1200));
      return { BitsStored: 12, HighBit: 11, PixelData: { fragments: [stream.subarray(0, 20), stream.subarray(20)] } };
    });
    await expectPhantom(await load(filesOf(slices, { syntax })), { value: (real) => real - 1200, tolerance: 1e-6 });
  });

  test.each([7, 2])(
    'lossless JPEG in strips of %d rows keeps its last pixels, wherever its bits end',
    async (stripRows) => {
      // A step of 2^k takes k + 1 bits, so these slices end at every place in a byte.
      const valuesOf = (k) => Array.from({ length: 63 }, (_, n) => (n % 18 === 0 ? 100 : 100 + 2 ** k));
      const at = [...Array(16).keys()];
      const slices = slicesOf(
        (_, k) => ({
          PixelData: { fragments: [encodeLosslessJpeg(valuesOf(k % 8).with(0, k < 8 ? 100 : 99), stripRows)] },
        }),
        { at },
      );
      const volume = await load(filesOf(slices, { syntax: '1.2.840.10008.1.2.4.70' }));
      for (const j of [1, 6]) {
        expect(await Promise.all(at.map((k) => volume.getVoxel([8, j, k])))).toEqual(at.map((k) => 100 + 2 ** (k % 8)));
      }
    },
  );

  test('lossless JPEG with the averaging predictor keeps a negative value among positive ones', async () => {
    const stream = encodeLosslessJpeg([...Array(62).keys()].with(61, 60).concat(-5 & 0xffff), 7, 7);
    const files = filesOf(slicesOf({ PixelData: { fragments: [stream] } }), { syntax: '1.2.840.10008.1.2.4.57' });
    expect(await (await load(files)).getVoxel([8, 6, 0])).toBe(-5);
  });

  test('lossless JPEG with a piece missing is refused', async () => {
    const slices = slicesOf((values) => ({
      PixelData: { fragments: [Buffer.from([...encodeLosslessJpeg(values)].toSpliced(80, 30))] },
    }));
    expect((await failureOf(load(filesOf(slices, { syntax: '1.2.840.10008.1.2.4.70' })))).message).toContain('corrupt');
  });

  test('12-bit JPEG with a piece missing is refused', async () => {
    const folder = new URL('fixtures/dicom-jpeg-12-bit/data/', import.meta.url);
    const files = ['IM0001.dcm', 'IM0002.dcm'].map((name) => readFileSync(new URL(name, folder)));
    Buffer.from([0xff, 0xd9]).copy(files[0], files[0].length - 60);
    expect((await failureOf(load(files))).message).toContain('corrupt');
  });

  test('baseline JPEG is near the truth', async () => {
    const slices = slicesOf((values) => ({
      ...{ BitsAllocated: 8, BitsStored: 8, HighBit: 7, PixelRepresentation: 0, RescaleSlope: 8 },
      PixelData: bytesOf(
        values.map((value) => value / 8),
        Uint8Array,
      ),
    }));
    for (const slice of slices) slice.PixelData = { fragments: [await encodeJpeg(slice.PixelData)] };
    await expectPhantom(await load(filesOf(slices, { syntax: '1.2.840.10008.1.2.4.50' })), { tolerance: 16 });
  });

  test.each([
    [
      'a stream that is cut short',
      (stream) => ({ PixelData: { fragments: [stream.subarray(0, -10)] } }),
      /IM0.*truncated/,
    ],
    ['a stream of another size', (stream) => ({ Rows: 8, PixelData: { fragments: [stream] } }), /IM.*9×7/],
  ])('%s is refused', async (_, change, message) => {
    const slices = slicesOf((values, k) => {
      const stream = encodeJpegLs(bytesOf(values));
      return k === 0 || change(stream).Rows ? change(stream) : { PixelData: { fragments: [stream] } };
    });
    expect(await failureOf(load(filesOf(slices, { syntax: JPEG_LS })))).toMatchObject({
      code: 'invalid-data',
      message: expect.stringMatching(message),
    });
  });

  test('an unknown transfer syntax is listed, and refused by its UID', async () => {
    const syntax = '1.2.840.10008.1.2.4.110';
    const folder = folderOf(data, filesOf(slicesOf({ PixelData: { fragments: [Buffer.alloc(8)] } }), { syntax }));
    expect((await server.scan(folder))[0].warnings[0]).toContain(syntax);
    const { code, message } = await failureOf(server.loadVolume(folder));
    expect([code, message]).toEqual(['unsupported-format', expect.stringContaining(syntax)]);
  });
});

describe('values', () => {
  test('bits outside BitsStored are dropped', async () => {
    const low = (values) => ({
      BitsStored: 12,
      HighBit: 11,
      PixelData: bytesOf(values.map((v) => ((v - 1200) & 0xfff) | 0x5000)),
    });
    await expectPhantom(await load(filesOf(slicesOf(low))), { value: (real) => real - 1200 });
    const high = (values) => ({
      BitsStored: 12,
      PixelRepresentation: 0,
      PixelData: bytesOf(values.map((v) => (v << 4) | 9)),
    });
    await expectPhantom(await load(filesOf(slicesOf(high))));
  });

  test('each slice has its own rescale', async () => {
    const slices = slicesOf((values, k) => ({
      RescaleSlope: (k + 1) / 10,
      RescaleIntercept: -100 * k,
      PixelData: bytesOf(values.map((value) => ((value + 100 * k) * 10) / (k + 1))),
    }));
    await expectPhantom(await load(filesOf(slices)), { tolerance: 0.4 });
  });

  test('32-bit and float pixels', async () => {
    const wide = (values) => ({
      BitsAllocated: 32,
      BitsStored: 32,
      HighBit: 31,
      PixelData: bytesOf(values, Int32Array),
    });
    await expectPhantom(await load(filesOf(slicesOf(wide))));
    const float = (values) => ({
      BitsAllocated: 32,
      PixelData: undefined,
      FloatPixelData: bytesOf(values, Float32Array),
    });
    await expectPhantom(await load(filesOf(slicesOf(float))));
  });

  test.each([
    ['below the values', -2000, [0, 1, 2, 3, 4, 5]],
    ['above the values', 30000, [0, 1, 2, 3, 4, 5]],
    ['in a series that is resampled', -2000, [0, 1, 3, 4, 5]],
  ])('padding %s becomes the lowest real value', async (_, padding, at) => {
    const change = (values) => ({ PixelPaddingValue: padding & 0xffff, PixelData: bytesOf(values.with(0, padding)) });
    const volume = await load(filesOf(slicesOf(change, { at })));
    expect(volume.params.valueRange).toEqual([851, 1759]);
    expect([await volume.getVoxel([0, 0, 2]), await volume.getVoxel([0, 0, 5])]).toEqual([851, 851]);
    await expectPhantom(volume, { tolerance: 1e-6 });
  });

  test('a padding value in the midst of the real ones is left alone', async () => {
    const volume = await load(filesOf(slicesOf({ PixelPaddingValue: 1008 })));
    expect(await volume.getVoxel([1, 1, 1])).toBe(1008);
  });

  test('MONOCHROME1 is inverted once, in the picture and not in the values', async () => {
    const greys = [];
    for (const PhotometricInterpretation of ['MONOCHROME2', 'MONOCHROME1']) {
      const volume = await load(
        filesOf(slicesOf({ PhotometricInterpretation, WindowCenter: 1000, WindowWidth: 2000 })),
      );
      await expectPhantom(volume);
      expect(volume.params.window).toEqual([0, 2000]);
      const engine = await server.createRenderEngine({ renderType: 'mpr', renderImageSize: { width: 9, height: 9 } });
      await engine.setVolumeData(volume);
      await engine.setRenderParams({ renderRangeMin: 0, renderRangeMax: 2000 });
      greys.push((await engine.render({ compression: 'none' })).data[4 * 40]);
    }
    expect(greys[0]).toBeGreaterThan(150);
    expect(Math.abs(greys[0] + greys[1] - 255)).toBeLessThanOrEqual(1);
  });
});

describe('multi-frame', () => {
  const steps = stepsOf(OBLIQUE);
  const shuffled = slicesOf({}, { axes: OBLIQUE, at: [3, 0, 5, 1, 4] });

  test.each([IMPLICIT, EXPLICIT, DEFLATED])('shuffled frames with one missing, in %s and in a zip', async (syntax) => {
    const file = dicomFile(enhancedOf(shuffled), { syntax });
    await expectPhantom(await load([file]), { steps });
    await expectPhantom(await load([await zipOf({ file })]), { steps });
  });

  test.each(['one fragment each', 'an offset table', 'neither'])('compressed frames are found by %s', async (by) => {
    const streams = shuffled.map(({ PixelData }) => encodeJpegLs(PixelData));
    const fragments =
      by === 'one fragment each' ? streams : streams.flatMap((s) => [s.subarray(0, 20), s.subarray(20)]);
    const sizes = streams.map((stream) => 16 + stream.length + (stream.length % 2));
    const table = by === 'an offset table' ? sizes.map((_, n) => sizes.slice(0, n).reduce((a, b) => a + b, 0)) : [];
    const image = { ...enhancedOf(shuffled), ExtendedOffsetTable: Buffer.alloc(40), PixelData: { fragments, table } };
    await expectPhantom(await load([dicomFile(image, { syntax: JPEG_LS })]), { steps });
  });

  const stackOf = (slices, attributes) =>
    dicomFile({
      ...COMMON,
      NumberOfFrames: slices.length,
      PixelSpacing: [2, 1],
      PixelData: Buffer.concat(slices.map((slice) => slice.PixelData)),
      ...attributes,
    });
  const spect = ([{ ImagePositionPatient }], SpacingBetweenSlices) => ({
    Modality: 'NM',
    ImageType: 'ORIGINAL\\PRIMARY\\RECON TOMO\\EMISSION',
    DetectorInformationSequence: [{ ImagePositionPatient, ImageOrientationPatient: AXIAL.flat() }],
    SpacingBetweenSlices,
  });

  test.each([3, -3])('NM slices %d mm apart', async (gap) => {
    const slices = gap > 0 ? slicesOf() : slicesOf().reverse();
    await expectPhantom(await load([stackOf(slices, spect(slices, gap))]));
  });

  test('gated NM has a phase for each time slot', async () => {
    const slices = [0, 500].flatMap((more) =>
      slicesOf((values) => ({ PixelData: bytesOf(values.map((v) => v + more)) })),
    );
    const vectors = {
      SliceVector: slices.map((_, n) => (n % 6) + 1),
      TimeSlotVector: slices.map((_, n) => (n < 6 ? 1 : 2)),
    };
    const file = stackOf(slices, {
      ...spect(slices, 3),
      ImageType: 'ORIGINAL\\PRIMARY\\RECON GATED TOMO\\EMISSION',
      ...vectors,
    });
    const phases = await server.loadVolume4D(folderOf(data, [file]));
    await expectPhantom(phases[1], { value: (real) => real + 500 });
  });

  test('NM projections are no volume', async () => {
    const file = stackOf(slicesOf(), { ...spect(slicesOf(), 3), ImageType: 'ORIGINAL\\PRIMARY\\TOMO\\EMISSION' });
    expect(await failureOf(load([file]))).toMatchObject({
      code: 'unsupported-format',
      message: expect.stringMatching(/projections/),
    });
  });

  test('frames that follow each other in time are no slices', async () => {
    const [{ ImagePositionPatient, ImageOrientationPatient }] = slicesOf();
    const film = { ImagePositionPatient, ImageOrientationPatient, SliceThickness: 3 };
    const failure = await failureOf(load([stackOf(slicesOf(), { ...film, FrameIncrementPointer: [0x18, 0x1063] })]));
    expect(failure.message).toContain('not parallel slices at different positions');
    expect((await load([stackOf(slicesOf(), film)])).params.warnings.join()).toContain('placed by SliceThickness');
  });

  test.each([
    ['offsets', {}],
    ['absolute heights', { GridFrameOffsetVector: [-5, -2, 1, 4, 7, 10] }],
    ['an identity rescale', { RescaleSlope: 1, RescaleIntercept: 0 }],
    ['its scaling repeated as a rescale', { RescaleSlope: 0.01 }],
    ['another rescale', { RescaleSlope: 5 }, /RescaleSlope/],
    ['offsets that start nowhere', { GridFrameOffsetVector: [1, 4, 7, 10, 13, 16] }, /GridFrameOffsetVector/],
  ])('an RT dose grid with %s', async (_, more, warning) => {
    const slices = slicesOf();
    const { ImagePositionPatient, ImageOrientationPatient } = slices[0];
    const dose = {
      Modality: 'RTDOSE',
      DoseUnits: 'GY',
      GridFrameOffsetVector: [0, 3, 6, 9, 12, 15],
      DoseGridScaling: 0.01,
    };
    const volume = await load([stackOf(slices, { ImagePositionPatient, ImageOrientationPatient, ...dose, ...more })]);
    await expectPhantom(volume, { value: (real) => real / 100, tolerance: 1e-6 });
    expect(volume.params).toMatchObject({ units: 'Gy', warnings: warning ? [expect.stringMatching(warning)] : [] });
  });
});

describe('slices side by side in one picture', () => {
  const steps = stepsOf(OBLIQUE);
  function gridOf(slices, across, down) {
    const PixelData = Buffer.alloc(2 * 9 * across * 7 * down);
    for (const [n, slice] of slices.entries()) {
      const corner = 7 * Math.floor(n / across) * 9 * across + 9 * (n % across);
      for (let j = 0; j < 7; j++) slice.PixelData.copy(PixelData, 2 * (corner + j * 9 * across), 18 * j, 18 * j + 18);
    }
    return { ...slices[0], Modality: 'MR', Columns: 9 * across, Rows: 7 * down, PixelData };
  }
  function csaOf(fields) {
    const field = ([name, values]) => [
      Buffer.from(name.padEnd(76, '\0')),
      bytesOf([values.length, 77], Uint32Array),
      ...values.flatMap((value) => [bytesOf([30, 30, 77, 30], Uint32Array), Buffer.from(`${value}`.padEnd(32, '\0'))]),
    ];
    return Buffer.concat([Buffer.from('SV10'), Buffer.alloc(12), ...Object.entries(fields).flatMap(field)]);
  }
  const mosaicOf = (slices, more) => ({
    ...gridOf(slices, 3, 3),
    ImageType: 'ORIGINAL\\PRIMARY\\M\\MOSAIC',
    ImagePositionPatient: positionOf(steps, [-9, -7, 0], slices[0].ImagePositionPatient),
    SpacingBetweenSlices: 3,
    ...more,
  });

  test.each([1, -1])('a Siemens mosaic whose slices go along its normal times %d', async (side) => {
    const slices = slicesOf({}, { axes: OBLIQUE });
    const CsaHeader = csaOf({ NumberOfImagesInMosaic: [6], SliceNormalVector: steps[2].map((mm) => (side * mm) / 3) });
    const mosaic = mosaicOf(side > 0 ? slices : slices.reverse(), { CsaCreator: 'SIEMENS CSA HEADER', CsaHeader });
    await expectPhantom(await load([dicomFile(mosaic, { syntax: IMPLICIT })], { strict: true }), { steps });
  });

  test("a mosaic's count is read from Siemens's block, wherever that lies", async () => {
    const blocks = { OtherCreator: 'OTHER', OtherShort: 9, SiemensCreator: 'SIEMENS MR HEADER', ImagesInMosaic: 6 };
    const volume = await load([dicomFile(mosaicOf(slicesOf({}, { axes: OBLIQUE }), blocks))]);
    await expectPhantom(volume, { steps });
    expect(volume.params).toMatchObject({ dimension: [9, 7, 6], warnings: [expect.stringContaining('mirrored')] });
  });

  test('a mosaic without its private tags is refused as that', async () => {
    expect((await failureOf(load([dicomFile(mosaicOf(slicesOf()))]))).message).toContain('private tags');
  });

  test("United Imaging's grids are phases", async () => {
    const files = [0, 1].map((phase) => {
      const slices = slicesOf(raised(300 * phase), { axes: OBLIQUE }).reverse();
      const UihTiles = slices.map(({ ImagePositionPatient }) => ({ ImagePositionPatient }));
      const own = { InstanceNumber: phase + 1, ImagePositionPatient: undefined, UihCreator: 'Image Private Header' };
      return dicomFile({ ...gridOf(slices, 3, 2), ...own, UihTiles });
    });
    const phases = await server.loadVolume4D(folderOf(data, files), { strict: true });
    await expectPhantom(phases[1], { steps, value: (real) => real + 300 });
  });
});

describe('grey that is stored as colour', () => {
  const colored = (pixelOf, more = {}) =>
    slicesOf((values) => {
      const pixels = values.map((value) => pixelOf(Math.round(value / 8)));
      const samples = more.PlanarConfiguration
        ? [0, 1, 2].flatMap((n) => pixels.map((pixel) => pixel[n]))
        : pixels.flat();
      const format = { SamplesPerPixel: 3, BitsAllocated: 8, BitsStored: 8, HighBit: 7, PixelRepresentation: 0 };
      return { ...format, PhotometricInterpretation: 'RGB', PixelData: bytesOf(samples, Uint8Array), ...more };
    });
  const grey = (shade) => [shade, shade, shade];

  test.each([
    ['RGB', colored(grey)],
    ['planes of RGB', colored(grey, { PlanarConfiguration: 1 })],
    ['YBR', colored((shade) => [shade, 128, 128], { PhotometricInterpretation: 'YBR_FULL' })],
  ])('opens from %s, as shades without a unit', async (_, slices) => {
    const volume = await load(filesOf(slices));
    await expectPhantom(volume, { value: (real) => real / 8, tolerance: 0.5 });
    expect([volume.params.units, volume.params.warnings]).toEqual([undefined, [expect.stringContaining('shades')]]);
  });

  test('opens from JPEG', async () => {
    const slices = colored(grey, { PhotometricInterpretation: 'YBR_FULL_422' });
    for (const slice of slices) slice.PixelData = { fragments: [await encodeJpeg(slice.PixelData, 3)] };
    const volume = await load(filesOf(slices, { syntax: '1.2.840.10008.1.2.4.50' }));
    await expectPhantom(volume, { value: (real) => real / 8, tolerance: 2 });
  });

  test('true colour is refused, and does not make its folder ambiguous', async () => {
    const files = filesOf(colored((shade) => [shade, shade, 0], { SeriesInstanceUID: '1.5' }));
    expect(await failureOf(load(files))).toMatchObject({
      code: 'unsupported-format',
      message: expect.stringMatching(/colour/),
    });
    await expectPhantom(await load([...files, ...filesOf(slicesOf())]));
  });
});
