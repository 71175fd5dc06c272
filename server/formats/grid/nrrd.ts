import { damaged, quote, truncated, unsupported } from '../faults.js';
import { descriptionOf, geometryOf } from '../placement.js';
import { bytesPerSample, type SampleType } from '../samples.js';
import { shapeOf, type Grid } from './grid.js';
import { nrrdPlacement, vectorsOf } from './nrrd-space.js';
import { encodingWarnings, expandPattern, Fields, linesOf, plainText } from './text-header.js';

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

const FIELD_NAMES = new Set(
  (
    'dimension type blocksize encoding endian content min max oldmin oldmax datafile lineskip byteskip number ' +
    'sampleunits sizes spacings thicknesses axismins axismaxs centers centerings labels units kinds space ' +
    'spacedimension spaceunits spaceorigin spacedirections measurementframe'
  ).split(' '),
);

export function isNrrd(head: Buffer): boolean {
  return /^\s*NRRD00/i.test(plainText(head).text.toString('latin1', 0, 64));
}

interface NrrdHeader {
  fields: Fields;
  /** The free `key:=value` pairs. */
  pairs: Map<string, string>;
  listed: string[];
  /** Where attached data starts. */
  end?: number;
}

function readFields(name: string, head: Buffer): NrrdHeader {
  const header: NrrdHeader = { fields: new Fields(name), pairs: new Map(), listed: [] };
  let started = false;
  for (const { line, end } of linesOf(name, head)) {
    const dataFile = header.fields.text('data file');
    if (!started) started = line !== '';
    else if (line === '') return { ...header, end };
    else if (dataFile && /^LIST(\s+\d+)?$/.test(dataFile)) header.listed.push(line);
    else if (!line.startsWith('#')) {
      const colon = line.indexOf(':');
      const key = line.slice(0, Math.max(colon, 0));
      // A misspelt field must not pass for an absent one: its default would misplace the volume.
      if (line[colon + 1] !== '=' && FIELD_NAMES.has(key.toLowerCase().replaceAll(/\s/g, ''))) {
        header.fields.add(key, line.slice(colon + 1));
      } else if (line.includes(':=')) header.pairs.set(...(line.split(':=', 2) as [string, string]));
      else throw damaged(name, `its header has the line ${quote(line)}, which is no NRRD field`);
    }
  }
  return header;
}

function choose<Value>(name: string, fields: Fields, field: string, table: [RegExp, Value][]): Value {
  const text = fields.required(field);
  const value = table.find(([pattern]) => pattern.test(text.toLowerCase().replaceAll(/\s+/g, ' ')))?.[1];
  if (!value) throw unsupported(name, `its ${field} ${quote(text)} is not supported`);
  return value;
}

/** Which of four axes counts the phases. */
function timeAxisOf(name: string, fields: Fields, sizes: number[]): number {
  const kinds = fields.text('kinds')?.toLowerCase().split(/\s+/) ?? [];
  const flat = vectorsOf(fields, 'space directions', 4)?.findIndex((step) => !step?.some((mm) => mm !== 0)) ?? -1;
  const named = kinds.findIndex((kind) => !/^(domain|space|none|\?\?\?)$/.test(kind));
  const axis = [flat, named, 3].find((candidate) => candidate >= 0)!;
  if (sizes[axis]! > 1 && !/^(list|time|domain|none|\?\?\?)$/.test(kinds[axis] ?? 'none')) {
    throw unsupported(name, `its voxels are of the kind ${quote(kinds[axis]!)}, not grey values`);
  }
  if (axis !== 0 && axis !== 3) throw unsupported(name, 'its time axis is neither the first nor the last');
  return axis;
}

export function parseNrrd(name: string, head: Buffer): Grid {
  const { fields, pairs, listed, end } = readFields(name, head);
  const dataFile = fields.text('data file');
  if (!dataFile && !end) throw truncated(name, 'it has no data, and names no data file');
  const rank = fields.integer('dimension', 1, 16) ?? Number(fields.required('dimension'));
  const sizes = fields.numbers('sizes', rank) ?? [Number(fields.required('sizes'))];
  if (rank !== 3 && rank !== 4) throw unsupported(name, `it has ${rank} dimensions`);
  const timeAxis = rank === 4 ? timeAxisOf(name, fields, sizes) : 3;
  const axes = timeAxis === 0 ? [1, 2, 3] : [0, 1, 2];
  const { dimension, phases } = shapeOf(
    name,
    [...axes, timeAxis].map((axis) => sizes[axis] ?? 1),
  );
  const type = choose(name, fields, 'type', TYPES);
  const encoding = choose(name, fields, 'encoding', ENCODINGS);
  const endian = bytesPerSample(type) > 1 && encoding !== 'text' ? fields.required('endian').toLowerCase() : 'little';
  if (endian !== 'little' && endian !== 'big') throw fields.fault('endian', 'little or big');
  const doubts: string[] = [];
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
    interleaved: timeAxis === 0,
    samples: { type, bigEndian: endian === 'big', slope: 1, intercept: 0 },
    encoding,
    dataFiles: !dataFile ? 'attached' : listed.length > 0 ? listed : (expandPattern(name, dataFile) ?? [dataFile]),
    start: dataFile ? 0 : end!,
    lineSkip: fields.integer('line skip', 0) ?? 0,
    byteSkip: fields.integer('byte skip', -1) ?? 0,
  };
}
