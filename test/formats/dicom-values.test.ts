import { describe, expect, test } from 'vitest';
import { failureOf, startDaemon } from '../support/daemon.js';
import { enhancedOf, filesOf, IMPLICIT, slicesOf } from './support/dicom.js';
import { bytesOf, expectPhantom, folderOf } from './support/phantom.js';

const { server, data } = await startDaemon();
const write = (slices, options) => folderOf(data, filesOf(slices, options));

/** Loads, and checks that strict mode refuses exactly where there is a warning. */
async function loadWarned(folder, warning, options = {}) {
  const volume = await server.loadVolume(folder, options);
  expect(volume.params.warnings).toEqual(warning ? [expect.stringMatching(warning)] : []);
  const strictly = server.loadVolume(folder, { ...options, strict: true });
  if (warning) expect((await failureOf(strictly)).message).toMatch(warning);
  else await strictly;
  return volume;
}

const mapping = (units, more) => ({
  ...{ MeasurementUnitsCodeSequence: [{ CodeValue: units }], FirstValueMapped: 0, LastValueMapped: 4095 },
  ...more,
});
const linear = (units, RealWorldValueSlope, RealWorldValueIntercept = 0, more = {}) =>
  mapping(units, { RealWorldValueSlope, RealWorldValueIntercept, ...more });
const tableOf = (first, count, valueOf) => Array.from({ length: count }, (_, n) => valueOf(first + n));

describe('real values', () => {
  const mr = (items, more) => ({ Modality: 'MR', RealWorldValueMappingSequence: items, ...more });
  const lut = (first, count, valueOf) => ({
    ModalityLUTSequence: [
      { LUTDescriptor: [count, first & 0xffff, 16], LUTData: bytesOf(tableOf(first, count, valueOf), Uint16Array) },
    ],
  });

  test.each([
    ['a real-world mapping', mr([linear('Hz', 0.25, -500)]), (v) => v / 4 - 500, 'Hz'],
    ['a mapping beside an identity rescale', mr([linear('ms', 2)], { RescaleSlope: 1 }), (v) => 2 * v, 'ms'],
    ['a mapping that the rescale repeats, once', mr([linear('ms', 2)], { RescaleSlope: 2 }), (v) => 2 * v, 'ms'],
    ['a mapping, not the rescale', mr([linear('ms', 2)], { RescaleSlope: 7 }), (v) => 2 * v, 'ms', /rescale/],
    ['the first of two mappings', mr([linear('ms', 2), linear('s', 0.002)]), (v) => 2 * v, 'ms', /to s is not applied/],
    [
      'the rescale of a CT, not its mapping',
      { RescaleIntercept: -1024, RealWorldValueMappingSequence: [linear('mg/ml', 2)] },
      ...[(v) => v - 1024, 'HU', /to mg\/ml is not applied/],
    ],
    [
      'a real-world table',
      mr([mapping('ms', { RealWorldValueLUTData: tableOf(0, 4096, Math.sqrt) })]),
      ...[Math.sqrt, 'ms'],
    ],
    [
      'a mapping in pieces',
      mr([linear('ms', 3, -2000, { FirstValueMapped: 1001 }), linear('ms', 1, 0, { LastValueMapped: 1000 })]),
      ...[(v) => (v > 1000 ? 3 * v - 2000 : v), 'ms'],
    ],
    ['a modality table that starts below 0', lut(-100, 2100, (v) => 5000 + 7 * v), (v) => 5000 + 7 * v, 'HU'],
    [
      'a modality table, whose ends hold beyond it',
      lut(900, 500, (v) => v),
      (v) => Math.min(Math.max(v, 900), 1399),
      'HU',
    ],
    ['no mapping that lacks its slope', mr([mapping('ms')]), (v) => v, undefined, /incomplete/],
  ])('come from %s', async (_, attributes, valueOf, units, warning) => {
    const volume = await loadWarned(write(slicesOf(attributes), { syntax: IMPLICIT }), warning);
    expect(volume.params.units).toBe(units);
    expect(await volume.getVoxel([0, 0, 0])).toBeCloseTo(valueOf(840), 2);
    expect(await volume.getVoxel([8, 6, 5])).toBeCloseTo(valueOf(1759), 2);
  });

  test('the window follows a mapping', async () => {
    const folder = write(slicesOf(mr([linear('Hz', 0.5, -100)], { WindowCenter: 1000, WindowWidth: 400 })));
    expect((await server.loadVolume(folder)).params.window).toEqual([300, 500]);
  });

  test('a modality table that is too short is refused', async () => {
    const ModalityLUTSequence = [{ LUTDescriptor: [4096, 0, 16], LUTData: Buffer.alloc(100) }];
    expect((await failureOf(server.loadVolume(write(slicesOf({ ModalityLUTSequence }))))).message).toContain(
      '50 of 4096',
    );
  });

  test('float padding has no value', async () => {
    const float = (values) => ({
      ...{ BitsAllocated: 32, PixelData: undefined, FloatPixelPaddingValue: -9999 },
      FloatPixelData: bytesOf(values.with(0, -9999), Float32Array),
    });
    expect((await server.loadVolume(write(slicesOf(float)))).params.valueRange).toEqual([851, 1759]);
  });

  test('an inverse presentation is shown inverted', async () => {
    expect((await server.loadVolume(write(slicesOf({ PresentationLUTShape: 'INVERSE' })))).params.inverted).toBe(true);
  });
});

