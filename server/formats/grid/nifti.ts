import { cross, dot, perAxis, scale, type ReadonlyVector3, type Vector3 } from '../../../shared/geometry/vector.js';
import { damaged, truncated, unsupported } from '../faults.js';
import { LIMITS } from '../limits.js';
import { descriptionOf, geometryOf, spansSpace, type Placement } from '../placement.js';
import { NO_ORIENTATION, NO_SPACING, shapeOf, type Grid } from './grid.js';
import { DATA_TYPES, DESCRIPTION_BYTES, EXTENDER_BYTES, NiftiFields, VERSIONS } from './nifti-layout.js';
import { extensionsEnd, readNotes } from './nifti-notes.js';

/** By the low three bits of xyzt_units. */
const UNIT_MM = [1, 1000, 1, 0.001];

/** NIfTI's x runs to the right and its y to the front. The change is its own inverse. */
export const swapRasAndLps = ([x, y, z]: ReadonlyVector3): Vector3 => [-x, -y, z];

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

function sform(fields: NiftiFields): Placement {
  const column = (index: number): Vector3 => perAxis((row) => fields.get('srow', 4 * row + index));
  return { steps: [column(0), column(1), column(2)], origin: column(3) };
}

function qform(fields: NiftiFields, spacing: Vector3): Placement {
  const vector = perAxis((axis) => fields.get('quatern', axis));
  // A half turn has a = 0, and rounding to floats can leave the rest a little over or under unit length.
  const rest = 1 - dot(vector, vector);
  const a = rest < 1e-7 ? 0 : Math.sqrt(rest);
  const [b, c, d] = a === 0 ? scale(vector, 1 / Math.hypot(...vector)) : vector;
  const handedness = fields.get('pixdim') < 0 ? -1 : 1;
  return {
    steps: [
      scale([a * a + b * b - c * c - d * d, 2 * (b * c + a * d), 2 * (b * d - a * c)], spacing[0]),
      scale([2 * (b * c - a * d), a * a + c * c - b * b - d * d, 2 * (c * d + a * b)], spacing[1]),
      scale([2 * (b * d + a * c), 2 * (c * d - a * b), a * a + d * d - b * b - c * c], spacing[2] * handedness),
    ],
    origin: perAxis((axis) => fields.get('quatern', 3 + axis)),
  };
}

/** In the file's own space and unit. The sform comes first, as only it can hold a shear. */
function placementOf(fields: NiftiFields, analyze: boolean, doubts: string[]): Placement {
  const stated = perAxis((axis) => Math.abs(fields.get('pixdim', 1 + axis)));
  const spacing = perAxis((axis) => stated[axis] || 1);
  const rigid = !analyze && fields.get('qform_code') > 0 ? qform(fields, spacing) : undefined;
  if (!analyze && fields.get('sform_code') > 0) {
    const affine = sform(fields);
    const volumeOf = ({ steps }: Placement): number => dot(cross(steps[0], steps[1]), steps[2]);
    if (rigid && volumeOf(rigid) * volumeOf(affine) < 0) {
      doubts.push('The sform and the qform are mirror images. The sform is used; left and right may be swapped.');
    }
    if (spansSpace(affine.steps)) return affine;
    doubts.push('The sform is degenerate, and is not used.');
  }
  if (!stated.every((size) => size > 0)) doubts.push(NO_SPACING);
  if (rigid) return rigid;
  doubts.push(NO_ORIENTATION);
  // By custom, Analyze's first axis runs from right to left.
  const steps: Placement['steps'] = [
    [analyze ? -spacing[0] : spacing[0], 0, 0],
    [0, spacing[1], 0],
    [0, 0, spacing[2]],
  ];
  return { steps, origin: [0, 0, 0] };
}

/** How much of the file its header and extensions take, as far as they are read. */
export function niftiHeadBytes(head: Buffer): number {
  const end = extensionsEnd(head, fieldsOf(head)!);
  return end > head.length ? Math.min(Math.floor(end), LIMITS.textHeaderBytes) : head.length;
}

/** `head` is the start of the file, after any gzip has been undone. */
export function parseNifti(name: string, head: Buffer, compressed: boolean): Grid {
  const fields = fieldsOf(head)!;
  const { headerBytes, descriptionAt } = VERSIONS[fields.version];
  if (head.length < headerBytes) throw truncated(name, 'it ends inside its header');
  const magic = magicOf(head, fields);
  if (!magic && /\.nii(\.gz)?$/i.test(name)) throw damaged(name, 'it lacks the NIfTI magic');
  const [rank = 0, ...sizes] = fields.getAll('dim', 8);
  if (rank < 1 || rank > 7) throw damaged(name, `it claims ${rank} dimensions`);
  const { dimension, phases } = shapeOf(
    name,
    sizes.slice(0, rank).map((size, axis) => (axis > 2 ? size || 1 : size)),
  );
  const type = DATA_TYPES.get(fields.get('datatype'));
  if (!type) throw unsupported(name, `its datatype ${fields.get('datatype')} is not one of real, grey values`);
  const offset = fields.get('vox_offset');
  if (!Number.isSafeInteger(offset) || offset < 0) throw damaged(name, `its vox_offset is ${offset}`);

  const doubts: string[] = [];
  const { steps, origin } = placementOf(fields, !magic, doubts);
  const unitMm = (magic && UNIT_MM[fields.get('xyzt_units') & 7]) ?? 1;
  const toPatient = (vector: ReadonlyVector3): Vector3 => scale(swapRasAndLps(vector), unitMm);
  const placement = { steps: steps.map(toPatient) as Placement['steps'], origin: toPatient(origin) };
  const [slope, intercept] = [fields.get('scl_slope'), fields.get('scl_inter')];
  const scaled = Number.isFinite(slope) && slope !== 0;
  const window: [number, number] = [fields.get('cal_min'), fields.get('cal_max')];
  const [description] = head.toString('utf8', descriptionAt, descriptionAt + DESCRIPTION_BYTES).split('\0');
  return {
    format: 'nifti',
    header: {
      ...geometryOf(name, dimension, placement),
      modality: 'OT',
      ...descriptionOf(name, description!.trim() || undefined),
      warnings: doubts,
      window: window.every(Number.isFinite) && window[0] < window[1] ? window : undefined,
    },
    doubts,
    notes: readNotes(head, fields),
    phases,
    samples: {
      type,
      bigEndian: fields.bigEndian,
      slope: scaled ? slope : 1,
      intercept: scaled && Number.isFinite(intercept) ? intercept : 0,
    },
    encoding: compressed ? 'compressed' : 'raw',
    dataFiles: magic === 'single' ? 'attached' : 'image',
    start: 0,
    lineSkip: 0,
    byteSkip: magic === 'single' ? Math.max(offset, headerBytes + EXTENDER_BYTES) : offset,
  };
}
