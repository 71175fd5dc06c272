import { VoxcastError } from '../../../shared/errors.js';
import { quote } from '../faults.js';
import { groupBy, median } from './collections.js';
import type { Placed } from './stacks.js';

type Clock = (plane: Placed) => number | undefined;

const MIN_COVERAGE = 0.75;
const timeOfDay: Clock = (plane) => plane.acquiredAt;

/** What tells the time points at one position apart, the most telling first. */
const CLOCKS: Clock[] = [
  (plane) => plane.temporalPosition,
  // Before the trigger time, which in a gated perfusion series only jitters from one acquisition to the next.
  (plane) => plane.acquisition,
  (plane) => plane.triggerTime,
  (plane) => plane.referenceTime,
  timeOfDay,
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

/**
 * The plane of each phase in a level that has too few or too many. Its rank says nothing there, so a clock is followed
 * from the two nearest full levels to see what it should read. `share` is the level's place between those two.
 */
function matchByClock(level: Placed[], near: Placed[], far: Placed[], share: number): (Placed | undefined)[] {
  // Slices are not acquired in order of position, so the time of day cannot be followed.
  for (const clock of CLOCKS.filter((candidate) => candidate !== timeOfDay)) {
    const expected = near.map((plane, phase) => clock(plane)! + share * (clock(far[phase]!)! - clock(plane)!));
    const tolerance =
      expected.slice(1).reduce((least, value, before) => Math.min(least, value - expected[before]!), Infinity) / 3;
    const fits = (plane: Placed, value: number): boolean => Math.abs(clock(plane)! - value) < tolerance;
    const matched = expected.map((value) => level.find((plane) => fits(plane, value)));
    if (matched.every(Boolean) || level.every((plane) => expected.some((value) => fits(plane, value)))) return matched;
  }
  throw new VoxcastError(
    'invalid-data',
    `The series is incomplete: the position of ${quote(level[0]!.image.name)} has ${level.length} images and others have ` +
      `${near.length}, and no tag says which time point each belongs to. Copy or export the series again.`,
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
  const full = [...levels.keys()].filter((rank) => levels[rank]!.length === phaseCount);
  const byPhase = levels.map((level, rank) => {
    if (level.length === phaseCount) return level;
    const [near, far = near] = full.toSorted((a, b) => Math.abs(a - rank) - Math.abs(b - rank)) as [number, number?];
    return matchByClock(level, levels[near]!, levels[far]!, far === near ? 0 : (rank - near) / (far - near));
  });
  const phases = Array.from({ length: phaseCount }, (_, phase) => byPhase.flatMap((level) => level[phase] ?? []));
  // All phases are cut to the extent that they share, so one that was broken off is better left out.
  const fullest = phases.reduce((most, phase) => Math.max(most, phase.length), 0);
  return phases.filter((phase) => phase.length >= MIN_COVERAGE * fullest);
}
