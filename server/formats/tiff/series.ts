import { posix } from 'node:path';
import { scale, type Vector3 } from '../../../shared/geometry/vector.js';
import type { VolumeHeader } from '../../../shared/volume-params.js';
import type { ThreadPool } from '../../threads/pool.js';
import type { Work } from '../../threads/task.js';
import { unsupported } from '../faults.js';
import { NO_ORIENTATION, NO_SLICE_SPACING, NO_SPACING } from '../grid/grid.js';
import { geometryOf, type Placement } from '../placement.js';
import { infoOf, originOf, type Series } from '../series.js';
import { sourceOf } from '../source.js';
import { PHOTOMETRIC } from './page.js';
import { tiffReader, tryTiffPlane } from './reader.js';
import type { TiffPlane, TiffStack } from './stack.js';

// prettier-ignore
const [RIGHT, LEFT, DOWN, UP]: Vector3[] = [[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0]];
/** By the Orientation tag, from 1: where a row and a column run in the picture, which is shown as an axial slice. */
// prettier-ignore
const DIRECTIONS = [
  [RIGHT, DOWN], [LEFT, DOWN], [LEFT, UP], [RIGHT, UP], [DOWN, RIGHT], [DOWN, LEFT], [UP, LEFT], [UP, RIGHT],
] as [Vector3, Vector3][];

function placementOf({ format, spacing: [width, height, gap] }: TiffStack, doubts: string[]): Placement {
  const pixelMm = width ?? height;
  if (pixelMm === undefined) doubts.push(NO_SPACING);
  else if (gap === undefined) doubts.push(NO_SLICE_SPACING);
  const [row, column] = DIRECTIONS[format.orientation - 1] ?? DIRECTIONS[0]!;
  const [x = 1, y = x, z = x] = [pixelMm, height, gap];
  return { steps: [scale(row, x), scale(column, y), [0, 0, z]], origin: [0, 0, 0] };
}

/** The planes of each phase in order. A recording that was broken off keeps its whole phases. */
function phasesOf({ name, slices, phases, planes }: TiffStack, doubts: string[]): TiffPlane[][] {
  const found = Array.from({ length: phases }, () => new Map<number, TiffPlane>());
  for (const plane of planes) found[plane.phase]?.set(plane.slice, plane);
  const count = found.findIndex(({ size }) => size < slices);
  if (count === 0) {
    const cause = `${planes.length} of the ${slices * phases} planes in its description were found`;
    throw unsupported(name, `${cause}. Open the folder with all of its files`);
  }
  if (count > 0) doubts.push(`Only the first ${count} of ${phases} phases are whole. The others are left out.`);
  const whole = count < 0 ? found : found.slice(0, count);
  return whole.map((bySlice) => [...bySlice.values()].sort((a, b) => a.slice - b.slice));
}

export async function tiffSeriesOf(stack: TiffStack, pool: ThreadPool, work: Work): Promise<Series> {
  const { name, title, format, slices, units } = stack;
  const doubts = [NO_ORIENTATION, ...stack.doubts];
  const phases = phasesOf(stack, doubts);
  const middle = phases[0]![slices >> 1]!;
  if (slices === 1) throw unsupported(name, 'it is a single picture');
  // A stack in true colour is not offered. A load checks every slice.
  if (format.channels > 1) await pool.runOnce(tryTiffPlane, { format, plane: middle }, { ...work, report: undefined });
  const isSpread = middle.file.name !== phases[0]![0]!.file.name;
  const header: VolumeHeader = {
    ...geometryOf(name, [format.columns, format.rows, slices], placementOf(stack, doubts)),
    description: title || (isSpread ? posix.basename(name).replace(/\d+(?=\D*$)/, '#') : posix.basename(name)),
    // The title of an OME image is as a rule the name of the file that it was converted from.
    describedByFileName: true,
    modality: 'OT',
    warnings: doubts,
    units,
    inverted: format.photometric === PHOTOMETRIC.whiteIsZero || undefined,
  };
  return {
    info: infoOf(header, name, 'tiff', phases.length),
    incidental: true,
    doubts,
    open: () => ({
      sourceOf(phase) {
        const planes = phases[phase]!;
        const origin = originOf(
          planes.map(({ file }) => file),
          [name, header, phase],
        );
        return { ...sourceOf(header, tiffReader, { format, planes }, slices), origin };
      },
    }),
  };
}
