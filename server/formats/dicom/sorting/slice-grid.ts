import { VoxcastError } from '../../../../shared/errors.js';
import { add, dot, normalize, perAxis, scale, subtract, type Vector3 } from '../../../../shared/geometry/vector.js';
import { quote } from '../../faults.js';
import type { Placement } from '../../placement.js';
import { median } from '../collections.js';
import type { PlannedSlice } from '../reader.js';
import { gapsOf, type Placed } from './levels.js';

/** The even grid that the planes of a stack are put on. */
export interface SliceGrid extends Placement {
  count: number;
  firstHeight: number;
  gapMm: number;
}

/** No gap is cut finer than this, so that two slices which almost touch do not multiply the volume. */
const MAX_REFINEMENT = 4;
/** Past this many slices for each image, a volume would be nearly all invention. */
const MAX_SLICES_PER_PLANE = 32;
/** Positions are rounded in the files, some to a tenth of a millimetre. */
const DISPLACEMENT_TOLERANCE_PIXELS = 0.25;
const heightToleranceMm = (gapMm: number): number => Math.max(0.02 * gapMm, Math.min(0.011, 0.1 * gapMm));

/** A grid that meets every plane where one exists, as with missing slices; else one as fine as the closest planes. */
function intervalCount(gaps: number[], extentMm: number): number {
  const finest = gaps.reduce((least, gap) => Math.min(least, gap));
  const step = Math.max(finest, median(gaps) / MAX_REFINEMENT);
  const unit = median(gaps.filter((gap) => gap < 1.5 * step));
  const multiples = gaps.map((gap) => gap / unit);
  const regular = multiples.every((times) => times > 0.5 && Math.abs(times - Math.round(times)) < 0.2);
  return regular ? multiples.reduce((sum, times) => sum + Math.round(times), 0) : Math.ceil(extentMm / step);
}

/** Takes the step between slices from their positions, so a gantry tilt stays in the geometry as a shear. */
export function sliceGridOf(phases: Placed[][]): SliceGrid {
  // Only what every phase covers: beyond its last plane, a phase would have to be made up.
  const low = Math.max(...phases.map((phase) => phase[0]!.height));
  const high = Math.min(...phases.map((phase) => phase.at(-1)!.height));
  const fullest = phases.reduce((best, phase) => (phase.length > best.length ? phase : best));
  const slackMm = median(gapsOf(fullest.map((plane) => [plane]))) / 10;
  const planes = fullest.filter(({ height }) => height >= low - slackMm && height <= high + slackMm);
  const [first, last] = [planes[0] ?? fullest[0]!, planes.at(-1)];
  const intervals =
    planes.length > 1 ? intervalCount(gapsOf(planes.map((plane) => [plane])), last!.height - first.height) : NaN;
  if (!last || !(intervals < MAX_SLICES_PER_PLANE * planes.length)) {
    const cause = `The ${planes.length} slices from ${quote(first.image.name)} on are too few for the distance between them`;
    throw new VoxcastError('invalid-data', `${cause}. Copy or export the whole series.`);
  }
  const meanAxis = (axis: 0 | 1): Vector3 => normalize(planes.map(({ axes }) => axes[axis]).reduce(add));
  return {
    count: intervals + 1,
    firstHeight: first.height,
    gapMm: (last.height - first.height) / intervals,
    origin: first.position,
    steps: [
      scale(meanAxis(0), first.spacing[0]),
      scale(meanAxis(1), first.spacing[1]),
      perAxis((axis) => (last.position[axis] - first.position[axis]) / intervals),
    ],
  };
}

/** Where each slice of the grid lies among the planes of one phase. */
export function slicesOf({ count, firstHeight, gapMm }: SliceGrid, planes: Placed[]): PlannedSlice[] {
  const toleranceMm = heightToleranceMm(gapMm);
  let frame = 0;
  return Array.from({ length: count }, (_, index) => {
    const height = firstHeight + index * gapMm;
    while (frame + 1 < planes.length && planes[frame + 1]!.height <= height + toleranceMm) frame++;
    const [below, above] = [planes[frame]!.height, planes[frame + 1]?.height];
    const weight = above === undefined || height - below <= toleranceMm ? 0 : (height - below) / (above - below);
    return { index, frame, weight };
  });
}

/** How many pixels a plane lies to the side of the line through the grid's corners, if enough to matter. */
export function displacementOf(grid: SliceGrid, plane: Placed): [number, number] | undefined {
  const expected = add(grid.origin, scale(grid.steps[2], (plane.height - grid.firstHeight) / grid.gapMm));
  const offset = subtract(plane.position, expected);
  const pixels = (step: Vector3): number => dot(offset, step) / dot(step, step);
  const displacement: [number, number] = [pixels(grid.steps[0]), pixels(grid.steps[1])];
  return Math.hypot(...displacement) > DISPLACEMENT_TOLERANCE_PIXELS ? displacement : undefined;
}

/** Says what is resampled, if anything is. */
export function resamplingNotes(grid: SliceGrid, phases: Placed[][]): string[] {
  const mm = (value: number): number => Number(value.toPrecision(3));
  const notes = [];
  const uneven = phases.find((planes) => slicesOf(grid, planes).some(({ weight }) => weight > 0));
  if (uneven) {
    const gaps = gapsOf(uneven.map((plane) => [plane]));
    const sorted = Float64Array.from(gaps).sort();
    const widest = uneven[gaps.indexOf(sorted.at(-1)!)]!;
    notes.push(
      `Slices are missing or unevenly spaced: gaps run from ${mm(sorted[0]!)} to ${mm(sorted.at(-1)!)} mm, the widest ` +
        `beside ${quote(widest.image.name)}. They are interpolated by position onto ${grid.count} slices ${mm(grid.gapMm)} mm apart.`,
    );
  }
  const displaced = phases.flat().filter((plane) => displacementOf(grid, plane));
  if (displaced.length > 0) {
    const example = quote(displaced[0]!.image.name);
    notes.push(
      `Slices lie out of line with the rest (${displaced.length}, such as ${example}), and are resampled into place.`,
    );
  }
  return notes;
}
