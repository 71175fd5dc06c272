import { fromErrorInfo, type ErrorInfo } from '../../../../shared/errors.js';
import type { VolumeGeometry } from '../../../../shared/geometry/volume-space.js';
import { quote, unsupported } from '../../faults.js';
import { geometryOf } from '../../placement.js';
import { groupBy } from '../collections.js';
import { sizeOf, type Image, type Plane } from '../image.js';
import type { Placed } from './levels.js';
import { phasesOf } from './phases.js';
import { resamplingNotes, sliceGridOf, type SliceGrid } from './slice-grid.js';
import { stacksOf, type Stack } from './stacks.js';

/** One volume of a series, or the phases of one, as data that can be cloned between threads. */
export interface SortedVolume {
  seriesUid: string;
  memberUids?: string[];
  phases: Placed[][];
  labels?: string[];
  grid: SliceGrid;
  geometry: VolumeGeometry;
  distinctions: string[];
  incidental: boolean;
  /** What bears on values, positions or order. */
  doubts: string[];
  /** What else a user should know. */
  notes: string[];
  /** Why it cannot be opened. */
  fault?: ErrorInfo;
}

/** What the files around a series say of it. */
export interface Surroundings {
  /** A file of the series that cannot be read. */
  damage?: ErrorInfo;
  doubts: string[];
}

export const middleOf = (phase: Placed[]): Placed => phase[phase.length >> 1]!;
export const imagesOf = (planes: Plane[]): Image[] => [...new Set(planes.map((plane) => plane.image))];

/** A copy of a file counts once, and a whole copy before a broken one. Anonymisers can give many images one UID. */
function withoutCopies(images: Image[]): Image[] {
  const identity = ({ instanceUid, instanceNumber, frames: [frame], name }: Image): string =>
    [instanceUid ?? name, instanceNumber, JSON.stringify({ ...frame, table: undefined })].join();
  return groupBy(images, identity).map((copies) => copies.find((copy) => !copy.fault) ?? copies[0]!);
}

function leftOut([example, ...others]: Plane[], reason: string): string[] {
  if (!example) return [];
  return [`Images that ${reason} are left out (${others.length + 1}, such as ${quote(example.image.name)}).`];
}

function mixtures(planes: Plane[]): string[] {
  const units = new Set(planes.map((plane) => plane.units ?? 'none'));
  const isInverted = new Set(planes.map(({ image }) => image.inverted));
  return [
    ...(units.size > 1 ? [`The slices differ in their units (${[...units].join(', ')}).`] : []),
    ...(isInverted.size > 1
      ? ['Some slices are MONOCHROME1 and others are not. All are shown as the middle one.']
      : []),
  ];
}

function volumeOf(stack: Stack, seriesUid: string, around: Surroundings, notes: string[]): SortedVolume {
  const { phases, labels, doubts: phaseDoubts } = phasesOf(stack.levels);
  const grid = sliceGridOf(phases);
  const planes = phases.flat();
  const images = imagesOf(planes);
  const used = new Set(planes);
  const repeats = stack.levels.flat().filter((plane) => !used.has(plane));
  const isCut = grid.count < stack.levels.length && phases.some((phase) => phase.length < stack.levels.length);
  const middle = middleOf(phases[0]!);
  const [{ type, image }, { columns, rows }] = [middle, sizeOf(middle)];
  return {
    seriesUid,
    phases,
    labels,
    grid,
    geometry: geometryOf(image.name, [columns, rows, grid.count], grid),
    distinctions: stack.distinctions,
    incidental: stack.guesses.length > 0 || type.includes('LOCALIZER') || image.format.color !== undefined,
    doubts: [
      ...stack.guesses,
      ...resamplingNotes(grid, phases),
      ...(isCut ? ['Some phases lack their outer slices, so all are cut to the extent that they share.'] : []),
      ...phaseDoubts,
      ...around.doubts,
      ...leftOut(repeats, 'repeat a position, or make no whole phase,'),
      ...mixtures(planes),
      ...new Set(images.flatMap(({ doubts }) => doubts)),
    ],
    notes: [
      ...stack.distinctions.map((trait) => `This part differs from the rest of its series in ${trait}.`),
      ...notes,
    ],
    fault: around.damage ?? images.find(({ fault }) => fault)?.fault,
  };
}

/** A dynamic series often ends with a sweep that was broken off. That can be chosen, but is not asked about. */
function isBrokenOff(volume: SortedVolume, main: SortedVolume): boolean {
  const leastPhases = volume.phases[0]![0]!.image.series.modality === 'CT' ? 3 : 2;
  return volume.phases.length === 1 && main.phases.length >= leastPhases;
}

/** Why images make no volume. */
export function vacancyOf(images: Image[], damage?: ErrorInfo): Error {
  const { name, fault = damage } = images[0]!;
  const count = withoutCopies(images).reduce((sum, { frames }) => sum + frames.length, 0);
  if (fault) return fromErrorInfo(fault);
  if (count === 1) return unsupported(name, 'it is a single slice. Open the folder of its whole series');
  return unsupported(name, `the ${count} pictures of its series are not parallel slices at different positions`);
}

/** The volumes that the images of one series make, the largest first. */
export function volumesOf(copies: Image[], around: Surroundings): SortedVolume[] {
  const images = withoutCopies(copies);
  const planes = images.flatMap((image) => image.frames.map((frame, frameIndex) => ({ ...frame, image, frameIndex })));
  const stacks = stacksOf(planes);
  const stacked = new Map(images.map((image) => [image, new Set<number>()]));
  for (const { image, frameIndex } of stacks.flatMap(({ levels }) => levels.flat()))
    stacked.get(image)!.add(frameIndex);
  const strays = planes.filter(({ image, frameIndex }) => !stacked.get(image)!.has(frameIndex));
  // A slice that has lost its place may be the first or the last, where no gap shows it.
  const isLost = ({ position, axes, spacing, type }: Plane): boolean =>
    !(position && axes && spacing) && stacks[0]?.levels[0]![0]!.type === type;
  const doubts = [...around.doubts, ...leftOut(strays.filter(isLost), 'lack a position, an orientation or a spacing')];
  const notes = leftOut(
    strays.filter((plane) => !isLost(plane)),
    'are localizers, or differ in plane, size or kind,',
  );
  if (images.length < copies.length) notes.push(`Copies of images are left out (${copies.length - images.length}).`);
  const { seriesUid } = images[0]!.series;
  const volumes = stacks.map((stack, rank) =>
    volumeOf(stack, stacks.length > 1 ? `${seriesUid}#${rank + 1}` : seriesUid, { ...around, doubts }, notes),
  );
  for (const volume of volumes.filter((other, rank) => stacks[rank]!.isPass && isBrokenOff(other, volumes[0]!))) {
    volume.incidental = true;
    volumes[0]!.notes.push(`A pass that covers another region is listed apart, as ${volume.seriesUid}.`);
  }
  return volumes;
}
