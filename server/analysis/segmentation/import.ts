import { VoxcastError } from '../../../shared/errors.js';
import { Matrix44 } from '../../../shared/geometry/matrix44.js';
import { perAxis } from '../../../shared/geometry/vector.js';
import { patientFromVoxel } from '../../../shared/geometry/volume-space.js';
import { LABEL_COUNT } from '../../../shared/labels.js';
import { quote } from '../../formats/faults.js';
import type { StoredStyle } from '../../formats/grid/label-styles.js';
import type { Task, Work } from '../../threads/task.js';
import { realValue, type Coding } from '../../volumes/coding.js';
import type { SliceDifference } from '../../volumes/labels/difference.js';
import type { Restyling } from '../../volumes/labels/history.js';
import type { Edit, Labels } from '../../volumes/labels/segmentation.js';
import { readLabels, type LabelStorage } from '../../volumes/labels/storage.js';
import { indexInSlice, sliceView, type Storage } from '../../volumes/layout.js';
import type { Volume } from '../../volumes/volume.js';
import { chargedDifference } from './paint.js';
import { slicePair } from './selection.js';

/** Headers round their numbers. */
const GRID_TOLERANCE_VOXELS = 0.05;

/** A file of labels, loaded as a volume. */
export interface LabelMap {
  name: string;
  volume: Volume;
  styles: StoredStyle[];
}

export interface Resampling {
  storage: LabelStorage;
  map: Storage;
  coding: Coding;
  /** Takes the volume's voxels to the map's. */
  matrix: number[];
}

/** Gives each voxel the label nearest to its centre. An item is one slice. */
export const importLabelsTask: Task<Resampling, { difference?: SliceDifference; overlaps: boolean }> = {
  name: 'import-labels',
  prepare({ storage, map, coding, matrix }, thread) {
    const [columns, rows] = storage.layout.dimension;
    const [mapColumns, mapRows, mapSlices] = map.layout.dimension;
    const slices = Array.from({ length: mapSlices }, (_, k) => sliceView(map, k));
    const [before, after] = slicePair(storage, thread);
    const mapFromVoxel = new Matrix44(matrix);
    const [stepX, stepY, stepZ] = mapFromVoxel.getXVector();
    return (k) => {
      let overlaps = false;
      after.fill(0);
      for (let j = 0; j < rows; j++) {
        const [startX, startY, startZ] = mapFromVoxel.mul([0, j, k]);
        for (let i = 0; i < columns; i++) {
          const x = startX + i * stepX + 0.5;
          const y = startY + i * stepY + 0.5;
          const z = startZ + i * stepZ + 0.5;
          if (!(x >= 0 && x < mapColumns && y >= 0 && y < mapRows && z >= 0 && z < mapSlices)) continue;
          after[j * columns + i] = realValue(coding, slices[z | 0]![indexInSlice(map.layout, x | 0, y | 0)]!);
          overlaps = true;
        }
      }
      return { difference: chargedDifference(thread, k, readLabels(storage, k, before), after), overlaps };
    };
  },
};

function requireLabels({ name, volume: { coding, params, doubts } }: LabelMap): void {
  if (doubts[0])
    throw new VoxcastError('invalid-data', `${quote(name)} has values that cannot be labels. ${doubts[0]}`);
  const [min, max] = params.valueRange;
  if (Number.isInteger(coding.scale) && Number.isInteger(min) && min >= 0 && max < LABEL_COUNT) return;
  const message = `${quote(name)} has values from ${min} to ${max}. A label map has only whole numbers from 0 to ${LABEL_COUNT - 1}.`;
  throw new VoxcastError('invalid-data', message);
}

/** What is lost on the way, unless each voxel of the map falls on one of the volume. Axes may be in any order. */
function resamplingWarnings(voxelFromMap: Matrix44, map: Volume, volume: Volume): string[] {
  const extents = [...map.params.dimension, 1];
  const elements = voxelFromMap.toArray();
  const isAligned =
    elements.every((each, at) => Math.abs(each - Math.round(each)) * extents[at >> 2]! < GRID_TOLERANCE_VOXELS) &&
    Math.round(elements.slice(0, 12).reduce((sum, each) => sum + Math.abs(each), 0)) === 3;
  if (!isAligned) return ['The label map lies on another grid than the volume. Each voxel got the nearest label.'];
  const ends = [[0, 0, 0] as const, perAxis((axis) => extents[axis]! - 1)].map((end) => voxelFromMap.mul(end));
  const fits = ends.every((end) => end.every((at, axis) => at > -0.5 && at < volume.params.dimension[axis]! - 0.5));
  return fits ? [] : ['The label map reaches beyond the volume. What lies outside was left out.'];
}

/** Replaces all labels and their styles. Voxels are matched by their position in the patient. */
export async function importLabels(
  { pool, volume, storage, legend }: Labels,
  map: LabelMap,
  work: Work,
): Promise<Edit> {
  requireLabels(map);
  const mapFromVoxel = patientFromVoxel(map.volume.params).inverse().mul(patientFromVoxel(volume.params));
  const input = { storage, map: map.volume.storage, coding: map.volume.coding, matrix: mapFromVoxel.toArray() };
  const slices = await pool.run(importLabelsTask, input, volume.params.dimension[2], work);
  if (!slices.some(({ overlaps }) => overlaps)) {
    const message = `${quote(map.name)} lies nowhere within the volume. Give labels that were made for this scan.`;
    throw new VoxcastError('invalid-data', message);
  }
  const styles: Restyling = new Map(legend.listed.map((label) => [label, undefined]));
  for (const { label, ...style } of map.styles) styles.set(label, style);
  const warnings = [...map.volume.params.warnings, ...resamplingWarnings(mapFromVoxel.inverse(), map.volume, volume)];
  return { slices: slices.map(({ difference }) => difference), styles, warnings };
}
