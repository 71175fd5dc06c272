import { dot, scale } from '../../../../shared/geometry/vector.js';
import { quote } from '../../faults.js';
import { groupBy } from '../collections.js';
import { normalOf } from '../frames/plane.js';
import { sizeOf, type Plane } from '../image.js';
import { levelsOf, type Level, type Placed } from './levels.js';
import { separatePasses } from './passes.js';

/** Parallel planes of one size and kind, from which a volume or the phases of one can be made. */
export interface Stack {
  levels: Level[];
  /** What sets it apart from the rest of its series. */
  distinctions: string[];
  /** It is one of several passes, and nothing else sets it apart. */
  isPass: boolean;
  /** Its positions or its pixel spacing are made up. */
  guesses: string[];
}

/** Direction cosines are rounded, often to four places, and differently from slice to slice. */
const AXIS_TOLERANCE = 2e-3;
const SPACING_TOLERANCE = 1e-3;
/** More orientations than this make a rotating view, not stacks. */
const MAX_CLUSTERS = 64;
const AXIAL: Placed['axes'] = [
  [1, 0, 0],
  [0, 1, 0],
];

function clusters(planes: Placed[], alike: (a: Placed, b: Placed) => boolean): Placed[][] {
  const found: Placed[][] = [];
  for (const plane of planes) {
    const home = found.find(([first]) => alike(first!, plane));
    if (home) home.push(plane);
    else if (found.length < MAX_CLUSTERS) found.push([plane]);
  }
  return found;
}

function parallel(a: Placed, b: Placed): boolean {
  return a.axes.every((axis, n) => axis.every((cosine, m) => Math.abs(cosine - b.axes[n]![m]!) < AXIS_TOLERANCE));
}

function sameGrid(a: Placed, b: Placed): boolean {
  const [one, other] = [sizeOf(a), sizeOf(b)];
  const sameSpacing = a.spacing.every((mm, n) => Math.abs(mm / b.spacing[n]! - 1) < SPACING_TOLERANCE);
  const sameColor = !a.image.format.color === !b.image.format.color;
  return one.rows === other.rows && one.columns === other.columns && sameSpacing && sameColor;
}

/** Whether groups reach into each other, and are not just consecutive stretches of one scan. */
function overlap(groups: Placed[][]): boolean {
  const spans = groups.map(levelsOf).sort((a, b) => a[0]![0]!.height - b[0]![0]!.height);
  return spans.slice(1).some((levels, n) => {
    const top = spans[n]!.at(-1)![0]!.height;
    return levels.filter(([plane]) => plane!.height <= top + 0.02).length > levels.length / 2;
  });
}

/** Pictures of different kinds at the same places: echoes, or magnitude and phase. */
const kindsBy = (keyOf: (plane: Placed) => unknown) => (planes: Placed[]) => {
  const kinds = groupBy(planes, keyOf);
  const shared = levelsOf(planes).length < kinds.reduce((sum, kind) => sum + levelsOf(kind).length, 0);
  return shared && overlap(kinds) ? kinds : [planes];
};

/** Anonymisers can give one series UID to different studies; others give every image its own frame of reference. */
function separateScans(planes: Placed[]): Placed[][] {
  const scans = groupBy(planes, ({ image: { series } }) => `${series.studyUid} ${series.frameOfReferenceUid}`);
  return scans.every((scan) => levelsOf(scan).length > 1) ? scans : [planes];
}

const PASS = 'acquisition';
const DIVISIONS: [divide: (planes: Placed[]) => Placed[][], describe: (plane: Placed) => string][] = [
  [separateScans, () => 'study or frame of reference'],
  [
    (planes) => clusters(planes, sameGrid),
    (plane) => {
      const { columns, rows } = sizeOf(plane);
      return `matrix size (${columns}×${rows} pixels of ${plane.spacing.join('×')} mm, as in ${quote(plane.image.name)})`;
    },
  ],
  [kindsBy((plane) => plane.type), ({ type }) => `image type (${type.replaceAll('\\', ' ')})`],
  [kindsBy((plane) => plane.channel), ({ channel }) => `echo time or energy window (${channel})`],
  [kindsBy((plane) => plane.units), ({ units }) => `units (${units ?? 'none'})`],
  [separatePasses, ({ image }) => `${PASS} (the pass of ${quote(image.name)})`],
];

/** Stacks planes that lack a position, by SliceLocation or else in the order of their numbers. */
function placeByGuess(planes: Plane[]): { planes: Plane[]; guess: string } {
  const located = new Set(planes.map((plane) => plane.sliceLocation ?? NaN));
  const byLocation = located.size > 1 && !located.has(NaN);
  const gapMm = planes[0]!.nominalGapMm ?? 1;
  const ordered = planes.toSorted((a, b) => (a.image.instanceNumber ?? 0) - (b.image.instanceNumber ?? 0));
  const stacked = ordered.map((plane, rank) => {
    const axes = plane.axes ?? AXIAL;
    return { ...plane, axes, position: scale(normalOf(axes), byLocation ? plane.sliceLocation! : rank * gapMm) };
  });
  const order = byLocation ? 'by their stated locations' : `in order, ${Math.abs(gapMm)} mm apart`;
  const guess = `The images lack a patient position or orientation, and are stacked ${order}. The volume may be mirrored.`;
  return { planes: stacked, guess };
}

/** Sorts the planes of one series into stacks, the largest first. Planes that make no stack are in none. */
export function stacksOf(all: Plane[]): Stack[] {
  const guesses: string[] = [];
  let planes = all.filter((plane) => plane.position && plane.axes);
  if (planes.length === 0) {
    // Without even a slice distance, pictures are a film or a set of radiographs.
    const slices = all.filter((plane) => plane.spacing && (plane.nominalGapMm ?? plane.sliceLocation) !== undefined);
    if (slices.length === 0) return [];
    const guessed = placeByGuess(slices);
    planes = guessed.planes;
    guesses.push(guessed.guess);
  }
  if (planes.some((plane) => plane.spacing)) planes = planes.filter((plane) => plane.spacing);
  else guesses.push('The images have no PixelSpacing; 1 mm is assumed.');
  const scans = planes.filter((plane) => !plane.type.includes('LOCALIZER'));
  const placed = (scans.length > 0 ? scans : planes).map((plane) => ({ ...plane, spacing: plane.spacing ?? [1, 1] }));

  let groups = clusters(placed as Placed[], parallel).flatMap((group) => {
    const normal = normalOf(group[0]!.axes);
    for (const plane of group) plane.height = dot(plane.position, normal);
    return levelsOf(group).length > 1 ? [{ planes: group, distinctions: [] as string[] }] : [];
  });
  if (groups.length > 1) for (const group of groups) group.distinctions.push('orientation');
  for (const [divide, describe] of DIVISIONS) {
    groups = groups.flatMap((group) => {
      const parts = divide(group.planes).filter((part) => levelsOf(part).length > 1);
      const distinctions = (part: Placed[]): string[] => (parts.length > 1 ? [describe(part[0]!)] : []);
      return parts.map((part) => ({ planes: part, distinctions: [...group.distinctions, ...distinctions(part)] }));
    });
  }
  return groups
    .sort((a, b) => b.planes.length - a.planes.length)
    .map(({ planes, distinctions }) => {
      const isPass = distinctions.length === 1 && distinctions[0]!.startsWith(PASS);
      return { levels: levelsOf(planes), distinctions, isPass, guesses };
    });
}
