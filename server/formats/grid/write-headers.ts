import { quat } from 'gl-matrix';
import { cross, dot, length, normalize, scale, subtract, type Vector3 } from '../../../shared/geometry/vector.js';
import type { VolumeHeader } from '../../../shared/volume-params.js';
import { bytesPerSample } from '../samples.js';
import type { Notes } from './grid.js';
import { DATA_TYPES, DESCRIPTION_BYTES, EXTENDER_BYTES, NiftiFields, VERSIONS } from './nifti-layout.js';
import { notesExtension } from './nifti-notes.js';
import { swapRasAndLps } from './nifti-space.js';

export type SavedType = 'uint8' | 'int16' | 'uint16' | 'int32' | 'float32';
export type SavedHeader = VolumeHeader & { notes?: Notes };

const SCANNER_COORDINATES = 1;
const MILLIMETRES = 2;
/** Rounded DICOM positions shear an oblique scan by less than this angle, and move no voxel further than this. */
const MAX_ROUNDING_DEGREES = 0.5;
const MAX_ROUNDING_VOXELS = 0.5;

/** The name of a file is often that of a patient, and is not passed on. */
const descriptionOf = ({ description, describedByFileName }: VolumeHeader): string =>
  describedByFileName ? '' : description;

function columnsOf({ orientation, spacing }: VolumeHeader): [i: Vector3, j: Vector3, k: Vector3, origin: Vector3] {
  const column = (rank: number): Vector3 =>
    scale(orientation.slice(4 * rank, 4 * rank + 3) as Vector3, spacing[rank] ?? 1);
  return [column(0), column(1), column(2), column(3)];
}

/** The perpendicular directions that are nearest to those of i, j and k, and keep the plane of the slices. */
function perpendicularAxes([stepI, stepJ, stepK]: Vector3[]): [Vector3, Vector3, Vector3] {
  const [i, normal] = [normalize(stepI!), normalize(cross(stepI!, stepJ!))];
  return [i, cross(normal, i), scale(normal, Math.sign(dot(normal, stepK!)))];
}

/** The angle in degrees by which the axes are not perpendicular, or 0 where rounded positions would explain it. */
function shearDegrees(header: VolumeHeader): number {
  const { dimension, spacing } = header;
  const columns = columnsOf(header);
  const chords = perpendicularAxes(columns).map((axis, n) => length(subtract(axis, normalize(columns[n]!))));
  const shiftMm = chords.reduce((sum, chord, n) => sum + chord * spacing[n]! * (dimension[n]! - 1), 0);
  const degrees = (2 * Math.asin(Math.max(...chords) / 2) * 180) / Math.PI;
  return degrees < MAX_ROUNDING_DEGREES && shiftMm < MAX_ROUNDING_VOXELS * Math.min(...spacing) ? 0 : degrees;
}

/** What whoever saves a volume as NIfTI should know. */
export function niftiWarnings(header: VolumeHeader): string[] {
  const degrees = shearDegrees(header);
  if (degrees === 0) return [];
  return [
    `The volume is sheared by ${+degrees.toPrecision(2)}°, as by a gantry tilt. NIfTI holds that only in its sform, and ` +
      'programs built on ITK, such as 3D Slicer, refuse the file or ignore the shear. Save it as NRRD (.nrrd) for them.',
  ];
}

/** ITK needs the qform wherever the sform is not exactly perpendicular. A sheared scan gets none, as it would be wrong. */
function setQform(fields: NiftiFields, columns: Vector3[]): void {
  const [i, j, k] = perpendicularAxes(columns);
  const handedness = Math.sign(dot(cross(i, j), k));
  const [b, c, d, a] = quat.fromMat3([0, 0, 0, 1], [...i, ...j, ...scale(k, handedness)]);
  fields.set('qform_code', SCANNER_COORDINATES);
  fields.set('pixdim', handedness);
  fields.set('quatern', ...scale([b!, c!, d!], a! < 0 ? -1 : 1), ...columns[3]!);
}

/** NIfTI-1, for one file with little-endian samples. */
export function niftiHeader(header: SavedHeader, type: SavedType): Buffer {
  const { headerBytes, magicAt, descriptionAt } = VERSIONS[1];
  const extension = notesExtension(header.notes ?? []);
  const bytes = Buffer.concat([Buffer.alloc(headerBytes + EXTENDER_BYTES), extension]);
  bytes[headerBytes] = Number(extension.length > 0);
  const fields = new NiftiFields(bytes, 1);
  const columns = columnsOf(header).map(swapRasAndLps);
  fields.set('sizeof_hdr', headerBytes);
  fields.set('dim', 3, ...header.dimension, 1, 1, 1, 1);
  fields.set('datatype', [...DATA_TYPES].find(([, known]) => known === type)![0]);
  fields.set('bitpix', 8 * bytesPerSample(type));
  fields.set('pixdim', 1, ...header.spacing, 1, 1, 1, 1);
  fields.set('vox_offset', bytes.length);
  fields.set('scl_slope', 1);
  fields.set('xyzt_units', MILLIMETRES);
  fields.set('cal_min', header.window?.[0] ?? 0);
  fields.set('cal_max', header.window?.[1] ?? 0);
  fields.set('sform_code', SCANNER_COORDINATES);
  fields.set('srow', ...[0, 1, 2].flatMap((row) => columns.map((column) => column[row]!)));
  if (shearDegrees(header) === 0) setQform(fields, columns);
  bytes.write(descriptionOf(header), descriptionAt, DESCRIPTION_BYTES - 1);
  bytes.write('n+1', magicAt);
  return bytes;
}

/** For attached, gzipped, little-endian samples. */
export function nrrdHeader(header: SavedHeader, type: SavedType): Buffer {
  const [i, j, k, origin] = columnsOf(header).map((vector) => `(${vector.join(',')})`);
  // A line break in a description would start a field of its own, and `:=` would make the line a key.
  const oneLine = (text = ''): string => text.replace(/[\p{Cc}"]+|:=/gu, ' ').trim();
  const optional = (field: string, text?: string): string[] => (oneLine(text) ? [field + oneLine(text)] : []);
  const lines = [
    'NRRD0004',
    ...optional('content: ', descriptionOf(header)),
    `type: ${type === 'float32' ? 'float' : type}`,
    'dimension: 3',
    'space: left-posterior-superior',
    `sizes: ${header.dimension.join(' ')}`,
    `space directions: ${i} ${j} ${k}`,
    `space origin: ${origin}`,
    'kinds: domain domain domain',
    'endian: little',
    'encoding: gzip',
    ...optional('sample units: ', header.units),
    ...optional('modality:=', header.modality),
    ...(header.notes ?? []).map((note) => note.join(':=')),
  ];
  return Buffer.from(`${lines.join('\n')}\n\n`);
}
