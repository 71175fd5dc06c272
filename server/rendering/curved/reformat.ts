// A new volume whose slices are curved MPR pictures.
import { GREY_LEVELS, MAXIMUM } from '../../../native/constants.js';
import { VoxcastError } from '../../../shared/errors.js';
import { Matrix44 } from '../../../shared/geometry/matrix44.js';
import { distance } from '../../../shared/geometry/polyline.js';
import type { Vector3 } from '../../../shared/geometry/vector.js';
import type { ReformatOptions } from '../../../shared/protocol/methods/vessels.js';
import { MAX_IMAGE_SIDE } from '../../../shared/render-params/schema.js';
import type { VolumeHeader } from '../../../shared/volume-params.js';
import type { ThreadPool } from '../../threads/pool.js';
import type { Task, Work } from '../../threads/task.js';
import type { Coding, SliceCoding } from '../../volumes/coding.js';
import { kernelsFor } from '../../volumes/kernels.js';
import type { Storage } from '../../volumes/layout.js';
import type { VolumeLoader } from '../../volumes/load.js';
import { SliceWriter } from '../../volumes/slice-writer.js';
import type { Volume } from '../../volumes/volume.js';
import { isInHounsfieldUnits } from '../presets/fitting.js';
import { describeWindow } from '../scene/grey-window.js';
import { describeSampling } from '../scene/scene.js';
import { gridFromVolumeOf } from '../../volumes/grid-space.js';
import { alongFirst, indexAt, lengthOf, makeCurve, crossSectionAt, type Curve } from './curve.js';
import { lineSampler, type LinePattern } from './lines.js';

/** Voxels across the curve, and slices, where the caller names no number. */
const DEFAULT_ACROSS = 65;

interface Plan {
  /** One for each slice, or one that every slice is moved from. */
  curves: Curve[];
  /** For each line, its place among the planes: the same in every slice, so that the slices line up. */
  indices: Float64Array;
  pattern: LinePattern;
  measurementSlice: number;
}

export const reformatTask: Task<Plan & { source: Storage; coding: Coding; target: Storage }, SliceCoding> = {
  name: 'reformat-curved',
  prepare({ curves, indices, pattern, measurementSlice, source, coding, target }, thread) {
    const kernels = kernelsFor(source, thread);
    const frame = kernels.describe('CurvedFrame', {
      ...describeSampling(coding, 'linear'),
      mode: MAXIMUM,
      // With this window, levels are stored values.
      greyWindow: describeWindow(MAXIMUM, [0, GREY_LEVELS - 1]),
      background: 0,
      cuts: [],
      linePixels: pattern.pixels,
      layers: 1,
      fadePerLayer: 0,
    });
    const values = kernels.view(Float32Array, kernels.beginCurvedFrame(frame), pattern.pixels);
    const sample = lineSampler(kernels, pattern);
    const writer = new SliceWriter(target, thread);
    const [columns, rows] = target.layout.dimension;
    const samples = new Int16Array(columns * rows);
    const [perLine, perPixel] = alongFirst(curves[0]!, 1, columns);
    return (index) => {
      const depthMm = curves.length > 1 ? 0 : (index - measurementSlice) * pattern.layerMm;
      for (const [line, place] of indices.entries()) {
        sample(crossSectionAt(curves[index] ?? curves[0]!, place), depthMm);
        for (let at = 0; at < values.length; at++) {
          samples[line * perLine + at * perPixel] = Number.isNaN(values[at]) ? coding.low : Math.round(values[at]!);
        }
      }
      return writer.write({ index, samples, slope: coding.scale, intercept: coding.offset });
    };
  },
};

function refuse(message: string): never {
  throw new VoxcastError('invalid-argument', `getCurvedReformat: ${message}`);
}

/** The mean distance from one curve to the next, around the measurement slice. */
function spacingOf(curves: Curve[], slice: number): number {
  const [before, after] = [Math.max(slice - 1, 0), Math.min(slice + 1, curves.length - 1)];
  const gaps = curves[before]!.position.map((point, at) => distance(point, curves[after]!.position[at]!));
  const mm = gaps.reduce((sum, gap) => sum + gap) / gaps.length / (after - before);
  return mm > 1e-6 ? mm : refuse('neighbouring slices have the same positions. Move each along the view direction.');
}

function plan(volume: Volume, planes: number[][][], options: ReformatOptions): [Plan, VolumeHeader] {
  const { params } = volume;
  if (planes.some(({ length }) => length !== planes[0]!.length)) refuse('every slice needs the same number of planes.');
  const isStack = planes.length > 1;
  if (isStack && (options.slices ?? options.sliceSpacing)) {
    refuse('slices and sliceSpacing go with one row of planes. With a row for each slice, leave them out.');
  }
  const { slices = isStack ? planes.length : DEFAULT_ACROSS, measurementSlice = slices >> 1, zoom = -1 } = options;
  if (measurementSlice >= slices) refuse(`there is no slice ${measurementSlice}. Choose 0 to ${slices - 1}.`);
  const curves = planes.map((row) => makeCurve(row, options));
  const measured = curves[measurementSlice] ?? curves[0]!;

  const natural = Math.min(Math.ceil(lengthOf(measured) / Math.min(...params.spacing)), MAX_IMAGE_SIDE);
  const [lines = natural, pixels = DEFAULT_ACROSS] = alongFirst(measured, options.width, options.height);
  const lineMm = lengthOf(measured) / lines;
  const pixelMm = zoom === -1 ? lineMm : params.spacing[0] / zoom;
  const layerMm = isStack ? spacingOf(curves, measurementSlice) : (options.sliceSpacing ?? pixelMm);
  const indices = new Float64Array(lines).map((_, line) => indexAt(measured, (line + 0.5) * lineMm));
  const pattern = { gridFromCurve: gridFromVolumeOf(params).toArray(), pixels, pixelMm, layerMm };

  const dimension: Vector3 = [...alongFirst(measured, lines, pixels), slices];
  const spacing: Vector3 = [...alongFirst(measured, lineMm, pixelMm), layerMm];
  const { units, window, inverted, describedByFileName } = params;
  // A CT that names no modality is known by its air, of which the reformat may have none.
  const modality = isInHounsfieldUnits(volume) ? 'CT' : params.modality;
  const description = [params.description, 'Curved reformat'].filter(Boolean).join(': ');
  const warnings = ['This volume is unbent. Its positions and directions are not those in the patient.'];
  const orientation = new Matrix44().toArray();
  return [
    { curves, indices, pattern, measurementSlice },
    { dimension, spacing, orientation, modality, units, window, inverted, description, describedByFileName, warnings },
  ];
}

/** The caller holds the new volume's first reference. */
export function reformat(
  { pool, loader }: { pool: ThreadPool; loader: VolumeLoader },
  volume: Volume,
  planes: number[][][],
  options: ReformatOptions,
  work: Work,
): Promise<Volume> {
  const [planned, header] = plan(volume, planes, options);
  const input = { ...planned, source: volume.storage, coding: volume.coding };
  return volume.use(() =>
    loader.build(header, [], work, (target, filling) =>
      pool.run(reformatTask, { ...input, target }, header.dimension[2], filling),
    ),
  );
}
