// The filters that choose voxels as segmentation does, and give them a value instead of a label.
import { VoxcastError } from '../../../shared/errors.js';
import { perAxis } from '../../../shared/geometry/vector.js';
import type { FilterOf } from '../../../shared/protocol/methods/filters.js';
import { stageOf, type Task, type Work } from '../../threads/task.js';
import { readVoxels, voxelsPerSlice } from '../../volumes/labels/storage.js';
import type { Storage } from '../../volumes/layout.js';
import { SliceWriter } from '../../volumes/slice-writer.js';
import type { Volume } from '../../volumes/volume.js';
import { markNear } from '../segmentation/dilation.js';
import { floodTask, seedVoxels } from '../segmentation/flood.js';
import { emptyMask, MARKED, NEAR, REACHED, whereMask } from '../segmentation/mask.js';
import { selector, valuesBetween, type Selection } from '../segmentation/selection.js';
import { alongAxes, derive, headerAfter, type Means, type SliceTask } from './derive.js';

/** An item is one slice. */
export const markValuesTask: Task<{ source: Storage; selection: Selection; mask: Uint8Array }, void> = {
  name: 'filter-mark',
  prepare({ source, selection, mask }) {
    const [select, area] = [selector(source, selection), voxelsPerSlice(source)];
    return (k) => select(k, mask.subarray(k * area, (k + 1) * area));
  },
};

export const binarizeTask: SliceTask<{ selection: Selection; inside: number; outside: number }> = {
  name: 'filter-binarize',
  prepare({ selection, inside, outside, source, target }, thread) {
    const [select, writer] = [selector(source, selection), new SliceWriter(target, thread)];
    const marks = new Uint8Array(voxelsPerSlice(source));
    const areShort = [inside, outside].every((value) => Int16Array.of(value)[0] === value);
    const samples = new (areShort ? Int16Array : Float64Array)(marks.length);
    return (index) => {
      select(index, marks);
      for (let at = 0; at < marks.length; at++) samples[at] = marks[at] ? inside : outside;
      return writer.write({ index, samples, slope: 1, intercept: 0 });
    };
  },
};

/** `from` and `to` are stored values. */
export const replaceNearTask: SliceTask<{ mask: Uint8Array; from: number; to: number }> = {
  name: 'filter-replace-near',
  prepare({ mask, from, to, source, coding, target }, thread) {
    const writer = new SliceWriter(target, thread);
    const samples = new Int16Array(voxelsPerSlice(source));
    return (index) => {
      readVoxels(source, index, samples);
      const bits = mask.subarray(index * samples.length);
      for (let at = 0; at < samples.length; at++) if (bits[at]! & NEAR && samples[at] === from) samples[at] = to;
      return writer.write({ index, samples, slope: coding.scale, intercept: coding.offset });
    };
  },
};

/** Runs `action` on a mask in which the selection is `MARKED`. `masks` counts those that it makes itself too. */
async function withMask(
  { pool, budget }: Means,
  { storage: source, params: { dimension } }: Volume,
  { selection, masks, work }: { selection: Selection; masks: number; work: Work },
  action: (mask: Uint8Array) => Promise<Volume>,
): Promise<Volume> {
  const refund = budget.charge(masks * dimension[0] * dimension[1] * dimension[2]);
  try {
    const mask = emptyMask(dimension);
    await pool.run(markValuesTask, { source, selection, mask }, dimension[2], stageOf(work, 0, 0.2));
    return await action(mask);
  } finally {
    refund();
    pool.reclaimMemory();
  }
}

function binarize(
  means: Means,
  volume: Volume,
  { selection, inside = 1, outside = 0 }: { selection: Selection; inside?: number; outside?: number },
  work: Work,
): Promise<Volume> {
  // Its values are no longer those of the scanner.
  const header = { ...headerAfter(volume), modality: 'OT', units: undefined, window: undefined, inverted: undefined };
  return derive(means, volume, { header, task: binarizeTask, plan: { selection, inside, outside } }, work);
}

export function threshold(means: Means, volume: Volume, filter: FilterOf<'threshold'>, work: Work): Promise<Volume> {
  return binarize(means, volume, { ...filter, selection: valuesBetween(volume.coding, filter.min, filter.max) }, work);
}

export function keepConnected(
  means: Means,
  volume: Volume,
  filter: FilterOf<'connectivity'>,
  work: Work,
): Promise<Volume> {
  const { min, max, connectivity = 6 } = filter;
  const flooding = { dimension: volume.params.dimension, connectivity, seeds: seedVoxels(volume.params, filter.seeds) };
  return withMask(
    means,
    volume,
    { selection: valuesBetween(volume.coding, min, max), masks: 1, work },
    async (mask) => {
      await means.pool.runOnce(floodTask, { ...flooding, mask }, stageOf(work, 0.2, 0.6));
      const selection = whereMask(mask, (bits) => bits & REACHED);
      return binarize(means, volume, { ...filter, selection }, stageOf(work, 0.6, 1));
    },
  );
}

export function dilateErode(
  means: Means,
  volume: Volume,
  filter: FilterOf<'dilate-erode'>,
  work: Work,
): Promise<Volume> {
  const { params, coding } = volume;
  const grown = valuesBetween(coding, filter.dilateValue, filter.dilateValue);
  const shrunk = valuesBetween(coding, filter.erodeValue, filter.erodeValue);
  // No voxel equals NaN, as none has a value that the volume cannot hold.
  const from = shrunk.low === shrunk.high ? shrunk.low : NaN;
  // An ellipsoid is a ball on a stretched grid. Along an axis with no radius, the next voxel is put out of reach.
  const radii = alongAxes(filter.radiusMm);
  const radiusMm = radii[2] || 1;
  const spacing = perAxis((axis) => Math.min(params.spacing[axis] / radii[axis], 2) * radiusMm);
  return withMask(means, volume, { selection: grown, masks: 2, work }, async (mask) => {
    await markNear(means.pool, { ...params, spacing }, { mask, bits: MARKED, radiusMm }, stageOf(work, 0.2, 0.7));
    const pass = { header: headerAfter(volume), task: replaceNearTask, plan: { mask, from, to: grown.low } };
    return derive(means, volume, pass, stageOf(work, 0.7, 1));
  });
}
