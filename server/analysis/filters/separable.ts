// The filters that work along one axis after another: Gaussian smoothing, resampling and extracting.
import { VoxcastError } from '../../../shared/errors.js';
import { perAxis, type Vector3 } from '../../../shared/geometry/vector.js';
import { Matrix44 } from '../../../shared/geometry/matrix44.js';
import { patientFromVoxel } from '../../../shared/geometry/volume-space.js';
import type { FilterOf } from '../../../shared/protocol/methods/filters.js';
import type { Work } from '../../threads/task.js';
import { realValue } from '../../volumes/coding.js';
import { indexInSlice, sliceView } from '../../volumes/layout.js';
import { SliceWriter } from '../../volumes/slice-writer.js';
import type { Volume } from '../../volumes/volume.js';
import { alongAxes, derive, headerAfter, type FilterServices, type SliceTask } from './derive.js';
import { tapsOf, type AxisRule, type Taps } from './taps.js';

const MAX_SIGMA_VOXELS = 32;

function addRow(
  sum: Float64Array,
  at: number,
  row: Int16Array | Float64Array,
  from: number,
  length: number,
  weight: number,
): void {
  for (let i = 0; i < length; i++) sum[at + i]! += weight * row[from + i]!;
}

function filterRow(row: Float64Array, { width, indices, weights }: Taps, low: number, target: Float32Array): void {
  for (let i = 0, tap = 0; i < target.length; i++) {
    let sum = 0;
    for (const end = tap + width; tap < end; tap++) sum += weights[tap]! * row[indices[tap]!]!;
    // Counting from the lowest value keeps the precision of a float for a narrow range. Adding 1 first rounds away what
    // the weights lack of a sum of 1, so that a flat volume stays flat.
    target[i] = Math.fround(sum - low + 1) - 1;
  }
}

export const separableTask: SliceTask<{ rules: AxisRule[] }> = {
  name: 'filter-separable',
  prepare({ rules, source, coding, target }, thread) {
    const [from, to] = [source.layout.dimension, target.layout.dimension];
    const [alongI, alongJ, alongK] = rules.map((rule, axis) => tapsOf(rule, from[axis]!, to[axis]!)) as [
      Taps,
      Taps,
      Taps,
    ];
    const [columns, rows] = from;
    const [plane, row] = [new Float64Array(columns * rows), new Float64Array(columns)];
    const samples = new Float32Array(to[0] * to[1]);
    const writer = new SliceWriter(target, thread);
    return (index) => {
      plane.fill(0);
      for (let tap = index * alongK.width; tap < (index + 1) * alongK.width; tap++) {
        const slice = sliceView(source, alongK.indices[tap]!);
        for (let j = 0; j < rows; j++) {
          addRow(plane, j * columns, slice, indexInSlice(source.layout, 0, j), columns, alongK.weights[tap]!);
        }
        thread.checkpoint();
      }
      for (let j = 0; j < to[1]; j++) {
        row.fill(0);
        for (let tap = j * alongJ.width; tap < (j + 1) * alongJ.width; tap++) {
          addRow(row, 0, plane, alongJ.indices[tap]! * columns, columns, alongJ.weights[tap]!);
        }
        filterRow(row, alongI, coding.low, samples.subarray(j * to[0], (j + 1) * to[0]));
        thread.checkpoint();
      }
      return writer.write({ index, samples, slope: coding.scale, intercept: realValue(coding, coding.low) });
    };
  },
};

function applyRules(
  services: FilterServices,
  volume: Volume,
  dimension: Vector3,
  rules: AxisRule[],
  work: Work,
): Promise<Volume> {
  const { params } = volume;
  const firstAt = patientFromVoxel(params).mul(perAxis((axis) => rules[axis]!.first));
  const header = {
    ...headerAfter(volume),
    dimension,
    spacing: perAxis((axis) => params.spacing[axis] * rules[axis]!.step),
    orientation: new Matrix44(params.orientation).setOffsetVector(firstAt).toArray(),
  };
  return derive(services, volume, { header, task: separableTask, plan: { rules } }, work);
}

export function smooth(
  services: FilterServices,
  volume: Volume,
  { sigmaMm }: FilterOf<'gaussian'>,
  work: Work,
): Promise<Volume> {
  const { dimension, spacing } = volume.params;
  const sigmas = perAxis((axis) => alongAxes(sigmaMm)[axis] / spacing[axis]);
  if (Math.max(...sigmas) > MAX_SIGMA_VOXELS) {
    const message = `A standard deviation of more than ${MAX_SIGMA_VOXELS} voxels is too wide. Resample the volume first.`;
    throw new VoxcastError('limit-exceeded', message);
  }
  const rules = sigmas.map((sigma): AxisRule => ({ kind: 'gaussian', first: 0, step: 1, sigma }));
  return applyRules(services, volume, dimension, rules, work);
}

export function extract(
  services: FilterServices,
  volume: Volume,
  { index, size }: FilterOf<'extract'>,
  work: Work,
): Promise<Volume> {
  const { dimension } = volume.params;
  if (dimension.some((count, axis) => index[axis]! + size[axis]! > count)) {
    const region = `${size.join('×')} voxels from [${index.join(', ')}]`;
    throw new VoxcastError(
      'invalid-argument',
      `${region} reach beyond the volume's ${dimension.join('×')}. Take fewer.`,
    );
  }
  const rules = index.map((first): AxisRule => ({ kind: 'nearest', first, step: 1 }));
  return applyRules(services, volume, size, rules, work);
}

export function resample(
  services: FilterServices,
  volume: Volume,
  filter: FilterOf<'resample'>,
  work: Work,
): Promise<Volume> {
  const old = volume.params;
  if (!filter.spacing && !filter.dimension) {
    throw new VoxcastError('invalid-argument', 'Resampling needs a spacing, a dimension or both.');
  }
  const steps = perAxis((axis) =>
    filter.spacing ? filter.spacing[axis] / old.spacing[axis] : old.dimension[axis] / filter.dimension![axis],
  );
  const dimension = filter.dimension ?? perAxis((axis) => Math.max(Math.round(old.dimension[axis] / steps[axis]), 1));
  if (steps.some((step, axis) => (dimension[axis]! - 1) * step > old.dimension[axis]!)) {
    const message = 'That dimension and spacing reach beyond the volume. Give only one of them, or a smaller grid.';
    throw new VoxcastError('invalid-argument', message);
  }
  const rules = steps.map((step, axis): AxisRule => {
    const first = (old.dimension[axis]! - 1 - (dimension[axis]! - 1) * step) / 2;
    return { kind: filter.interpolation ?? 'linear', first, step };
  });
  return applyRules(services, volume, dimension, rules, work);
}
