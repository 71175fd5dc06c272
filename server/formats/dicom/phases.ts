import { VoxcastError } from '../../../shared/errors.js';
import { quote } from '../faults.js';
import { groupBy, median } from './collections.js';
import type { Placed } from './stacks.js';

type Clock = (plane: Placed) => number | undefined;

/** What tells the time points at one position apart, the most telling first. */
const CLOCKS: Clock[] = [
  (plane) => plane.temporalPosition,
  (plane) => plane.triggerTime,
  (plane) => plane.acquisition,
  (plane) => plane.referenceTime,
  (plane) => plane.acquiredAt,
  (plane) => plane.image.instanceNumber,
  (plane) => plane.frameIndex,
];

function byTime(a: Placed, b: Placed): number {
  for (const clock of CLOCKS) {
    const difference = (clock(a) ?? 0) - (clock(b) ?? 0);
    if (difference) return difference;
  }
  return 0;
}

/** Of each level, the plane from the acquisition that has the most, so that passes are not mixed needlessly. */
function onePerLevel(levels: Placed[][]): Placed[] {
  const sizes = new Map(
    groupBy(levels.flat(), (plane) => plane.acquisition).map((all) => [all[0]!.acquisition, all.length]),
  );
  const sizeOf = (plane: Placed): number => sizes.get(plane.acquisition)!;
  return levels.map((level) => level.reduce((best, plane) => (sizeOf(plane) > sizeOf(best) ? plane : best)));
}

/** Where some levels lack a time point or have one twice, rank says nothing, and a clock must name the phases. */
function phasesByClock(levels: Placed[][], phaseCount: number): Placed[][] {
  const planes = levels.flat();
  const firstNumber = planes.reduce((first, { image }) => Math.min(first, image.instanceNumber ?? first), Infinity);
  const byRunsOfNumbers: Clock = ({ image }) => Math.floor((image.instanceNumber! - firstNumber) / levels.length);
  for (const clock of [...CLOCKS.slice(0, -2), byRunsOfNumbers]) {
    const timed = levels.flatMap((level) => groupBy(level, clock).map(([first]) => first!));
    const phases = groupBy(timed, clock).filter((phase) => phase.length > levels.length / 2);
    const covered = phases.reduce((sum, phase) => sum + phase.length, 0);
    if (phases.length >= phaseCount && covered >= timed.length - levels.length) {
      return phases.sort(([a], [b]) => clock(a!)! - clock(b!)!);
    }
  }
  const odd = levels.find((level) => level.length !== phaseCount)!;
  throw new VoxcastError(
    'invalid-data',
    `The series is incomplete: the position of ${quote(odd[0]!.image.name)} has ${odd.length} images and others have ` +
      `${phaseCount}, and no tag says which time point each belongs to. Copy or export the series again.`,
  );
}

/** Splits levels into time points, each with its planes from lowest to highest. Planes that repeat others are in none. */
export function phasesOf(allLevels: Placed[][]): Placed[][] {
  const levels = allLevels.map((level) =>
    level.toSorted(byTime).filter((plane, rank, sorted) => rank === 0 || byTime(sorted[rank - 1]!, plane) !== 0),
  );
  // Of two middle counts the lower, so that one repeated slice of two makes no second phase.
  const phaseCount = -median(levels.map((level) => -level.length));
  if (phaseCount === 1) return [onePerLevel(levels)];
  if (levels.some((level) => level.length !== phaseCount)) return phasesByClock(levels, phaseCount);
  return Array.from({ length: phaseCount }, (_, phase) => levels.map((level) => level[phase]!));
}
