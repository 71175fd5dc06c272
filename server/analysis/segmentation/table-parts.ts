import { scale, type Vector3 } from '../../../shared/geometry/vector.js';
import { voxelFromVolume, type VolumeGeometry } from '../../../shared/geometry/volume-space.js';
import type { Task } from '../../threads/task.js';
import { storedValue, type Coding } from '../../volumes/coding.js';
import { voxelsPerSlice } from '../../volumes/labels/storage.js';
import { indexInSlice, sliceView, type Storage } from '../../volumes/layout.js';
import { MARKED } from './mask.js';

/** Halfway from air to tissue. */
export const SOLID_HU = -500;
/** Above foam, and below the covers of a mattress. */
export const FAINT_HU = -800;
/** Fat to muscle. */
const TISSUE_HU = [-200, 100] as const;
/** Denser than any ear or nose. */
const DENSE_HU = 200;
/** Solid is straight where it goes on for this far along the patient, or for a third of a short scan. */
export const STRAIGHT_MM = 36;
const STRAIGHT_PROBES = 4;
/** Ears and noses stand out from the thick of the body by less. */
const FEATURE_MM = 22;

export interface Scan {
  storage: Storage;
  coding: Coding;
  geometry: VolumeGeometry;
  mask: Uint8Array;
}

type VoxelTest = (i: number, j: number, k: number) => boolean;

/** Tests of single voxels, and the length of the scan along the patient. */
export function testsFor({ storage, coding, geometry }: Scan): Record<
  'isTissue' | 'isFaint' | 'isDense' | 'isStraight',
  VoxelTest
> & {
  lengthMm: number;
} {
  const [columns, rows, slices] = geometry.dimension;
  const views = Array.from({ length: slices }, (_, k) => sliceView(storage, k));
  const valueAt = (i: number, j: number, k: number): number => views[k]![indexInSlice(storage.layout, i, j)]!;
  const [solid, faint, dense, fat, muscle] = [SOLID_HU, FAINT_HU, DENSE_HU, ...TISSUE_HU].map((hu) =>
    storedValue(coding, hu),
  );
  const voxelsPerMm = voxelFromVolume(geometry).mulDirection([0, 0, 1]);
  const lengthMm = Math.min(...geometry.dimension.map((voxels, axis) => voxels / Math.abs(voxelsPerMm[axis]!)));
  const probes = (sign: number): Vector3[] =>
    Array.from({ length: STRAIGHT_PROBES + 1 }, (_, index) => {
      const mm = (sign * Math.min(STRAIGHT_MM, lengthMm / 3) * index) / STRAIGHT_PROBES;
      return scale(voxelsPerMm, mm).map(Math.round) as Vector3;
    });
  const [up, down] = [probes(1), probes(-1)];
  const isSolid: VoxelTest = (i, j, k) =>
    i >= 0 && i < columns && j >= 0 && j < rows && k >= 0 && k < slices && valueAt(i, j, k) > solid!;
  const goesOn = (way: Vector3[], i: number, j: number, k: number): boolean =>
    way.every((step) => isSolid(i + step[0], j + step[1], k + step[2]));
  return {
    lengthMm,
    isTissue: (i, j, k) => valueAt(i, j, k) >= fat! && valueAt(i, j, k) <= muscle!,
    isFaint: (i, j, k) => valueAt(i, j, k) > faint!,
    isDense: (i, j, k) => valueAt(i, j, k) > dense!,
    isStraight: (i, j, k) => goesOn(up, i, j, k) || goesOn(down, i, j, k),
  };
}

/** The voxel axes across the patient, and then the one along. */
export function sectionAxes(geometry: VolumeGeometry): Vector3 {
  const along = voxelFromVolume(geometry)
    .mulDirection([0, 0, 1])
    .map((voxels, axis) => Math.abs(voxels) * geometry.spacing[axis]!);
  const longAxis = along.indexOf(Math.max(...along));
  return [...[0, 1, 2].filter((axis) => axis !== longAxis), longAxis] as Vector3;
}

/** Marks what could be table: not body, not enclosed by it, and close to it only if dense or straight. An item is a cross-section. */
export const markOutsideTask: Task<Scan & { body: Uint8Array }, void> = {
  name: 'mark-outside',
  prepare(scan) {
    const { geometry, body, mask } = scan;
    const { dimension, spacing } = geometry;
    const axes = sectionAxes(geometry);
    const inOrder = (values: Vector3): Vector3 => axes.map((axis) => values[axis]) as Vector3;
    const [columns, rows] = inOrder(dimension);
    const [columnMm, rowMm] = inOrder(spacing);
    const [columnStep, rowStep, sectionStep] = inOrder([1, dimension[0], dimension[0] * dimension[1]]);
    const { isFaint, isDense, isStraight } = testsFor(scan);
    const voxel: Vector3 = [0, 0, 0];
    const extents = (count: number): [first: Float32Array, last: Float32Array] => [
      new Float32Array(count).fill(Infinity),
      new Float32Array(count).fill(-Infinity),
    ];
    return (section) => {
      const [[firstColumns, lastColumns], [firstRows, lastRows]] = [extents(rows), extents(columns)];
      for (let row = 0; row < rows; row++) {
        for (let column = 0, at = section * sectionStep + row * rowStep; column < columns; column++, at += columnStep) {
          mask[at] = 0;
          if (body[at] === 0) continue;
          if (column < firstColumns[row]!) firstColumns[row] = column;
          if (row < firstRows[column]!) firstRows[column] = row;
          lastColumns[row] = column;
          lastRows[column] = row;
        }
      }
      voxel[axes[2]] = section;
      for (let row = 0; row < rows; row++) {
        voxel[axes[1]] = row;
        for (let column = 0, at = section * sectionStep + row * rowStep; column < columns; column++, at += columnStep) {
          voxel[axes[0]] = column;
          if (body[at] !== 0 || !isFaint(voxel[0], voxel[1], voxel[2])) continue;
          const besideMm = Math.max(firstColumns[row]! - column, column - lastColumns[row]!) * columnMm;
          const beyondMm = Math.max(firstRows[column]! - row, row - lastRows[column]!) * rowMm;
          if (besideMm < 0 && beyondMm < 0) continue;
          if (Math.min(besideMm, beyondMm) > FEATURE_MM || isDense(...voxel) || isStraight(...voxel)) mask[at] = MARKED;
        }
      }
    };
  },
};

/** An item is one slice. */
export const spareBodyTask: Task<Scan & { body: Uint8Array }, void> = {
  name: 'spare-body',
  prepare:
    ({ storage, mask, body }) =>
    (k) => {
      const count = voxelsPerSlice(storage);
      for (let at = k * count; at < (k + 1) * count; at++) if (body[at] !== 0) mask[at] = 0;
    },
};
