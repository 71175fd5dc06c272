import { perAxis, type Vector3 } from '../../shared/geometry/vector.js';
import { voxelFromVolume, type VolumeGeometry } from '../../shared/geometry/volume-space.js';
import type { Task } from '../threads/task.js';
import { realValue, type Coding } from './coding.js';
import { indexInSlice, sliceView, type Storage } from './layout.js';

/** Positions this close to a voxel's centre or the volume's edge are on it, but for rounding. */
const ROUNDING_VOXELS = 1e-9;

/** So many take a few milliseconds to convert, to clone and to look up. */
const POINTS_PER_BATCH = 2048;

function mix(a: number, b: number, share: number): number {
  return a + (b - a) * share;
}

function storedValueAt(storage: Storage, position: Vector3): number | null {
  const { layout } = storage;
  const inside = (at: number, axis: number): boolean =>
    at >= -0.5 - ROUNDING_VOXELS && at <= layout.dimension[axis]! - 0.5 + ROUNDING_VOXELS;
  if (!position.every(inside)) return null;
  const cell = perAxis((axis) => Math.floor(position[axis] + ROUNDING_VOXELS));
  const [u, v, w] = perAxis((axis) => position[axis] - cell[axis]).map((share) =>
    share < ROUNDING_VOXELS ? 0 : share,
  ) as Vector3;
  const inSlice = (k: number): number => {
    const voxels = sliceView(storage, k);
    const inRow = (at: number): number => mix(voxels[at]!, voxels[at + 1]!, u);
    return mix(inRow(indexInSlice(layout, cell[0], cell[1])), inRow(indexInSlice(layout, cell[0], cell[1] + 1)), v);
  };
  return mix(inSlice(cell[2]), inSlice(cell[2] + 1), w);
}

/** Real values, interpolated trilinearly at positions given in voxels; `null` outside. */
export const probeTask: Task<{ storage: Storage; coding: Coding; positions: Vector3[] }, (number | null)[]> = {
  name: 'probe',
  prepare:
    ({ storage, coding, positions }) =>
    () =>
      positions.map((position) => {
        const stored = storedValueAt(storage, position);
        return stored === null ? null : realValue(coding, stored);
      }),
};

/** Has `probe` look up points in volume space a few at a time, so that a long list holds up nobody. It is given voxels. */
export async function probePoints<Value>(
  geometry: VolumeGeometry,
  points: Vector3[],
  probe: (positions: Vector3[]) => Promise<Value[]>,
): Promise<Value[]> {
  const matrix = voxelFromVolume(geometry);
  const values: Value[] = [];
  for (let first = 0; first < points.length; first += POINTS_PER_BATCH) {
    values.push(...(await probe(points.slice(first, first + POINTS_PER_BATCH).map((point) => matrix.mul(point)))));
  }
  return values;
}
