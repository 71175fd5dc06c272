import { perAxis, type Vector3 } from '../../../shared/geometry/vector.js';
import { damaged, quote, truncated, unsupported } from '../faults.js';
import { descriptionOf, geometryOf, type Placement } from '../placement.js';
import type { SampleType } from '../samples.js';
import { NO_ORIENTATION, NO_SPACING, shapeOf, type Grid } from './grid.js';
import { encodingWarnings, expandPattern, Fields, linesOf, plainText } from './text-header.js';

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

function readFields(name: string, head: Buffer): { fields: Fields; listed: string[]; end: number } {
  const fields = new Fields(name);
  const listed: string[] = [];
  let end = 0;
  for (const { line, end: lineEnd } of linesOf(name, head)) {
    const equals = line.indexOf('=');
    if (line === '' || /^(#|\/\/)/.test(line)) continue;
    if (fields.text('ElementDataFile') && /^LIST\b/i.test(fields.text('ElementDataFile')!)) listed.push(line);
    else if (equals < 0) throw damaged(name, `its header has the line ${quote(line)}, which is no field`);
    else if (!/^Comment\s*=/i.test(line)) fields.add(line.slice(0, equals), line.slice(equals + 1));
    end = lineEnd;
    if (fields.text('ElementDataFile')?.toUpperCase() === 'LOCAL') break;
  }
  if (!fields.text('ElementDataFile')) throw truncated(name, 'its header has no "ElementDataFile"');
  return { fields, listed, end };
}

function flag(fields: Fields, field: string): boolean | undefined {
  const text = fields.text(field);
  if (text !== undefined && !/^(true|false|t|f|1|0)$/i.test(text)) throw fields.fault(field, 'True or False');
  return text === undefined ? undefined : /^[t1]/i.test(text);
}

/** As ITK reads it: positions are LPS, the matrix lists the direction of each axis, and AnatomicalOrientation only echoes it. */
function placementOf(fields: Fields, rank: number, doubts: string[]): Placement {
  const first = (count: number, ...names: string[]): number[] | undefined =>
    names.map((field) => fields.numbers(field, count)).find(Boolean);
  const spacing = first(rank, 'ElementSpacing', 'ElementSize');
  const matrix = first(rank * rank, 'TransformMatrix', 'Orientation', 'Rotation');
  const origin = first(rank, 'Offset', 'Position', 'Origin');
  if (!spacing) doubts.push(NO_SPACING);
  if (!matrix && fields.text('AnatomicalOrientation') !== 'RAI') doubts.push(NO_ORIENTATION);
  const stepOf = (along: number): Vector3 =>
    perAxis((axis) => (matrix?.[along * rank + axis] ?? Number(axis === along)) * (spacing?.[along] ?? 1));
  return { steps: [stepOf(0), stepOf(1), stepOf(2)], origin: perAxis((axis) => origin?.[axis] ?? 0) };
}

export function parseMetaImage(name: string, head: Buffer): Grid {
  const { fields, listed, end } = readFields(name, head);
  const objectType = fields.text('ObjectType') ?? 'Image';
  if (objectType.toLowerCase() !== 'image') throw unsupported(name, `it holds a ${quote(objectType)}, not an image`);
  const rank = fields.integer('NDims', 1, 10) ?? Number(fields.required('NDims'));
  const { dimension, phases } = shapeOf(name, fields.numbers('DimSize', rank) ?? [Number(fields.required('DimSize'))]);
  if ((fields.integer('ElementNumberOfChannels', 1) ?? 1) > 1) throw unsupported(name, 'it has several channels');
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
  const headerSize = fields.integer('HeaderSize', -1) ?? 0;
  const slope = fields.numbers('ElementToIntensityFunctionSlope', 1)?.[0] || 1;
  const intercept = fields.numbers('ElementToIntensityFunctionOffset', 1)?.[0] || 0;
  if (!Number.isFinite(slope + intercept)) throw damaged(name, 'its intensity function is infinite');
  const bigEndian = flag(fields, 'BinaryDataByteOrderMSB') ?? flag(fields, 'ElementByteOrderMSB') ?? false;
  const doubts: string[] = [];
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
    samples: { type, bigEndian, slope, intercept },
    encoding,
    dataFiles: attached ? 'attached' : listed.length > 0 ? listed : (expandPattern(name, dataFile) ?? [dataFile]),
    start: headerSize > 0 ? headerSize : attached ? end : 0,
    lineSkip: 0,
    byteSkip: headerSize < 0 && encoding === 'raw' ? -1 : 0,
  };
}
