import { perAxis, type Vector3 } from '../../../shared/geometry/vector.js';
import type { Placement } from '../placement.js';
import { NO_ORIENTATION, NO_SPACING } from './grid.js';
import { parseNumber, type Fields } from './text-header.js';

/** The signs that take each anatomical space to LPS. */
const SPACES: [RegExp, Vector3][] = [
  [/^(left.posterior.superior|lps)(.time|t)?$/i, [1, 1, 1]],
  [/^(right.anterior.superior|ras)(.time|t)?$/i, [-1, -1, 1]],
  [/^(left.anterior.superior|las)(.time|t)?$/i, [1, -1, 1]],
];
const UNNAMED_SPACE = /^(scanner.xyz|3d.(left|right).handed)(.time)?$/i;

const UNITS: [RegExp, number][] = [
  [/^(|mm|millimet(er|re)s?)$/i, 1],
  [/^(cm|centimet(er|re)s?)$/i, 10],
  [/^(m|met(er|re)s?)$/i, 1000],
  [/^([uµμ]m|microns?|micromet(er|re)s?)$/i, 1e-3],
  [/^(nm|nanomet(er|re)s?)$/i, 1e-6],
];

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
  return perAxis((axis) => {
    const unit = (names[axes[axis]!] ?? '').replaceAll('"', '');
    const mm = UNITS.find(([pattern]) => pattern.test(unit))?.[1];
    if (!mm && axis === 0) doubts.push('The unit of length is not known, and is taken to be millimetres.');
    return mm ?? 1;
  });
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
    return { steps, origin: toPatient(origin ?? [0, 0, 0]) };
  }

  const [spacings, mins] = [fields.numbers('spacings', rank), fields.numbers('axis mins', rank)];
  const units = unitsMm(fields, 'units', axes, doubts);
  if (axes.some((axis) => !spacings?.[axis])) doubts.push(NO_SPACING);
  const stepOf = (along: 0 | 1 | 2): Vector3 =>
    toPatient(perAxis((axis) => (axis === along ? (spacings?.[axes[axis]!] || 1) * units[axis] : 0)));
  const corner = origin ?? perAxis((axis) => (mins?.[axes[axis]!] || 0) * units[axis]);
  return { steps: [stepOf(0), stepOf(1), stepOf(2)], origin: toPatient(corner) };
}
