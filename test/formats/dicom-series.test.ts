import { describe, expect, test } from 'vitest';
import { failureOf, startDaemon } from '../support/daemon.js';
import { COMMON, dicomFile, enhancedOf, filesOf, slicesOf } from './support/dicom.js';
import { bytesOf, expectPhantom, folderOf, OBLIQUE, SAGITTAL, stepsOf } from './support/phantom.js';

const { server, data } = await startDaemon();
const write = (slices) => folderOf(data, filesOf(slices));
const load = (slices, options) => server.loadVolume(write(slices), options);
const raised =
  (more, attributes = {}) =>
  (values) => ({ PixelData: bytesOf(values.map((v) => v + more)), ...attributes });
const tilted = [[1, 0, 0], [0, 1.6, -1.2], [0, 0, 3]]; // prettier-ignore
const TILTED = { axes: [[1, 0, 0], [0, 0.8, -0.6]], steps: tilted }; // prettier-ignore

describe('geometry', () => {
  test.each([
    ['sagittal', { axes: SAGITTAL }],
    ['oblique', { axes: OBLIQUE }],
    ['tilted', TILTED],
    ['out of order', { at: [4, 0, 5, 2, 1, 3] }],
  ])('%s slices lie where the patient did, without resampling', async (_, options) => {
    const volume = await load(slicesOf({ SliceThickness: 5 }, options), { strict: true });
    expect(volume.params).toMatchObject({ dimension: [9, 7, 6], warnings: [], modality: 'CT', units: 'HU' });
    await expectPhantom(volume, { steps: options.steps ?? stepsOf(options.axes) });
  });

  test('positions rounded to hundredths are still even', async () => {
    const slices = slicesOf((_, k) => ({ ImagePositionPatient: [0, 0, (k * 0.625).toFixed(2)] }), {
      at: Array(40).fill(0),
    });
    expect((await load(slices)).params).toMatchObject({ dimension: [9, 7, 40], warnings: [] });
  });

  test.each([
    ['a missing slice', { at: [0, 1, 3, 4, 5] }, 6],
    ['gaps that change', { at: [0, 0.5, 1, 2.4, 3.8, 5.2] }, 12],
    ['gaps that change under a tilt', { ...TILTED, at: [0, 0.5, 1, 1.5, 3.5, 5] }, 11],
    ['a slice out of line', { at: [0, 1, 2, [1.5, -0.5, 3], 4, 5] }, 6],
  ])('%s is resampled by position with a warning, or refused in strict mode', async (_, options, count) => {
    const folder = write(slicesOf({}, options));
    const volume = await server.loadVolume(folder);
    await expectPhantom(volume, { steps: options.steps });
    expect(volume.params).toMatchObject({
      dimension: [9, 7, count],
      warnings: [expect.stringMatching(/interpolated|resampled/)],
    });
    expect(await failureOf(server.loadVolume(folder, { strict: true }))).toMatchObject({
      code: 'invalid-data',
      message: expect.stringMatching(/strict/),
    });
  });

  test('slices with no position are stacked in order, with a warning', async () => {
    const slices = slicesOf({ ImagePositionPatient: undefined, ImageOrientationPatient: undefined, SliceThickness: 3 });
    const volume = await load(slices.reverse());
    expect(volume.params).toMatchObject({ spacing: [1, 2, 3], warnings: [expect.stringContaining('mirrored')] });
    expect(await volume.getVoxel([0, 0, 0])).toBe(840);
  });

  test('files that claim more frames than the limit are refused', async () => {
    expect((await failureOf(load(slicesOf({ NumberOfFrames: 70_000 })))).code).toBe('limit-exceeded');
  });

  test('a single slice is refused as no volume', async () => {
    expect(await failureOf(load(slicesOf().slice(0, 1)))).toMatchObject({
      code: 'unsupported-format',
      message: expect.stringMatching(/single slice/),
    });
  });
});

