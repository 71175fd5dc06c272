import { length, perAxis, type Vector3 } from '../../../shared/geometry/vector.js';
import { quote } from '../faults.js';
import type { Placement } from '../placement.js';
import { NO_ORIENTATION, NO_SPACING, notApplied } from './grid.js';
import { parseNumber, type Fields } from './text-header.js';
import { unitMm } from './units.js';

/** The signs that take each anatomical space to LPS. */
const SPACES: [RegExp, Vector3][] = [
  [/^(left.posterior.superior|lps)(.time|t)?$/i, [1, 1, 1]],
  [/^(right.anterior.superior|ras)(.time|t)?$/i, [-1, -1, 1]],
  [/^(left.anterior.superior|las)(.time|t)?$/i, [1, -1, 1]],
];
const UNNAMED_SPACE = /^(scanner.xyz|3d.(left|right).handed)(.time)?$/i;

/** A field of `count` vectors such as `(1,0,0)`, of which each may be `none`. Any fourth, time, component is dropped. */
export function vectorsOf(fields: Fields, field: string, count: number): (Vector3 | undefined)[] | undefined {
  const words = fields.text(field)?.match(/\([^()]*\)|[^\s()]+/g);
  if (fields.text(field) === undefined) return undefined;
  const fault = fields.fault(field, `${count} vector(s) such as (1,0,0)`);
  if (words?.length !== count) throw fault;
  return words.map((word) => {
    if (/^none$/i.test(word)) return undefined;
    const numbers = word
      .slice(1, -1)
      .split(',')
      .map((part) => parseNumber(part.trim()));
    if (
      numbers.length !==
      (/time$|st$/i.test(fields.text('space') ?? '') ? 4 : (fields.integer('space dimension', 3, 4) ?? 3))
    )
      throw fault;
    if (!word.startsWith('(') || numbers.includes(undefined)) throw fault;
    const vector = numbers.slice(0, 3) as Vector3;
    return vector.every(Number.isNaN) ? undefined : vector;
  });
}

function unitsMm(fields: Fields, field: string, axes: number[], doubts: string[]): Vector3 {
  const names = fields.text(field)?.match(/"[^"]*"|\S+/g) ?? [];
  const units = axes.map((axis) => (names[axis] ?? '').replaceAll('"', '') || 'mm');
  const unknown = units.find((unit) => !unitMm(unit));
  if (unknown) doubts.push(`The unit of length ${quote(unknown)} is not known, and is taken to be millimetres.`);
  return perAxis((axis) => unitMm(units[axis]!) ?? 1);
}

/** The older fields, one value an axis, which the standard does not allow beside `space directions`. */
function doubtsBesideDirections(fields: Fields, axes: number[], directions: (Vector3 | undefined)[]): string[] {
  const states = (field: string, differs: (word: string, axis: number) => boolean): boolean =>
    axes.some((axis) => differs(fields.text(field)?.split(/\s+/)[axis] ?? 'nan', axis));
  const doubts = ['axis mins', 'axis maxs']
    .filter((field) => states(field, (word) => !/^nan$/i.test(word)))
    .map((field) => notApplied(quote(field), 'position'));
  if (states('spacings', (word, axis) => Math.abs(Math.abs(Number(word)) / length(directions[axis]!) - 1) > 1e-3)) {
    doubts.push(notApplied('"spacings"', 'spacing'));
  }
  if (!fields.text('space units') && states('units', (word) => (unitMm(word.replaceAll('"', '')) ?? 1) !== 1)) {
    doubts.push(notApplied('"units"', 'spacing'));
  }
  return doubts;
}

/** Where the voxels lie. `axes` are the three of the header's `rank` axes that run through space. */
export function nrrdPlacement(fields: Fields, rank: number, axes: number[], doubts: string[]): Placement {
  const space = fields.text('space');
  const signs = SPACES.find(([pattern]) => pattern.test(space ?? ''))?.[1];
  if (space && !signs && !UNNAMED_SPACE.test(space)) throw fields.fault('space', 'a space such as RAS or LPS');
  const directions = vectorsOf(fields, 'space directions', rank);
  if (!signs || !directions) doubts.push(NO_ORIENTATION);
  // LPS is right-handed, so a left-handed space must be reflected. Along k, that keeps each slice as it was stored.
  const [x, y, z] = signs ?? [1, 1, /left.handed/i.test(space ?? '') ? -1 : 1];
  const spaceUnits = unitsMm(fields, 'space units', [0, 1, 2], doubts);
  const toPatient = (vector: Vector3): Vector3 => perAxis((axis) => vector[axis] * spaceUnits[axis] * [x, y, z][axis]!);
  const origin = vectorsOf(fields, 'space origin', 1)?.[0];
  if (directions) {
    if (axes.some((axis) => !directions[axis])) throw fields.fault('space directions', 'three directions');
    const steps = axes.map((axis) => toPatient(directions[axis]!)) as Placement['steps'];
    doubts.push(...doubtsBesideDirections(fields, axes, directions));
    return { steps, origin: toPatient(origin ?? [0, 0, 0]) };
  }

  const [spacings, mins, maxs, sizes] = ['spacings', 'axis mins', 'axis maxs', 'sizes'].map((field) => {
    const numbers = fields.numbers(field, rank);
    return perAxis((axis) => numbers?.[axes[axis]!] ?? NaN);
  }) as [Vector3, Vector3, Vector3, Vector3];
  const centers = (fields.text('centers') ?? fields.text('centerings'))?.toLowerCase().split(/\s+/);
  // The range of an axis of cells reaches half a voxel beyond the outer centres.
  const margins = perAxis((axis) => (centers?.[axes[axis]!] === 'cell' ? 0.5 : 0));
  const gaps = perAxis((axis) => spacings[axis] || (maxs[axis] - mins[axis]) / (sizes[axis] - 1 + 2 * margins[axis]));
  const units = unitsMm(fields, 'units', axes, doubts);
  if (!gaps.every(Boolean)) doubts.push(NO_SPACING);
  const stepOf = (along: 0 | 1 | 2): Vector3 =>
    toPatient(perAxis((axis) => (axis === along ? (gaps[axis] || 1) * units[axis] : 0)));
  const first = origin ?? perAxis((axis) => (mins[axis] + margins[axis] * (gaps[axis] || 1) || 0) * units[axis]);
  return { steps: [stepOf(0), stepOf(1), stepOf(2)], origin: toPatient(first) };
}