test.each([
  [/PixelPaddingValue/, { PixelPaddingValue: 1008 }],
  [/beyond the range/, { RealWorldValueMappingSequence: [linear('ms', 2, 0, { LastValueMapped: 1700 })] }],
  [/lossy/, { LossyImageCompression: '01' }],
  [/RescaleSlope of 0/, { RescaleSlope: 0 }],
  [/GantryDetectorTilt/, { GantryDetectorTilt: 15 }],
  [/QUADRUPED/, { AnatomicalOrientationType: 'QUADRUPED' }],
  [/ImagerPixelSpacing/, { PixelSpacing: undefined, ImagerPixelSpacing: [2, 1] }],
  [/MONOCHROME1/, (_, k) => (k ? {} : { PhotometricInterpretation: 'MONOCHROME1' })],
  [/differ in their units/, (_, k) => (k ? {} : { RescaleType: 'US' })],
  [/lack a position/, (_, k) => (k ? {} : { ImagePositionPatient: undefined })],
])('what is not applied is named, and refused in strict mode: %s', (warning, change) =>
  loadWarned(write(slicesOf(change)), warning),
);

describe('SUV', () => {
  // 70 kg and 140 MBq: 1 Bq/ml is an SUV of 0.0005 at the injection, and of 0.001 one half-life later.
  const drugOf = (more) => [
    { RadionuclideTotalDose: 140e6, RadionuclideHalfLife: 3600, RadiopharmaceuticalStartTime: '110000', ...more },
  ];
  const PATIENT = { Modality: 'PT', PatientWeight: 70, PatientSize: 1.75, PatientSex: 'M' };
  const pet = (attributes = {}, drug = {}) =>
    slicesOf((_, k) => ({
      ...{ ...PATIENT, Units: 'BQML', DecayCorrection: 'START' },
      ...{ SeriesDate: '20240301', SeriesTime: '120000', AcquisitionTime: '120000' },
      ...(typeof attributes === 'function' ? attributes(k) : attributes),
      RadiopharmaceuticalInformationSequence: drugOf(drug),
    }));
  const injected = (RadiopharmaceuticalStartDateTime, more) => ({
    ...{ RadiopharmaceuticalStartDateTime, RadiopharmaceuticalStartTime: undefined },
    ...more,
  });
  const enhanced = (units, top, frame = {}) => {
    const image = enhancedOf(slicesOf());
    image.SharedFunctionalGroupsSequence[0].RealWorldValueMappingSequence = [linear(units, 2)];
    for (const groups of image.PerFrameFunctionalGroupsSequence) groups.FrameContentSequence = [frame];
    return [
      { ...image, ...PATIENT, RadiopharmaceuticalInformationSequence: drugOf(injected('20240301110000')), ...top },
    ];
  };
  const LATER = { SeriesTime: '150000', AcquisitionTime: '121000' };
  const ZIRCONIUM = { RadionuclideHalfLife: 3 * 86_400 };
  // Over a frame of one half-life, the mean activity is 1 / (2 ln 2) of that at its start: as it is 1,696.4 s later.
  const LONG_FRAME = { ActualFrameDuration: 3_600_000 };

  test.each([
    ['corrected to the start of the scan', pet(), 0.001],
    ['corrected to the injection', pet({ DecayCorrection: 'ADMIN' }), 0.0005],
    ['not corrected', pet({ DecayCorrection: 'NONE', ...LONG_FRAME }), 0.002 * Math.LN2],
    ['in several beds', pet((k) => ({ AcquisitionTime: `120${k}00` })), 0.001],
    [
      "reprocessed, with GE's own time",
      pet({ ...LATER, GeCreator: 'GEMS_PETD_01', GeScanDateTime: '20240301120000' }),
      0.001,
    ],
    ["reprocessed, with Siemens's own time", pet({ ...LATER, SiemensDecayDateTime: '20240301120000' }), 0.001],
    [
      'reprocessed by GE',
      pet({ ...LATER, Manufacturer: 'GE MEDICAL SYSTEMS', FrameReferenceTime: 600_000 }),
      0.001,
      /worked back/,
    ],
    ['reprocessed by others', pet({ ...LATER, ...LONG_FRAME, FrameReferenceTime: 2_296_400 }), 0.001, /worked back/],
    [
      'across midnight',
      pet({ SeriesTime: '003000', AcquisitionTime: '003000' }, { RadiopharmaceuticalStartTime: '233000' }),
      0.001,
    ],
    ['with the date of the injection', pet({}, { RadiopharmaceuticalStartDateTime: '20240301100000' }), 0.002],
    ['with a date that was shifted', pet({}, injected('19600301110000')), 0.001, /date of the injection/],
    ['injected in UTC', pet({ TimezoneOffsetFromUTC: '-0500' }, injected('20240301160000+0000')), 0.001],
    ['injected in UTC, and by the clock', pet({}, { RadiopharmaceuticalStartDateTime: '20240301053000+0000' }), 0.001],
    ['injected in a zone that the scan does not name', pet({}, injected('20240301110000+0100')), 0.001, /UTC offset/],
    ['three days after the injection', pet({}, injected('20240227120000', ZIRCONIUM)), 0.001],
    [
      'started before the injection',
      pet({}, { RadiopharmaceuticalStartTime: '123000' }),
      0.0005 / Math.SQRT2,
      /before the injection/,
    ],
    ['with grams for kilograms', pet({ PatientWeight: 70_000 }), 0.001, /grams/],
    ['with MBq for Bq', pet({}, { RadionuclideTotalDose: 140 }), 0.001, /MBq/],
    [
      'whose private date escaped the shifting of the others',
      pet(
        { AcquisitionDate: '20240301', SiemensDecayDateTime: '20240302120000' },
        injected('20240227120000', ZIRCONIUM),
      ),
      0.001,
    ],
    ['that is SUV already', pet({ Units: 'GML' }), 1],
    ['by lean mass', pet({ Units: 'GML', SUVType: 'LBM' }), 70 / 57.8],
    ['by lean mass, with 128', pet({ Units: 'GML', SUVType: 'LBMJAMES128' }), 70 / 56.52],
    ['by the lean mass of a woman', pet({ Units: 'GML', SUVType: 'LBMJANMA', PatientSex: 'F' }), 70 / 45.197],
    ['by the ideal weight of neither sex', pet({ Units: 'GML', SUVType: 'IBW', PatientSex: 'O' }), 70 / 69.405],
    ['by surface', pet({ Units: 'CM2ML' }), 70_000 / 18_481.4],
    ["in counts, with Philips's SUV factor", pet({ Units: 'CNTS', PhilipsSuvFactor: 0.004 }), 0.004],
    [
      "in counts, with Philips's activity factor",
      pet({ Units: 'CNTS', PhilipsSuvFactor: 0, PhilipsActivityFactor: 3 }),
      0.003,
    ],
    ['enhanced', enhanced('Bq/ml', { DecayCorrected: 'YES', DecayCorrectionDateTime: '20240301120000' }), 0.002],
    [
      'enhanced, not corrected',
      enhanced('Bq/ml', { DecayCorrected: 'NO' }, { FrameReferenceDateTime: '20240301123000' }),
      0.002 * Math.SQRT2,
    ],
    ['enhanced, as SUV', enhanced('g/ml{SUVbw}'), 2],
  ])('of PET %s', async (_, slices, factor, warning) => {
    const folder = write(slices);
    if (slices.length > 1) await expectPhantom(await server.loadVolume(folder, { strict: true }));
    const volume = await loadWarned(folder, warning, { suv: true });
    expect(volume.params.units).toBe('g/ml');
    await expectPhantom(volume, { value: (real) => real * factor, tolerance: factor / 10 });
  });

  test.each([
    [pet({ PatientWeight: undefined }), 'PatientWeight'],
    [pet({ PatientWeight: 0 }), 'PatientWeight'],
    [pet({ Units: 'CNTS' }), 'Units'],
    [pet({ Units: 'PROPCNTS' }), 'Units'],
    [pet({ Units: 'GML', SUVType: 'IBW', PatientSex: 'X' }), 'PatientSex'],
    [pet({ Units: 'GML', SUVType: 'IBW', PatientSize: 0 }), 'PatientSize'],
    [pet({}, { RadionuclideTotalDose: -1 }), 'RadionuclideTotalDose'],
    [pet({}, { RadionuclideHalfLife: undefined }), 'RadionuclideHalfLife'],
    [pet({}, { RadiopharmaceuticalStartTime: undefined }), 'RadiopharmaceuticalStartTime'],
    [pet({}, { RadiopharmaceuticalStartTime: '141000' }), 'injection time'],
    [pet({}, ZIRCONIUM), 'half-life'],
    [pet({}, injected('19600301110000', ZIRCONIUM)), 'half-life'],
    [pet({ ...LATER, FrameReferenceTime: 0 }), 'ActualFrameDuration'],
    [pet({ DecayCorrection: 'NONE' }), 'ActualFrameDuration'],
    [slicesOf(), 'not PET'],
  ])('is refused where the tags do not allow it (%#)', async (slices, cause) => {
    expect((await failureOf(server.loadVolume(write(slices), { suv: true }))).message).toContain(cause);
  });
});
