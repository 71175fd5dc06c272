import { quote, truncated, unsupported } from '../faults.js';
import { descriptionOf, geometryOf } from '../placement.js';
import { bytesPerSample, type SampleType } from '../samples.js';
import { notApplied, shapeOf, type Grid } from './grid.js';
import { readNrrdHeader } from './nrrd-header.js';
import { nrrdPlacement, vectorsOf } from './nrrd-space.js';
import { encodingWarnings, expandPattern, plainText, type Fields } from './text-header.js';

const TYPES: [RegExp, SampleType][] = [
  [/^(signed char|int8(_t)?)$/, 'int8'],
  [/^(uchar|unsigned char|uint8(_t)?)$/, 'uint8'],
  [/^((signed )?short( int)?|int16(_t)?)$/, 'int16'],
  [/^(ushort|unsigned short( int)?|uint16(_t)?)$/, 'uint16'],
  [/^((signed )?int|int32(_t)?)$/, 'int32'],
  [/^(uint|unsigned int|uint32(_t)?)$/, 'uint32'],
  [/^(longlong|(signed )?long long( int)?|int64(_t)?)$/, 'int64'],
  [/^(ulonglong|unsigned long long( int)?|uint64(_t)?)$/, 'uint64'],
  [/^float$/, 'float32'],
  [/^double$/, 'float64'],
];

const ENCODINGS: [RegExp, Grid['encoding']][] = [
  [/^raw$/, 'raw'],
  [/^(gz|gzip)$/, 'compressed'],
  [/^(txt|text|ascii)$/, 'text'],
];

const SPATIAL_KINDS = /^(domain|space|none|\?\?\?)$/;
const CHANNELS = new Map([
  ['rgb-color', 3],
  ['3-color', 3],
  ['rgba-color', 4],
]);

export function isNrrd(head: Buffer): boolean {
  return /^\s*NRRD00/i.test(plainText(head).text.toString('latin1', 0, 64));
}

function choose<Value>(name: string, fields: Fields, field: string, table: [RegExp, Value][]): Value {
  const text = fields.required(field);
  const value = table.find(([pattern]) => pattern.test(text.toLowerCase().replaceAll(/\s+/g, ' ')))?.[1];
  if (!value) throw unsupported(name, `its ${field} ${quote(text)} is not supported`);
  return value;
}

const kindsOf = (fields: Fields): string[] => fields.text('kinds')?.toLowerCase().split(/\s+/) ?? [];

/** `axes` are those that are taken to run through space. */
function unappliedFields(fields: Fields, axes: number[]): string[] {
  const kind = axes.map((axis) => kindsOf(fields)[axis] ?? 'none').find((own) => !SPATIAL_KINDS.test(own));
  // They give the range that the values had before they were quantised.
  const ranges = ['old min', 'old max'].filter((field) => !/^(nan)?$/i.test(fields.text(field) ?? ''));
  return [
    ...(kind ? [`An axis of the kind ${quote(kind)} is shown as one of space.`] : []),
    ...ranges.map((field) => notApplied(quote(field), 'values')),
  ];
}

function timingOf(fields: Fields, timeAxis: number): Grid['timing'] {
  const wordOf = (field: string): string | undefined => fields.text(field)?.match(/"[^"]*"|\S+/g)?.[timeAxis];
  const unit = wordOf('units')?.replaceAll('"', '');
  return unit ? { first: Number(wordOf('axis mins')) || 0, step: Number(wordOf('spacings')), unit } : undefined;
}

/** Which of four axes counts the phases. */
function timeAxisOf(name: string, fields: Fields, sizes: number[]): number {
  const kinds = kindsOf(fields);
  const flat = vectorsOf(fields, 'space directions', 4)?.findIndex((step) => !step?.some((mm) => mm !== 0)) ?? -1;
  const named = kinds.findIndex((kind) => !SPATIAL_KINDS.test(kind));
  const axis = [flat, named, 3].find((candidate) => candidate >= 0)!;
  if (sizes[axis]! > 1 && !/^(list|time|domain|none|\?\?\?)$/.test(kinds[axis] ?? 'none')) {
    throw unsupported(name, `its voxels are of the kind ${quote(kinds[axis]!)}, not grey values`);
  }
  if (axis !== 0 && axis !== 3) throw unsupported(name, 'its time axis is neither the first nor the last');
  return axis;
}

export function parseNrrd(name: string, head: Buffer): Grid {
  const { fields, pairs, listed, end, doubts } = readNrrdHeader(name, head);
  const dataFile = fields.text('data file');
  if (!dataFile && !end) throw truncated(name, 'it has no data, and names no data file');
  const rank = fields.integer('dimension', 1, 16) ?? Number(fields.required('dimension'));
  const sizes = fields.numbers('sizes', rank) ?? [Number(fields.required('sizes'))];
  if (rank !== 3 && rank !== 4) throw unsupported(name, `it has ${rank} dimensions`);
  const type = choose(name, fields, 'type', TYPES);
  const encoding = choose(name, fields, 'encoding', ENCODINGS);
  const isRgb =
    rank === 4 && type === 'uint8' && encoding !== 'text' && CHANNELS.get(kindsOf(fields)[0] ?? '') === sizes[0];
  const timeAxis = isRgb ? 0 : rank === 4 ? timeAxisOf(name, fields, sizes) : 3;
  const axes = timeAxis === 0 ? [1, 2, 3] : [0, 1, 2];
  const { dimension, phases } = shapeOf(
    name,
    (isRgb ? axes : [...axes, timeAxis]).map((axis) => sizes[axis] ?? 1),
  );
  const endian = bytesPerSample(type) > 1 && encoding !== 'text' ? fields.required('endian').toLowerCase() : 'little';
  if (endian !== 'little' && endian !== 'big') throw fields.fault('endian', 'little or big');
  doubts.push(...unappliedFields(fields, axes));
  const modality = pairs.get('modality')?.trim() ?? '';
  return {
    format: 'nrrd',
    header: {
      ...geometryOf(name, dimension, nrrdPlacement(fields, rank, axes, doubts)),
      modality: /^[A-Z]{2}$/.test(modality) ? modality : 'OT',
      ...descriptionOf(name, fields.text('content') || undefined),
      warnings: [...doubts, ...encodingWarnings(head, end)],
      units: fields.text('sample units')?.replaceAll('"', '') || undefined,
    },
    doubts,
    notes: [...pairs],
    phases,
    timing: timingOf(fields, timeAxis),
    incidental: isRgb || undefined,
    interleaved: timeAxis === 0 && !isRgb,
    samples: { type, bigEndian: endian === 'big', slope: 1, intercept: 0, channels: isRgb ? sizes[0] : undefined },
    encoding,
    dataFiles: !dataFile ? 'attached' : listed.length > 0 ? listed : (expandPattern(name, dataFile) ?? [dataFile]),
    start: dataFile ? 0 : end!,
    lineSkip: fields.integer('line skip', 0) ?? 0,
    byteSkip: fields.integer('byte skip', -1) ?? 0,
  };
}
