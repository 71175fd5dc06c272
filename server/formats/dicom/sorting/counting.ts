import { VoxcastError } from '../../../../shared/errors.js';
import { quote } from '../../faults.js';
import type { Level, Placed } from './levels.js';
import { compareValues, STORAGE, TRIGGER, type PhaseTag, type PhaseTags } from './phase-tags.js';

// Where no tag has one value for a phase at all positions, the planes at each are counted off in the order of a tag.

/** How well a tag's values at the full levels show that the nth plane of each belongs to one phase. */
enum Fit {
  /** Two planes at one position share a value. */
  None,
  Distinct,
  /** Each position has the same steps from plane to plane, or the tag is a time of day. */
  Regular,
  /** The phases start together at all positions, and stay apart or keep their proportions. */
  Aligned,
}

const sortedBy = (level: Level, { read }: PhaseTag<number>): Level =>
  level.toSorted((a, b) => compareValues(read(a), read(b)));

function fitOf(tag: PhaseTag<number>, full: Level[], { acquired }: PhaseTags): Fit {
  const rows = full.map((level) => Float64Array.from(level, (plane) => tag.read(plane) ?? NaN).sort());
  if (!rows.every((row) => row.every((value, n) => n === 0 || value > row[n - 1]!))) return Fit.None;
  const first = rows[0]!;
  const isApart = (n: number): boolean => {
    const highest = rows.reduce((most, row) => Math.max(most, row[n - 1]!), -Infinity);
    return rows.every((row) => row[n]! > highest);
  };
  const progress = (row: Float64Array, n: number): number =>
    ((row[n]! - row[0]!) / (row.at(-1)! - row[0]!)) * (row.length - 1);
  const isProportional = rows.every((row) =>
    row.every((_, n) => Math.abs(progress(row, n) - progress(first, n)) < 0.5),
  );
  if (isApart(1) && (isProportional || first.every((_, n) => n === 0 || isApart(n)))) return Fit.Aligned;
  const isRegular = rows.every((row) => row.every((value, n) => value - row[0]! === first[n]! - first[0]!));
  return isRegular || tag === acquired ? Fit.Regular : Fit.Distinct;
}

/** Whether two tags put the same planes together, in whichever order. */
function agree(one: PhaseTag<number>, other: PhaseTag<number>, full: Level[]): boolean {
  const ranksAt = (level: Level): string => {
    const ranks = new Map(sortedBy(level, other).map((plane, rank) => [plane, rank]));
    return sortedBy(level, one)
      .map((plane) => ranks.get(plane))
      .join();
  };
  const first = ranksAt(full[0]!);
  return full.every((level) => ranksAt(level) === first);
}

/** The tag that fits best, and a doubt unless it fits well and none as good says otherwise. */
function chooseTag(full: Level[], tags: PhaseTags): { tag: PhaseTag<number>; doubt?: string } {
  const fits = tags.counting.map((tag) => ({ tag, fit: fitOf(tag, full, tags) })).sort((a, b) => b.fit - a.fit);
  const { tag, fit } = fits[0]?.fit ? fits[0] : { tag: STORAGE, fit: Fit.None };
  const isRival = (other: { tag: PhaseTag<number>; fit: Fit }): boolean =>
    other.fit >= Fit.Regular || (other.tag === TRIGGER && other.fit > Fit.None && fit < Fit.Aligned);
  const rival = fits.slice(1).find((other) => isRival(other) && !agree(tag, other.tag, full));
  if (fit >= Fit.Regular && !rival) return { tag };
  const cause = rival
    ? `${tag.name} and ${rival.tag.name} divide the images differently`
    : 'no tag divides all positions alike';
  return {
    tag,
    doubt: `Phases may be mixed: ${cause}. The images at each position are taken in the order of ${tag.name}.`,
  };
}

/**
 * The plane of each phase in a level that has too few or too many. Its rank says nothing there, so a tag is followed
 * from the two nearest full levels to see what it should read. `share` is the level's place between those two.
 */
function matchByTag(
  level: Level,
  near: Level,
  far: Level,
  share: number,
  tags: PhaseTag<number>[],
): (Placed | undefined)[] {
  for (const { read } of tags) {
    const expected = near.map((plane, phase) => read(plane)! + share * (read(far[phase]!)! - read(plane)!));
    const tolerance =
      expected.slice(1).reduce((least, value, before) => Math.min(least, value - expected[before]!), Infinity) / 3;
    const fits = (plane: Placed, value: number): boolean => Math.abs(read(plane)! - value) < tolerance;
    const matched = expected.map((value) => level.find((plane) => fits(plane, value)));
    if (matched.every(Boolean) || level.every((plane) => expected.some((value) => fits(plane, value)))) return matched;
  }
  throw new VoxcastError(
    'invalid-data',
    `The series is incomplete: the position of ${quote(level[0]!.image.name)} has ${level.length} images and others have ` +
      `${near.length}, and no tag says which time point each belongs to. Copy or export the series again.`,
  );
}

/** For each level, the plane that it has of each of `count` phases. */
export function countOff(
  levels: Level[],
  count: number,
  tags: PhaseTags,
  doubts: Set<string>,
): (Placed | undefined)[][] {
  const fullRanks = [...levels.keys()].filter((rank) => levels[rank]!.length === count);
  const { tag, doubt } = chooseTag(
    fullRanks.map((rank) => levels[rank]!),
    tags,
  );
  if (doubt) doubts.add(doubt);
  const sorted = levels.map((level) => sortedBy(level, tag));
  // Slices are not acquired in order of position, so the time of day cannot be followed.
  const followed = [tag, ...tags.counting].filter((candidate) => candidate !== tags.acquired);
  return sorted.map((level, rank) => {
    if (level.length === count) return level;
    const [near, far = near] = fullRanks.toSorted((a, b) => Math.abs(a - rank) - Math.abs(b - rank)) as [
      number,
      number?,
    ];
    return matchByTag(level, sorted[near]!, sorted[far]!, far === near ? 0 : (rank - near) / (far - near), followed);
  });
}
