// The filters that choose voxels as segmentation does, and give them a value instead of a label.
import { perAxis } from '../../../shared/geometry/vector.js';
import type { FilterOf } from '../../../shared/protocol/methods/filters.js';
import { stageOf, type Work } from '../../threads/task.js';
import { readVoxels, voxelsPerSlice } from '../../volumes/labels/storage.js';
import { SliceWriter } from '../../volumes/slice-writer.js';
import type { Volume } from '../../volumes/volume.js';
import { markNear } from '../segmentation/dilation.js';
import { markAll, MARKED, NEAR, REACHED, whereMask } from '../segmentation/mask.js';
import { reachFromSeeds, seedVoxels } from '../segmentation/region.js';
import { selector, valuesBetween, type Selection } from '../segmentation/selection.js';
import { findTable } from '../segmentation/table.js';
import { alongAxes, derive, headerAfter, type FilterServices, type SliceTask } from './derive.js';

const AIR_HU = -1000;
const NOTHING: Selection = { kind: 'values', low: 1, high: 0 };

export const binarizeTask: SliceTask<{ selection: Selection; inside: number; outside: number }> = {
  name: 'filter-binarize',
  prepare({ selection, inside, outside, source, target }, thread) {
    const [select, writer] = [selector(source, selection, thread), new SliceWriter(target, thread)];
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

/** Gives the chosen voxels the stored value `to`; with `from`, only those that have that one. */
export const replaceTask: SliceTask<{ selection: Selection; from?: number; to: number }> = {
  name: 'filter-replace',
  prepare({ selection, from, to, source, coding, target }, thread) {
    const [select, writer] = [selector(source, selection, thread), new SliceWriter(target, thread)];
    const [marks, samples] = [new Uint8Array(voxelsPerSlice(source)), new Int16Array(voxelsPerSlice(source))];
    return (index) => {
      select(index, marks);
      readVoxels(source, index, samples);
      for (let at = 0; at < samples.length; at++) {
        if (marks[at] && (from === undefined || samples[at] === from)) samples[at] = to;
      }
      return writer.write({ index, samples, slope: coding.scale, intercept: coding.offset });
    };
  },
};

function binarize(
  services: FilterServices,
  volume: Volume,
  { selection, inside = 1, outside = 0 }: { selection: Selection; inside?: number; outside?: number },
  work: Work,
): Promise<Volume> {
  // Its values are no longer those of the scanner.
  const header = { ...headerAfter(volume), modality: 'OT', units: undefined, window: undefined, inverted: undefined };
  return derive(services, volume, { header, task: binarizeTask, plan: { selection, inside, outside } }, work);
}

export function threshold(
  services: FilterServices,
  volume: Volume,
  filter: FilterOf<'threshold'>,
  work: Work,
): Promise<Volume> {
  return binarize(
    services,
    volume,
    { ...filter, selection: valuesBetween(volume.coding, filter.min, filter.max) },
    work,
  );
}

export async function keepConnected(
  services: FilterServices,
  volume: Volume,
  filter: FilterOf<'connectivity'>,
  work: Work,
): Promise<Volume> {
  const { params, coding, storage } = volume;
  const { min, max, connectivity = 6 } = filter;
  const flooding = { dimension: params.dimension, connectivity, seeds: seedVoxels(params, filter.seeds) };
  const mask = await markAll(services.pool, storage, valuesBetween(coding, min, max), stageOf(work, 0, 0.2));
  await reachFromSeeds(services.pool, { ...flooding, mask }, stageOf(work, 0.2, 0.6));
  const selection = whereMask(mask, (bits) => bits & REACHED);
  return binarize(services, volume, { ...filter, selection }, stageOf(work, 0.6, 1));
}

export async function dilateErode(
  services: FilterServices,
  volume: Volume,
  filter: FilterOf<'dilate-erode'>,
  work: Work,
): Promise<Volume> {
  const { params, coding, storage } = volume;
  const grown = valuesBetween(coding, filter.dilateValue, filter.dilateValue);
  const shrunk = valuesBetween(coding, filter.erodeValue, filter.erodeValue);
  // No voxel equals NaN, as none has a value that the volume cannot hold.
  const from = shrunk.low === shrunk.high ? shrunk.low : NaN;
  // An ellipsoid is a ball on a stretched grid. Along an axis with no radius, the next voxel is put out of reach.
  const radii = alongAxes(filter.radiusMm);
  const radiusMm = radii[2] || 1;
  const spacing = perAxis((axis) => Math.min(params.spacing[axis] / radii[axis], 2) * radiusMm);
  const mask = await markAll(services.pool, storage, grown, stageOf(work, 0, 0.2));
  await markNear(services.pool, { ...params, spacing }, { mask, bits: MARKED, radiusMm }, stageOf(work, 0.2, 0.7));
  const plan = { selection: whereMask(mask, (bits) => bits & NEAR), from, to: grown.low };
  return derive(services, volume, { header: headerAfter(volume), task: replaceTask, plan }, stageOf(work, 0.7, 1));
}

export async function eraseTable(services: FilterServices, volume: Volume, work: Work): Promise<Volume> {
  const found = await findTable(services.pool, volume, stageOf(work, 0, 0.9));
  const header = headerAfter(volume);
  if (typeof found === 'string') header.warnings = [...header.warnings, found];
  const plan = { selection: typeof found === 'string' ? NOTHING : found, to: valuesBetween(volume.coding, AIR_HU).low };
  return derive(services, volume, { header, task: replaceTask, plan }, stageOf(work, 0.9, 1));
}