describe('what else lies in a series', () => {
  test.each([
    ['a localizer', () => slicesOf({ ImageType: 'ORIGINAL\\PRIMARY\\LOCALIZER' }, { axes: SAGITTAL, at: [0, 1] })],
    ['an unmarked picture in another plane', () => slicesOf({}, { axes: SAGITTAL, at: [0] })],
    ['a slice sent again', () => slicesOf({ InstanceNumber: 99 }, { at: [2] })],
    ['the whole series sent again', () => slicesOf()],
    ['a key image', () => slicesOf(raised(700, { ImageType: 'DERIVED\\SECONDARY', InstanceNumber: 0 }), { at: [3] })],
  ])('%s is left out, with a warning', async (_, extra) => {
    const volume = await load([...extra(), ...slicesOf()]);
    expect(volume.params).toMatchObject({ dimension: [9, 7, 6], warnings: [expect.stringContaining('left out')] });
    await expectPhantom(volume);
  });

  test('reports, screen shots, a scout series and litter do not make a folder ambiguous', async () => {
    const report = { SOPClassUID: '1.2.840.10008.5.1.4.1.1.88.67', SeriesInstanceUID: '1.5', Modality: 'SR' };
    const screen = { ...COMMON, SeriesInstanceUID: '1.6', SamplesPerPixel: 3, PixelData: Buffer.alloc(378) };
    const scout = slicesOf({ SeriesInstanceUID: '1.7', ImageType: 'ORIGINAL\\PRIMARY\\LOCALIZER' }, { at: [0, 2, 4] });
    const files = [...filesOf([report, screen, ...scout, ...slicesOf()]), 'Read me', '', Buffer.alloc(500)];
    const volume = await server.loadVolume(folderOf(data, files));
    expect(volume.params).toMatchObject({ seriesUid: '1.2.3.4', warnings: [] });
  });

  test('images that an anonymiser gave one UID are all kept', async () => {
    await expectPhantom(await load(slicesOf({ SOPInstanceUID: '1.1', InstanceNumber: 1 })));
  });

  test('a DICOMDIR opens the disc that it lies on', async () => {
    const images = Object.fromEntries(filesOf(slicesOf()).map((file, n) => [`dicom/st1/se1/im${n}`, file]));
    const folder = folderOf(data, { DICOMDIR: dicomFile({ SOPClassUID: '1.2.840.10008.1.3.10' }), ...images });
    await expectPhantom(await server.loadDicomDirectory(`${folder}/DICOMDIR`));
  });

  test.each([140, 300, -20])('a file cut at byte %d is named', async (end) => {
    const files = filesOf(slicesOf());
    const failure = await failureOf(server.loadVolume(folderOf(data, files.with(5, files[5].subarray(0, end)))));
    expect(failure).toMatchObject({ code: 'invalid-data', message: expect.stringMatching(/IM5" is truncated/) });
    expect(failure.message).not.toContain(data);
  });

  test('an empty .dcm or a broken file of another format is remarked on, and the series loads', async () => {
    const files = { ...filesOf(slicesOf()), 'last.dcm': '', 'old.nrrd': 'NRRD0004\ntype' };
    const { warnings } = (await server.loadVolume(folderOf(data, files))).params;
    expect(warnings).toEqual([expect.stringContaining('last.dcm'), expect.stringContaining('old.nrrd')]);
  });

  test('pixel data may be padded, but not hold a larger picture than stated', async () => {
    await expectPhantom(await load(slicesOf((values) => ({ PixelData: bytesOf([...values, 0, 0]) }))));
    expect((await failureOf(load(slicesOf({ Columns: 8 })))).message).toContain('Rows and Columns');
  });

  test.each([300, -20])('a whole copy makes up for one cut at byte %d', async (end) => {
    const files = filesOf(slicesOf());
    await expectPhantom(await server.loadVolume(folderOf(data, [files[2].subarray(0, end), ...files])));
  });
});

describe('several volumes', () => {
  test('scan lists studies and series, and loading needs a choice', async () => {
    const other = {
      SeriesInstanceUID: '1.2.3.5',
      SeriesNumber: 2,
      StudyDate: '20240229',
      PatientName: 'Phantom^Second',
    };
    const folder = write([...slicesOf(), ...slicesOf(raised(500, other))]);
    const listed = await server.scan(folder);
    expect(listed.find(({ seriesUid }) => seriesUid === '1.2.3.5')).toMatchObject({
      ...{ studyUid: '1.2.3', studyDate: '2024-02-29', patientName: 'Phantom^Second' },
      ...{ seriesNumber: 2, dimension: [9, 7, 6], phases: 1, format: 'dicom' },
    });
    expect(await failureOf(server.loadVolume(folder))).toMatchObject({
      code: 'ambiguous-series',
      details: { series: listed },
    });
    await expectPhantom(await server.loadVolume(folder, { seriesUid: '1.2.3.5' }), { value: (real) => real + 500 });
    expect((await failureOf(server.loadVolume(folder, { seriesUid: '9' }))).code).toBe('not-found');
  });

  test('a damaged series does not keep its neighbour from loading', async () => {
    const broken = filesOf(slicesOf({ SeriesInstanceUID: '1.9' })).map((file) => file.subarray(0, -2));
    await expectPhantom(
      await server.loadVolume(folderOf(data, [...broken, ...filesOf(slicesOf())]), { seriesUid: '1.2.3.4' }),
    );
  });

  test.each([
    ['echo time', { EchoTime: 80 }, {}],
    ['image type', { ImageType: 'ORIGINAL\\PRIMARY\\P' }, {}],
    ['orientation', {}, { axes: SAGITTAL }],
    ['acquisition', { AcquisitionNumber: 2 }, { at: [0.2, 1.2, 2.2, 3.2, 4.2, 5.2] }],
    ['study', { StudyInstanceUID: '1.8' }, {}],
    ['matrix size', { PixelSpacing: [4, 2] }, {}],
  ])('parts of a series that differ in %s are never mixed', async (trait, attributes, options) => {
    const folder = write([...slicesOf(), ...slicesOf(raised(500, attributes), options)]);
    const failure = await failureOf(server.loadVolume(folder, { seriesUid: '1.2.3.4' }));
    expect([failure.code, failure.message]).toEqual(['ambiguous-series', expect.stringContaining(trait)]);
    await expectPhantom(await server.loadVolume(folder, { seriesUid: '1.2.3.4#1' }));
  });

  test('interleaved passes that make one even grid are one volume', async () => {
    await expectPhantom(
      await load(
        slicesOf((_, k) => ({ AcquisitionNumber: k % 2 })),
        { strict: true },
      ),
    );
  });
});

describe('phases', () => {
  const phasesBy = (tag) =>
    [2, 0, 1].flatMap((phase) =>
      slicesOf((values, k) => raised(300 * phase, { InstanceNumber: undefined, ...tag(phase, k) })(values)),
    );
  const expectPhases = async (folder) => {
    const phases = await server.loadVolume4D(folder);
    expect(phases.map(({ params }) => params.dimension)).toEqual(Array(3).fill([9, 7, 6]));
    for (const [phase, volume] of phases.entries())
      await expectPhantom(volume, { value: (real) => real + 300 * phase });
  };
  const TAGS = {
    'temporal position': (phase) => ({ TemporalPositionIdentifier: phase + 1 }),
    'acquisition number': (phase) => ({ AcquisitionNumber: phase + 9 }),
    'trigger times that differ by slice': (phase, k) => ({ TriggerTime: phase * (300 + k) }),
    'instance numbers, phase by phase': (phase, k) => ({ InstanceNumber: 1 + 6 * phase + k }),
    'instance numbers, slice by slice': (phase, k) => ({ InstanceNumber: 1 + phase + 3 * k }),
  };

  test.each(Object.keys(TAGS))('are ordered by %s', (tag) => expectPhases(write(phasesBy(TAGS[tag]))));

  test.each(Object.keys(TAGS))('stay apart by %s where a slice is missing', (tag) =>
    expectPhases(write(phasesBy(TAGS[tag]).toSpliced(9, 1))),
  );

  test.each(Object.keys(TAGS))('stay apart by %s where a slice was sent again', (tag) => {
    const slices = phasesBy(TAGS[tag]);
    return expectPhases(write([...slices, { ...slices[9], SOPInstanceUID: '1.99' }]));
  });

  test('follow acquisitions, whatever their trigger times', () =>
    expectPhases(write(phasesBy((phase) => ({ AcquisitionNumber: phase, TriggerTime: [122, 118, 120][phase] })))));

  test('stay apart where their positions differ by a hair', async () => {
    const slices = [0, 1, 2].flatMap((phase) =>
      slicesOf(raised(300 * phase, { AcquisitionNumber: phase }), {
        at: [0, 1, 2, 3, 4, 5].map((k) => k + phase / 60),
      }),
    );
    const phases = await server.loadVolume4D(write(slices));
    expect(phases.map(({ params }) => params.dimension[2])).toEqual([6, 6, 6]);
    await expectPhantom(phases[2], { value: (real) => real + 600, tolerance: 2 });
  });

  test('are found in one enhanced image', () => expectPhases(write([enhancedOf(phasesBy(TAGS['temporal position']))])));

  test('are cut to the extent that they share', async () => {
    const phases = await server.loadVolume4D(write(phasesBy(TAGS['temporal position']).slice(0, -1)));
    expect(phases.map(({ params }) => params.dimension[2])).toEqual([5, 5, 5]);
    expect(phases[0].params.warnings.join()).toContain('extent');
  });

  test('leave out one that was broken off', async () => {
    const phases = await server.loadVolume4D(write(phasesBy(TAGS['temporal position']).slice(2)));
    expect(phases.map(({ params }) => params.dimension[2])).toEqual([6, 6]);
    expect(phases[0].params.warnings.join()).toContain('no whole phase');
  });

  test('are refused where a slice is missing and nothing says from which', async () => {
    const slices = phasesBy((phase, k) => ({ AcquisitionTime: `12${phase}${k}00` })).toSpliced(9, 1);
    expect((await failureOf(load(slices))).message).toContain('which time point');
  });

  test('loadVolume gives the first and says so, or the one asked for', async () => {
    const folder = write(phasesBy(TAGS['temporal position']));
    expect((await server.loadVolume(folder)).params.warnings).toEqual([expect.stringContaining('first of 3 phases')]);
    await expectPhantom(await server.loadVolume(folder, { phase: 2 }), { value: (real) => real + 600 });
    expect((await failureOf(server.loadVolume(folder, { phase: 3 }))).code).toBe('invalid-argument');
    expect(await server.finishJobLoadVolume4D(await server.startJobLoadVolume4D(folder))).toHaveLength(3);
  });
});

describe('SUV', () => {
  // 70 kg and 140 MBq: 1 Bq/ml is an SUV of 0.0005 at the injection, and of 0.001 one half-life later.
  const pet = (attributes = {}, drug = {}) =>
    slicesOf({
      ...{ Modality: 'PT', Units: 'BQML', DecayCorrection: 'START', PatientWeight: 70 },
      ...{ SeriesDate: '20240301', SeriesTime: '120000', AcquisitionTime: '120000', ...attributes },
      RadiopharmaceuticalInformationSequence: [
        { RadionuclideTotalDose: 140e6, RadionuclideHalfLife: 3600, RadiopharmaceuticalStartTime: '110000', ...drug },
      ],
    });

  test.each([
    ['corrected to the start of the scan', pet(), 0.001],
    ['corrected to the injection', pet({ DecayCorrection: 'ADMIN' }), 0.0005],
    ['reconstructed later', pet({ SeriesTime: '150000' }), 0.001],
    [
      'across midnight',
      pet({ SeriesTime: '003000', AcquisitionTime: '003000' }, { RadiopharmaceuticalStartTime: '233000' }),
      0.001,
    ],
    ['with the date of the injection', pet({}, { RadiopharmaceuticalStartDateTime: '20240301100000' }), 0.002],
    ['that is SUV already', pet({ Units: 'GML' }), 1],
  ])('of PET %s', async (_, slices, factor) => {
    const folder = write(slices);
    await expectPhantom(await server.loadVolume(folder));
    const volume = await server.loadVolume(folder, { suv: true });
    expect(volume.params.units).toBe('g/ml');
    await expectPhantom(volume, { value: (real) => real * factor, tolerance: factor / 10 });
  });

  test.each([
    [pet({ PatientWeight: undefined }), 'PatientWeight'],
    [pet({ Units: 'CNTS' }), 'Units'],
    [pet({}, { RadiopharmaceuticalStartTime: '121000' }), 'injection time'],
    [slicesOf(), 'not PET'],
  ])('is refused where the tags do not allow it (%#)', async (slices, cause) => {
    expect((await failureOf(load(slices, { suv: true }))).message).toContain(cause);
  });
});
