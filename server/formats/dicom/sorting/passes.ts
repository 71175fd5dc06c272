import { groupBy, median } from '../collections.js';
import { gapsOf, levelsOf, type Level, type Placed } from './levels.js';

/** One sweep of the scanner over a region, or several over the same slices. */
interface Pass {
  planes: Placed[];
  low: number;
  high: number;
  gapMm: number;
  sweeps: number;
}

/** The share of a pass's planes that may repeat a position, as when a few were sent again. */
const MAX_REPEATS = 0.1;
/** Of a gap between slices. */
const GRID_TOLERANCE = 0.1;

const isOnGrid = (distanceMm: number, gapMm: number): boolean =>
  Math.abs(distanceMm / gapMm - Math.round(distanceMm / gapMm)) < GRID_TOLERANCE;

/** Evenly spaced, but for a few missing slices. */
function isEven(levels: Level[]): boolean {
  const gaps = gapsOf(levels);
  const gapMm = median(gaps);
  const usual = gaps.filter((gap) => Math.abs(gap / gapMm - 1) < GRID_TOLERANCE);
  return usual.length >= 0.75 * gaps.length && gaps.every((gap) => gap > gapMm / 2 && isOnGrid(gap, gapMm));
}

/** In the order of their numbers, the slices of a pass move one way. */
function runsOf(planes: Placed[]): Placed[][] {
  const runs: Placed[][] = [[]];
  for (const plane of planes.toSorted((a, b) => (a.image.instanceNumber ?? 0) - (b.image.instanceNumber ?? 0))) {
    const run = runs.at(-1)!;
    const [before, last] = [run.at(-2), run.at(-1)];
    if (before && (plane.height - last!.height) * (last!.height - before.height) <= 0) runs.push([plane]);
    else run.push(plane);
  }
  const isSure = (run: Placed[]): boolean => run.length > 3 && isEven(levelsOf(run));
  return planes.every(({ image }) => image.instanceNumber !== undefined) && runs.every(isSure) ? runs : [planes];
}

/** The ways in which a series may show its passes, the surest first. */
const GROUPINGS: ((planes: Placed[]) => Placed[][])[] = [
  (planes) => groupBy(planes, ({ conditions }) => conditions.acquisition),
  (planes) =>
    groupBy(planes, ({ type, channel, conditions: { acquisition, kernel, thicknessMm, kvp } }) =>
      [type, channel, acquisition, kernel, thicknessMm, kvp].join(),
    ),
  (planes) => groupBy(planes, ({ conditions }) => conditions.acquiredAt),
  runsOf,
];

function passOf(planes: Placed[]): Pass | undefined {
  const levels = levelsOf(planes);
  if (levels.length < 2 || planes.length > (1 + MAX_REPEATS) * levels.length) return undefined;
  const [low, high] = [levels[0]![0]!.height, levels.at(-1)![0]!.height];
  return { planes, low, high, gapMm: median(gapsOf(levels)), sweeps: 1 };
}

/** They share their slices, but for one that either may have lost at an end. */
function repeats(a: Pass, b: Pass): boolean {
  const meets = (mm: number): boolean => Math.abs(mm) < 1.5 * a.gapMm && isOnGrid(mm, a.gapMm);
  return meets(a.low - b.low) && meets(a.high - b.high) && Math.abs(a.gapMm / b.gapMm - 1) < GRID_TOLERANCE;
}

/** One slice at the seam may be in both. */
const overlaps = (below: Pass, above: Pass): boolean => below.high - above.low > Math.min(below.gapMm, above.gapMm) / 2;

const continues = (below: Pass, above: Pass): boolean =>
  !overlaps(below, above) && above.low - below.high < 2 * below.gapMm && below.sweeps === above.sweeps;

function joined(
  passes: Pass[],
  belongs: (home: Pass, pass: Pass) => boolean,
  join: (home: Pass, pass: Pass) => void,
): Pass[] {
  const homes: Pass[] = [];
  for (const pass of passes) {
    const home = homes.find((candidate) => belongs(candidate, pass));
    if (!home) homes.push({ ...pass, planes: [...pass.planes] });
    else {
      for (const plane of pass.planes) home.planes.push(plane);
      join(home, pass);
    }
  }
  return homes;
}

/**
 * Divides planes where passes overlap without sharing their slices. Passes over the same slices stay together, as
 * phases, and so do those that follow each other or interleave to one even grid.
 */
export function separatePasses(planes: Placed[]): Placed[][] {
  const levels = levelsOf(planes);
  const isRectangular = levels.every((level) => level.length === levels[0]!.length);
  if (isRectangular && isEven(levels)) return [planes];
  for (const grouping of GROUPINGS) {
    const passes = grouping(planes).map(passOf);
    if (passes.length < 2 || !passes.every((pass) => pass !== undefined)) continue;
    const regions = joined(passes, repeats, (home) => home.sweeps++).sort((a, b) => a.low - b.low);
    if (!regions.slice(1).some((region, below) => overlaps(regions[below]!, region))) break;
    return joined(regions, continues, (home, { high }) => (home.high = high)).map((stack) => stack.planes);
  }
  return [planes];
}
