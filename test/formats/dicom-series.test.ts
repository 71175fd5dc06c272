import { describe, expect, test } from 'vitest';
import { failureOf, startDaemon } from '../support/daemon.js';
import { COMMON, dicomFile, enhancedOf, filesOf, raised, slicesOf } from './support/dicom.js';
import { bytesOf, expectPhantom, folderOf, OBLIQUE, SAGITTAL, stepsOf } from './support/phantom.js';

const { server, data } = await startDaemon();
const write = (slices) => folderOf(data, filesOf(slices));
const load = (slices, options) => server.loadVolume(write(slices), options);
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
    ['image type', { ComplexImageComponent: 'PHASE' }, {}],
    ['units', { RescaleType: 'MGML' }, {}],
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

  const range = (from, count) => Array.from({ length: count }, (_, n) => from + n);
  const PASSES = {
    'acquisition number': (pass) => ({ AcquisitionNumber: pass }),
    time: (pass) => ({ AcquisitionTime: `12000${pass}` }),
    kernel: (pass) => ({ ConvolutionKernel: `B${pass}0f` }),
    'instance numbers alone': (pass, k) => ({ InstanceNumber: 100 * pass + k }),
  };
  describe.each(Object.keys(PASSES))('passes that show by their %s', (by) => {
    const passOf = (pass, at) =>
      slicesOf((values, k) => raised(500 * pass, { InstanceNumber: undefined, ...PASSES[by](pass, k) })(values), {
        at,
      });

    test.each([
      ['overlap at their ends, between each other', range(9.4, 8)],
      ['overlap at their ends, half a slice apart', range(8.5, 8)],
      ['overlap at their ends, on one grid', range(9, 8)],
      ['lie one inside the other', range(2, 4)],
      ['differ by a few slices', range(0, 10)],
    ])('are two volumes where they %s', async (_, at) => {
      const folder = write([...passOf(0, range(0, 12)), ...passOf(1, at)]);
      expect((await failureOf(server.loadVolume(folder))).code).toBe('ambiguous-series');
      const [long, short] = await Promise.all(
        ['1.2.3.4#1', '1.2.3.4#2'].map((seriesUid) => server.loadVolume(folder, { seriesUid, strict: true })),
      );
      expect([long.params.dimension[2], short.params.dimension[2]]).toEqual([12, at.length]);
      await expectPhantom(long);
      expect(await short.getVoxel([0, 0, 0])).toBe(Math.round(840 + 111 * at[0] + 500));
    });

    test('are one volume where one continues the other', async () => {
      const volume = await load([...passOf(0, range(0, 6)), ...passOf(1, range(6, 6))], { strict: true });
      expect(volume.params.dimension[2]).toBe(12);
    });
  });

  test('the last sweep of a dynamic series, if broken off, can be chosen and is not asked about', async () => {
    const sweeps = [6, 6, 6, 3].flatMap((count, n) => slicesOf({ AcquisitionNumber: n }, { at: range(0, count) }));
    const folder = write(sweeps);
    const phases = await server.loadVolume4D(folder);
    expect([phases.length, phases[0].params.warnings.join()]).toEqual([3, expect.stringContaining('1.2.3.4#2')]);
    expect((await server.loadVolume(folder, { seriesUid: '1.2.3.4#2' })).params.dimension[2]).toBe(3);
  });

  test.each([
    ['series UID', () => ({})],
    ['study UID too', (k) => ({ StudyInstanceUID: `1.7.${k}` })],
    ['series number and description too', (k) => ({ SeriesNumber: k, SeriesDescription: `sax_b${k}` })],
  ])('slices that each have their own %s are joined, with a warning', async (_, more) => {
    const folder = write(slicesOf((_, k) => ({ SeriesInstanceUID: `1.9.${k}`, ...more(k) })));
    const volume = await server.loadVolume(folder);
    await expectPhantom(volume);
    expect(volume.params.warnings).toEqual([expect.stringContaining('6 series are joined')]);
    expect((await failureOf(server.loadVolume(folder, { strict: true }))).code).toBe('invalid-data');
  });

  test('slices of different scans or patients are not joined', async () => {
    const scattered = (n, more) =>
      slicesOf((values, k) => raised(500 * n, { SeriesInstanceUID: `1.${n}.${k}`, ...more })(values));
    const folder = write([...scattered(0), ...scattered(1, { SeriesNumber: 7 }), ...scattered(2, { PatientID: 'B' })]);
    expect((await server.scan(folder)).map(({ seriesUid, phases }) => [seriesUid, phases]).sort()).toEqual(
      [0, 1, 2].map((n) => [`1.${n}.0`, 1]),
    );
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
    'b-value': (phase) => ({ Modality: 'MR', DiffusionBValue: 400 * phase }),
    'cardiac percentage': (phase) => ({ CardiacPercent: 30 * phase }),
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

  const jumbled = (phase, k) => ({ InstanceNumber: 1 + ((7 * (3 * k + phase) ** 3 + k) % 97) });
  const rotated = (phase, k) => ({ AcquisitionTime: `1200${k}${(phase + k) % 3}` });
  const stray = (phase, k) => ({ AcquisitionNumber: phase === 2 && k % 2 ? 4 : 7 });
  test.each([
    ['b-value', jumbled, ['b = 0 s/mm²', 'b = 400 s/mm²', 'b = 800 s/mm²']],
    ['b-value', stray, ['b = 0 s/mm²', 'b = 400 s/mm²', 'b = 800 s/mm²']],
    ['cardiac percentage', rotated, ['0%', '30%', '60%']],
    ['trigger times that differ by slice', jumbled, ['0 ms', '303 ms', '606 ms']],
    ['instance numbers, slice by slice', stray, [undefined, undefined, undefined]],
    ['temporal position', (phase, k) => ({ AcquisitionTime: `120${phase}0${k}` }), ['0 s', '60 s', '120 s']],
  ])('follow the %s, which divides all positions alike, and are labelled (%#)', async (tag, noise, labels) => {
    const folder = write(phasesBy((phase, k) => ({ ...TAGS[tag](phase, k), ...noise(phase, k) })));
    await expectPhases(folder);
    const phases = await server.loadVolume4D(folder, { strict: true });
    expect(phases.map(({ params }) => params.phaseLabel)).toEqual(labels);
    expect((await server.scan(folder))[0].phaseLabels).toEqual(labels[0] && labels);
  });

  test('follow gradients, and times of inversion', async () => {
    const gradients = [[0, 0, 1], [0, 1, 0], [1, 0, 0]]; // prettier-ignore
    const diffusion = (phase) => ({ DiffusionBValue: 900, DiffusionGradientOrientation: gradients[phase] });
    await expectPhases(write(phasesBy((phase, k) => ({ Modality: 'MR', ...diffusion(phase), ...jumbled(phase, k) }))));
    await expectPhases(
      write(phasesBy((phase, k) => ({ Modality: 'MR', InversionTime: 90 * phase, ...jumbled(phase, k) }))),
    );
  });

  test('keep the order of the scan where a b-value comes twice', () =>
    expectPhases(
      write(
        phasesBy((phase, k) => ({
          Modality: 'MR',
          DiffusionBValue: phase % 2 ? 900 : 0,
          InstanceNumber: 6 * phase + k,
        })),
      ),
    ));

  test('follow the dimension indices of frames that are stored in no order', () => {
    const slices = phasesBy((phase, k) => ({ DimensionIndexValues: [1, k + 1, phase + 1], ...jumbled(phase, k) }));
    return expectPhases(write([enhancedOf(slices.toSorted((a, b) => a.InstanceNumber - b.InstanceNumber))]));
  });

  test('follow times across midnight that have no date', () =>
    expectPhases(write(phasesBy((phase, k) => ({ AcquisitionTime: `${['2358', '2359', '0000'][phase]}0${k}` })))));

  test('are joined from a cine with a series for each slice', () =>
    expectPhases(
      write(
        phasesBy((phase, k) => ({
          SeriesInstanceUID: `1.9.${k}`,
          SeriesNumber: k,
          TriggerTime: phase * (300 + 9 * k),
        })),
      ),
    ));

  test.each([
    ['no tag divides all positions alike', jumbled],
    ['divide the images differently', (phase, k) => ({ ...rotated(phase, k), InstanceNumber: 6 * phase + k })],
    [
      'the b-value changes',
      (phase, k) => ({ Modality: 'MR', AcquisitionNumber: phase, DiffusionBValue: k === 2 ? 5 : phase }),
    ],
  ])('get a warning, or are refused in strict mode, where %s', async (cause, tag) => {
    const folder = write(phasesBy(tag));
    expect((await server.loadVolume4D(folder))[0].params.warnings).toEqual([expect.stringContaining(cause)]);
    expect((await failureOf(server.loadVolume4D(folder, { strict: true }))).message).toContain(cause);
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
