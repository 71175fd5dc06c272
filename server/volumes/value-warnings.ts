import { distinct } from './bulk.js';
import { overlaps, rangeOf, type Coding, type SliceCoding } from './coding.js';
import { valuesOf, type Clipping } from './outliers.js';

/** With fewer steps across most of the values, a grey picture shows bands and a measurement is off by percents. */
const FEWEST_STEPS = 128;
const COARSE = 'Values are rounded to steps of';

const short = (value: number): string => (Math.abs(value) < 1e6 ? `${+value.toPrecision(4)}` : value.toExponential(2));

export function clippingWarning(slices: SliceCoding[], { min, max, below, above, blanksAbove }: Clipping): string {
  const found = rangeOf(slices);
  const voxels = (count: number): string => (count === 1 ? '1 voxel' : `${count} voxels`);
  const sides = [
    below > 0 && `${voxels(below)} of down to ${short(found.min)} now at ${short(min)}`,
    above > 0 && `${voxels(above)} of up to ${short(found.max)} now at ${short(blanksAbove ? min : max)}`,
  ].filter(Boolean);
  const count = below + above;
  return `${voxels(count)} ${count === 1 ? 'was' : 'were'} clipped, so that the others keep their precision in 16 bits: ${sides.join(', and ')}.`;
}

/** Says so where 16 bits are too few for a volume, unless one of the `known` warnings does. */
export function roundingWarning(
  slices: SliceCoding[],
  coding: Coding,
  known: string[],
  clipping?: Clipping,
): string | undefined {
  if (known.some((warning) => warning.startsWith(COARSE))) return undefined;
  const { min, max } = clipping ?? rangeOf(slices);
  const values = distinct([min, max, ...valuesOf(slices).filter((value) => value >= min && value <= max)]);
  if (values.length <= 2) return undefined;
  // The outer twentieths are left out. Of very few values, only the one of the largest magnitude is.
  const trim = Math.floor(values.length / 20);
  const [first, last] = trim > 0 ? [trim, trim] : -min > max ? [1, 0] : [0, 1];
  const [from, to] = [values[first]!, values.at(-1 - last)!];
  const step = slices
    .filter((own) => own.isRounded && overlaps(own, { min, max }))
    .reduce((most, own) => Math.max(most, Math.abs(own.scale)), coding.scale);
  if (to - from >= FEWEST_STEPS * step) return undefined;
  return (
    `${COARSE} ${short(step)}, although most lie between ${short(from)} and ${short(to)}: ` +
    `16 bits have to reach from ${short(min)} to ${short(max)}.`
  );
}
