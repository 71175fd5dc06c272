import {
  cross,
  dot,
  length,
  normalize,
  perAxis,
  scale,
  subtract,
  add,
  type ReadonlyVector3,
  type Vector3,
} from '../../../shared/geometry/vector.js';
import { spansSpace, type Placement } from '../placement.js';
import { NO_ORIENTATION, NO_SPACING, notApplied } from './grid.js';
import type { NiftiFields } from './nifti-layout.js';

/** By the low three bits of xyzt_units. Where they say nothing, millimetres are the custom. */
const UNIT_MM = [1, 1000, 1, 0.001];

/** NIfTI's x runs to the right and its y to the front. The change is its own inverse. */
export const swapRasAndLps = ([x, y, z]: ReadonlyVector3): Vector3 => [-x, -y, z];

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

/** Programs differ in which of the two they go by. A qform cannot follow a shear, and is not expected to. */
function disagreement(affine: Placement, rigid: Placement, dimension: Vector3): string[] {
  const volumeOf = ({ steps }: Placement): number => dot(cross(steps[0], steps[1]), steps[2]);
  if (volumeOf(rigid) * volumeOf(affine) < 0) {
    return ['The sform and the qform are mirror images. The sform is used; left and right may be swapped.'];
  }
  const axes = affine.steps.map(normalize);
  const isSheared = axes.some((axis, n) => Math.abs(dot(axis, axes[(n + 1) % 3]!)) > 1e-3);
  const cornerOf = ({ steps, origin }: Placement, corner: number): ReadonlyVector3 =>
    steps.reduce((point, step, n) => add(point, scale(step, (corner >> n) & 1 ? dimension[n]! - 1 : 0)), origin);
  const corners = isSheared ? [0] : [0, 1, 2, 3, 4, 5, 6, 7];
  const distance = Math.max(...corners.map((n) => length(subtract(cornerOf(affine, n), cornerOf(rigid, n)))));
  if (distance <= Math.min(...affine.steps.map(length))) return [];
  return ['The sform and the qform put the volume in different places. The sform is used.'];
}

/** In the file's own space and unit. The sform comes first, as only it can hold a shear. */
function statedPlacement(fields: NiftiFields, dimension: Vector3, analyze: boolean, doubts: string[]): Placement {
  const stated = perAxis((axis) => fields.get('pixdim', 1 + axis));
  const spacing = perAxis((axis) => Math.abs(stated[axis]) || 1);
  const rigid = !analyze && fields.get('qform_code') > 0 ? qform(fields, spacing) : undefined;
  if (!analyze && fields.get('sform_code') > 0) {
    const affine = sform(fields);
    if (spansSpace(affine.steps)) {
      if (rigid) doubts.push(...disagreement(affine, rigid, dimension));
      return affine;
    }
    doubts.push('The sform is degenerate, and is not used.');
  }
  if (!stated.every((size) => Math.abs(size) > 0)) doubts.push(NO_SPACING);
  if (stated.some((size) => size < 0))
    doubts.push('A negative pixdim is taken as positive. The volume may be mirrored.');
  if (rigid) return rigid;
  doubts.push(NO_ORIENTATION);
  if (analyze && fields.get('orient') !== 0) doubts.push(notApplied('orient', 'position'));
  if (analyze && fields.getAll('originator', 3).some(Boolean)) doubts.push(notApplied('originator', 'position'));
  // By custom, Analyze's first axis runs from right to left.
  const steps: Placement['steps'] = [
    [analyze ? -spacing[0] : spacing[0], 0, 0],
    [0, spacing[1], 0],
    [0, 0, spacing[2]],
  ];
  return { steps, origin: [0, 0, 0] };
}

/** Where the voxels of a NIfTI or an Analyze file lie. */
export function niftiPlacement(fields: NiftiFields, dimension: Vector3, analyze: boolean, doubts: string[]): Placement {
  const { steps, origin } = statedPlacement(fields, dimension, analyze, doubts);
  const unitMm = analyze ? 1 : UNIT_MM[fields.get('xyzt_units') & 7];
  if (!unitMm) doubts.push('The unit of length in xyzt_units is not known, and is taken to be millimetres.');
  const toPatient = (vector: ReadonlyVector3): Vector3 => scale(swapRasAndLps(vector), unitMm ?? 1);
  return { steps: steps.map(toPatient) as Placement['steps'], origin: toPatient(origin) };
}
