import { damaged, quote, truncated, unsupported } from '../faults.js';
import { LIMITS } from '../limits.js';
import { descriptionOf, geometryOf } from '../placement.js';
import { bytesPerSample } from '../samples.js';
import { notApplied, shapeOf, type Grid, type SampleLayout } from './grid.js';
import { DATA_TYPES, DESCRIPTION_BYTES, EXTENDER_BYTES, NiftiFields, VERSIONS } from './nifti-layout.js';
import { extensionsEnd, readNotes } from './nifti-notes.js';
import { niftiPlacement } from './nifti-space.js';
import { unitMm } from './units.js';

/** By datatype: RGB24 and RGBA32. */
const CHANNELS = new Map([
  [128, 3],
  [2304, 4],
]);
/** The intent codes with which a fifth axis is a plain list of volumes: none, vector and time series. */
const LIST_INTENTS = [0, 1007, 2001];
/** By the high bits of xyzt_units. The fourth axis of a spectrum is in one of the last three. */
const TIME_UNITS = ['', 's', 'ms', 'µs', 'Hz', 'ppm', 'rad/s'];
/** Analyze's vox_units. */
const UNIT_AT = 56;

function fieldsOf(head: Buffer): NiftiFields | undefined {
  if (head.length < 4) return undefined;
  return ([1, 2] as const)
    .flatMap((version) => [new NiftiFields(head, version), new NiftiFields(head, version, true)])
    .find((fields) => fields.get('sizeof_hdr') === VERSIONS[fields.version].headerBytes);
}

function magicOf(head: Buffer, { version }: NiftiFields): 'single' | 'pair' | undefined {
  const magic = head.toString('latin1', VERSIONS[version].magicAt, VERSIONS[version].magicAt + 4);
  return magic === `n+${version}\0` ? 'single' : magic === `ni${version}\0` ? 'pair' : undefined;
}

/** Analyze 7.5, and a header that breaks off early, have no magic. They count where the name agrees. */
export function isNifti(name: string, head: Buffer): boolean {
  const fields = fieldsOf(head);
  return fields !== undefined && (magicOf(head, fields) !== undefined || /\.(hdr|nii)(\.gz)?$/i.test(name));
}

/** The axes after the third all count phases, the fourth fastest. ITK writes the components of a voxel along the fifth. */
function sizesOf(name: string, fields: NiftiFields, doubts: string[]): { sizes: number[]; hasComponents: boolean } {
  const [rank = 0, ...stated] = fields.getAll('dim', 8);
  if (rank < 1 || rank > 7) throw damaged(name, `it claims ${rank} dimensions`);
  const further = stated.slice(3, rank).map((size) => size || 1);
  if (further.some((size) => size < 0)) throw damaged(name, `its size is ${stated.slice(0, rank).join('×')}`);
  const hasComponents = further.slice(1).some((size) => size > 1);
  if (further.filter((size) => size > 1).length > 1) {
    doubts.push(
      `The axes after the third (${further.join('×')}) are counted as one row of phases, the fourth fastest.`,
    );
  } else if (hasComponents && !LIST_INTENTS.includes(fields.get('intent_code'))) {
    doubts.push(`The phases are the components of each voxel (intent_code ${fields.get('intent_code')}), not times.`);
  }
  const space = stated.slice(0, Math.min(rank, 3));
  return { sizes: rank < 3 ? space : [...space, further.reduce((count, size) => count * size, 1)], hasComponents };
}

function samplesOf(name: string, fields: NiftiFields, doubts: string[]): SampleLayout {
  const [datatype, bitpix] = [fields.get('datatype'), fields.get('bitpix')];
  const channels = CHANNELS.get(datatype);
  const type = channels ? 'uint8' : DATA_TYPES.get(datatype);
  if (!type) throw unsupported(name, `its datatype ${datatype} is not one of real, grey values`);
  if (bitpix !== 0 && bitpix !== 8 * bytesPerSample(type) * (channels ?? 1)) {
    doubts.push(`The header's bitpix ${bitpix} contradicts its datatype ${datatype}, which is used.`);
  }
  const [slope, intercept] = [fields.get('scl_slope'), fields.get('scl_inter')];
  // A slope of 0 or NaN says that there is no scale, and the standard applies none to colours.
  const isScaled = Number.isFinite(slope) && slope !== 0 && !channels;
  const hasIntercept = isScaled && Number.isFinite(intercept);
  if (!isScaled && slope && slope !== 1) doubts.push(notApplied(`scl_slope ${slope}`, 'values'));
  if (!hasIntercept && intercept) doubts.push(notApplied(`scl_inter ${intercept}`, 'values'));
  const { bigEndian } = fields;
  return { type, bigEndian, channels, slope: isScaled ? slope : 1, intercept: hasIntercept ? intercept : 0 };
}

/** How much of the file its header and extensions take, as far as they are read. */
export function niftiHeadBytes(head: Buffer): number {
  const end = extensionsEnd(head, fieldsOf(head)!);
  return end > head.length ? Math.min(Math.floor(end), LIMITS.textHeaderBytes) : head.length;
}

/** `head` is the start of the file, after any gzip has been undone. */
export function parseNifti(name: string, head: Buffer): Grid {
  const fields = fieldsOf(head)!;
  const { headerBytes, descriptionAt } = VERSIONS[fields.version];
  if (head.length < headerBytes) throw truncated(name, 'it ends inside its header');
  const magic = magicOf(head, fields);
  if (!magic && /\.nii(\.gz)?$/i.test(name)) throw damaged(name, 'it lacks the NIfTI magic');
  const doubts: string[] = [];
  const { sizes, hasComponents } = sizesOf(name, fields, doubts);
  const { dimension, phases } = shapeOf(name, sizes);
  const samples = samplesOf(name, fields, doubts);
  const offset = fields.get('vox_offset');
  if (!Number.isSafeInteger(offset) || offset < 0) throw damaged(name, `its vox_offset is ${offset}`);
  const unit = magic ? '' : /^[a-z]*/i.exec(head.toString('latin1', UNIT_AT, UNIT_AT + 4))![0];
  if ((unitMm(unit) ?? 1) !== 1) doubts.push(notApplied(`vox_units ${quote(unit)}`, 'spacing'));
  const timeUnit = magic && !hasComponents && TIME_UNITS[fields.get('xyzt_units') >> 3];
  const window: [number, number] = [fields.get('cal_min'), fields.get('cal_max')];
  const [description] = head.toString('utf8', descriptionAt, descriptionAt + DESCRIPTION_BYTES).split('\0');
  return {
    format: 'nifti',
    header: {
      ...geometryOf(name, dimension, niftiPlacement(fields, dimension, !magic, doubts)),
      modality: 'OT',
      ...descriptionOf(name, description!.trim() || undefined),
      warnings: doubts,
      window: window.every(Number.isFinite) && window[0] < window[1] ? window : undefined,
    },
    doubts,
    notes: readNotes(head, fields),
    phases,
    timing: timeUnit ? { first: fields.get('toffset'), step: fields.get('pixdim', 4), unit: timeUnit } : undefined,
    incidental: hasComponents || samples.channels !== undefined,
    mayHaveMat: magic !== 'single' || phases > 1,
    samples,
    encoding: 'raw',
    dataFiles: magic === 'single' ? 'attached' : 'image',
    start: 0,
    lineSkip: 0,
    byteSkip: magic === 'single' ? Math.max(offset, headerBytes + EXTENDER_BYTES) : offset,
  };
}
