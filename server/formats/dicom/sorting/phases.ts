import { groupBy, median } from '../collections.js';
import { countOff } from './counting.js';
import type { Level, Placed } from './levels.js';
import { phaseLabelsOf } from './phase-labels.js';
import { compareValues, phaseTagsOf, STORAGE, type PhaseTag, type PhaseTags } from './phase-tags.js';

export interface Phases {
  /** Each has its planes from lowest to highest. Planes that repeat others are in none. */
  phases: Placed[][];
  labels?: string[];
  doubts: string[];
}

/** What one phase has at each level. */
type Column = (Placed | undefined)[];

const MIN_COVERAGE = 0.75;

const signatureOf = (plane: Placed, tags: PhaseTag[]): string => tags.map(({ read }) => read(plane)).join('|');

/** Of each level, the plane from the acquisition that has the most, so that passes are not mixed needlessly. */
function onePerLevel(levels: Level[]): Placed[] {
  const passes = groupBy(levels.flat(), ({ conditions }) => conditions.acquisition);
  const sizes = new Map(passes.map((pass) => [pass[0]!.conditions.acquisition, pass.length]));
  const sizeOf = ({ conditions }: Placed): number => sizes.get(conditions.acquisition)!;
  return levels.map((level) => level.reduce((best, plane) => (sizeOf(plane) > sizeOf(best) ? plane : best)));
}

/** Each tag that divides the planes further, and does so alike at every full level. A stray value rules a tag out. */
function dividingTags(full: Level[], candidates: PhaseTag[]): PhaseTag[] {
  let [chosen, groupCount]: [PhaseTag[], number] = [[], 1];
  for (const candidate of candidates) {
    const tags = [...chosen, candidate];
    const signaturesAt = (level: Level): string[] => level.map((plane) => signatureOf(plane, tags)).sort();
    const first = signaturesAt(full[0]!);
    const count = new Set(first).size;
    const isAlike = (level: Level): boolean => signaturesAt(level).every((signature, n) => signature === first[n]);
    if (count > groupCount && full.every(isAlike)) [chosen, groupCount] = [tags, count];
  }
  return chosen;
}

function columnsOf(levels: Level[], full: Level[], tags: PhaseTags, doubts: Set<string>): Column[] {
  const dividing = dividingTags(full, tags.naming);
  const bySignature = (level: Level): Map<string, Level> =>
    new Map(
      groupBy(level, (plane) => signatureOf(plane, dividing)).map((group) => [signatureOf(group[0]!, dividing), group]),
    );
  const grouped = levels.map(bySignature);
  return [...bySignature(full[0]!)].flatMap(([signature, { length }]): Column[] => {
    const own = grouped.map((groups) => groups.get(signature) ?? []);
    const rows = length === 1 ? own : countOff(own, length, tags, doubts);
    return Array.from({ length }, (_, phase) => rows.map((row) => row[phase]));
  });
}

/** Sorts phases by the tags that put them in the same order at every level which has them all. */
function inOrder(columns: Column[], whole: number[], candidates: PhaseTag[]): Column[] {
  const compareAt = (level: number, { read }: PhaseTag, a: Column, b: Column): number =>
    compareValues(read(a[level]!), read(b[level]!));
  const [first] = whole as [number];
  const tags = candidates.filter((tag) => {
    const sorted = columns.toSorted((a, b) => compareAt(first, tag, a, b));
    const keepsOrder = (level: number): boolean =>
      sorted
        .slice(1)
        .every((column, n) => compareAt(level, tag, sorted[n]!, column) === compareAt(first, tag, sorted[n]!, column));
    return whole.every(keepsOrder);
  });
  return columns.toSorted((a, b) => tags.reduce((order, tag) => order || compareAt(first, tag, a, b), 0));
}

/** The settings that tell the planes at a position apart, and yet change within a phase. */
function mixedSettings(phases: Placed[][], full: Level[], physical: PhaseTag[]): PhaseTag[] {
  const varies = (planes: Placed[], { read }: PhaseTag): boolean =>
    planes.some((plane) => read(plane) !== read(planes[0]!));
  return physical.filter(
    (tag) => full.some((level) => varies(level, tag)) && phases.some((phase) => varies(phase, tag)),
  );
}

/** Splits the levels of a stack into phases. */
export function phasesOf(allLevels: Level[]): Phases {
  const tags = phaseTagsOf(allLevels.flat());
  const levels = allLevels.map((level) => {
    if (level.length === 1) return level;
    const stored = level.toSorted((a, b) => compareValues(STORAGE.read(a), STORAGE.read(b)));
    return groupBy(stored, (plane) => signatureOf(plane, tags.ordering)).map(([plane]) => plane!);
  });
  // Of two middle counts the lower, so that one repeated slice of two makes no second phase.
  const phaseCount = -median(levels.map((level) => -level.length));
  if (phaseCount === 1) return { phases: [onePerLevel(levels)], doubts: [] };
  const fullRanks = [...levels.keys()].filter((rank) => levels[rank]!.length === phaseCount);
  const full = fullRanks.map((rank) => levels[rank]!);
  const doubts = new Set<string>();
  // All phases are cut to the extent that they share, so one that was broken off is better left out.
  const isCovering = (column: Column): boolean => column.filter(Boolean).length >= MIN_COVERAGE * fullest;
  const all = inOrder(columnsOf(levels, full, tags, doubts), fullRanks, tags.ordering);
  const fullest = all.reduce((most, column) => Math.max(most, column.filter(Boolean).length), 0);
  const columns = all.filter(isCovering);
  const phases = columns.map((column) => column.filter((plane) => plane !== undefined));
  for (const { name } of mixedSettings(phases, full, tags.physical)) {
    doubts.add(`Phases may be mixed: ${name} changes from slice to slice within one.`);
  }
  const rows = fullRanks.map((rank) => columns.map((column) => column[rank]!));
  return { phases, labels: phases.length > 1 ? phaseLabelsOf(rows, tags) : undefined, doubts: [...doubts] };
}
