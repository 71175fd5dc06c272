import { perAxis, type Vector3 } from '../../../shared/geometry/vector.js';
import { damaged, quote, unsupported } from '../faults.js';
import { descriptionOf, geometryOf, type Placement } from '../placement.js';
import type { SampleType } from '../samples.js';
import { NO_ORIENTATION, NO_SPACING, notApplied, shapeOf, type Grid } from './grid.js';
import { readMetaImageHeader } from './metaimage-header.js';
import { encodingWarnings, expandPattern, plainText, type Fields } from './text-header.js';
import { unitMm } from './units.js';

const TYPES = new Map<string, SampleType>([
  ['MET_CHAR', 'int8'],
  ['MET_UCHAR', 'uint8'],
  ['MET_SHORT', 'int16'],
  ['MET_USHORT', 'uint16'],
  ['MET_INT', 'int32'],
  ['MET_UINT', 'uint32'],
  ['MET_LONG', 'int32'],
  ['MET_ULONG', 'uint32'],
  ['MET_LONG_LONG', 'int64'],
  ['MET_ULONG_LONG', 'uint64'],
  ['MET_FLOAT', 'float32'],
  ['MET_DOUBLE', 'float64'],
]);

/** MetaImage has no magic. It is lines of `Key = value` from the start, and one of them gives NDims. */
export function isMetaImage(head: Buffer): boolean {
  const text = plainText(head).text.toString('latin1');
  return /^\s*(#|\/\/|\w+[ \t]*=)/.test(text) && /^[ \t]*NDims[ \t]*=/im.test(text);
}

function flag(fields: Fields, field: string): boolean | undefined {
  const text = fields.text(field);
  if (text !== undefined && !/^(true|false|t|f|1|0)$/i.test(text)) throw fields.fault(field, 'True or False');
  return text === undefined ? undefined : /^[t1]/i.test(text);
}

/** The first that is given of several names for one field. Any other that contradicts it is named in `doubts`. */
function firstOf<Value>(
  names: string[],
  read: (field: string) => Value | undefined,
  doubts: string[],
): Value | undefined {
  const [first, ...others] = names.filter((field) => read(field) !== undefined);
  for (const other of others.filter((field) => String(read(field)) !== String(read(first!)))) {
    doubts.push(`The header's ${quote(other)} contradicts its ${quote(first!)}, which is used.`);
  }
  return first === undefined ? undefined : read(first);
}

/** As ITK reads it: positions are LPS, the matrix lists the direction of each axis, and AnatomicalOrientation only echoes it. */
function placementOf(fields: Fields, rank: number, doubts: string[]): Placement {
  const spacing = fields.numbers('ElementSpacing', rank) ?? fields.numbers('ElementSize', rank);
  const matrix = firstOf(
    ['TransformMatrix', 'Orientation', 'Rotation'],
    (own) => fields.numbers(own, rank * rank),
    doubts,
  );
  const origin = firstOf(['Offset', 'Position', 'Origin'], (own) => fields.numbers(own, rank), doubts);
  const [letters = '', unit = 'mm'] = [fields.text('AnatomicalOrientation'), fields.text('DistanceUnits')];
  const isTurned = matrix?.some((cosine, n) => cosine !== Number(n % (rank + 1) === 0));
  if (!spacing) doubts.push(NO_SPACING);
  if (!matrix && letters !== 'RAI') doubts.push(NO_ORIENTATION);
  if (!isTurned && /^(?!RAI)[RLAPSI]{3}/i.test(letters)) {
    doubts.push(notApplied(`AnatomicalOrientation ${quote(letters)}`, 'position'));
  }
  if (isTurned && /[1-9]/.test(fields.text('CenterOfRotation') ?? ''))
    doubts.push(notApplied('CenterOfRotation', 'position'));
  if (!unitMm(unit) && unit !== '?') doubts.push(notApplied(`DistanceUnits ${quote(unit)}`, 'spacing'));
  const mm = unitMm(unit) ?? 1;
  const stepOf = (along: number): Vector3 =>
    perAxis((axis) => (matrix?.[along * rank + axis] ?? Number(axis === along)) * (spacing?.[along] ?? 1) * mm);
  return { steps: [stepOf(0), stepOf(1), stepOf(2)], origin: perAxis((axis) => (origin?.[axis] ?? 0) * mm) };
}

export function parseMetaImage(name: string, head: Buffer): Grid {
  const { fields, listed, end, doubts } = readMetaImageHeader(name, head);
  const objectType = fields.text('ObjectType') ?? 'Image';
  if (objectType.toLowerCase() !== 'image') throw unsupported(name, `it holds a ${quote(objectType)}, not an image`);
  const rank = fields.integer('NDims', 1, 10) ?? Number(fields.required('NDims'));
  const { dimension, phases } = shapeOf(name, fields.numbers('DimSize', rank) ?? [Number(fields.required('DimSize'))]);
  const type = TYPES.get(fields.required('ElementType').toUpperCase());
  if (!type) throw unsupported(name, `its ElementType ${quote(fields.required('ElementType'))} is not supported`);
  const dataFile = fields.required('ElementDataFile');
  const attached = dataFile.toUpperCase() === 'LOCAL';
  if (attached && !end) throw damaged(name, 'it was saved as UTF-16 text, voxels and all');
  const encoding = flag(fields, 'CompressedData')
    ? 'compressed'
    : flag(fields, 'BinaryData') === false
      ? 'text'
      : 'raw';
  const channels = fields.integer('ElementNumberOfChannels', 1) ?? 1;
  const isRgb = type === 'uint8' && encoding !== 'text' && (channels === 3 || channels === 4);
  if (channels > 1 && !isRgb) throw unsupported(name, 'it has several channels');
  const headerSize = fields.integer('HeaderSize', -1) ?? 0;
  const slope = fields.numbers('ElementToIntensityFunctionSlope', 1)?.[0] || 1;
  const intercept = fields.numbers('ElementToIntensityFunctionOffset', 1)?.[0] || 0;
  if (!Number.isFinite(slope + intercept)) throw damaged(name, 'its intensity function is infinite');
  const bigEndian =
    firstOf(['BinaryDataByteOrderMSB', 'ElementByteOrderMSB'], (own) => flag(fields, own), doubts) ?? false;
  return {
    format: 'metaimage',
    header: {
      ...geometryOf(name, dimension, placementOf(fields, rank, doubts)),
      modality: /^MET_MOD_(CT|MR|NM|US)$/.exec(fields.text('Modality') ?? '')?.[1] ?? 'OT',
      ...descriptionOf(name, fields.text('Name') || undefined),
      warnings: [...doubts, ...encodingWarnings(head, end)],
    },
    doubts,
    phases,
    incidental: isRgb || undefined,
    samples: { type, bigEndian, slope, intercept, channels: isRgb ? channels : undefined },
    encoding,
    dataFiles: attached ? 'attached' : listed.length > 0 ? listed : (expandPattern(name, dataFile) ?? [dataFile]),
    start: headerSize > 0 ? headerSize : attached ? end : 0,
    lineSkip: 0,
    byteSkip: headerSize < 0 && encoding === 'raw' ? -1 : 0,
  };
}
