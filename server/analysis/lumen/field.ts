import { BORDER } from '../../../native/constants.js';
import type { ReadonlyVector3, Vector3 } from '../../../shared/geometry/vector.js';
import { voxelFromVolume, type VolumeGeometry } from '../../../shared/geometry/volume-space.js';
import type { Coding } from '../../volumes/coding.js';
import type { Storage } from '../../volumes/layout.js';
import type { Volume } from '../../volumes/volume.js';

/** A volume, as it is sent to a thread. */
export interface Scan {
  storage: Storage;
  coding: Coding;
  geometry: VolumeGeometry;
}

export function scanOf({ storage, coding, params }: Volume): Scan {
  return { storage, coding, geometry: params };
}

/** How a lumen stands out: by being bright, by being dark, or by lying in a range of real values. */
export type Contrast = 'bright' | 'dark' | [min: number, max: number];

/** A volume's values, turned so that the lumen is high. Edge values repeat for ever. */
export class Field {
  /** The side of a cube as large as a voxel. */
  readonly voxelMm: number;
  private readonly matrix: number[];
  private readonly voxels: Int16Array;
  private readonly row: number;
  private readonly slice: number;
  private readonly last: Vector3;
  private readonly sign: number;
  private readonly range?: [min: number, max: number];

  constructor(
    readonly scan: Scan,
    readonly contrast: Contrast,
  ) {
    const { memory, layout } = scan.storage;
    const { spacing, dimension } = scan.geometry;
    this.voxelMm = Math.cbrt(spacing[0] * spacing[1] * spacing[2]);
    this.matrix = voxelFromVolume(scan.geometry).toArray();
    this.row = layout.rowBytes / 2;
    this.slice = layout.sliceBytes / 2;
    const first = BORDER * (1 + this.row + this.slice);
    this.voxels = new Int16Array(memory.buffer, layout.voxelsAt, (layout.octreeAt - layout.voxelsAt) / 2).subarray(
      first,
    );
    this.last = [dimension[0] - 1, dimension[1] - 1, dimension[2] - 1];
    this.sign = contrast === 'dark' ? -1 : 1;
    this.range = typeof contrast === 'string' ? undefined : contrast;
  }

  voxelOf([x, y, z]: ReadonlyVector3, isDirection = false): Vector3 {
    const m = this.matrix;
    const w = isDirection ? 0 : 1;
    return [
      m[0]! * x + m[4]! * y + m[8]! * z + m[12]! * w,
      m[1]! * x + m[5]! * y + m[9]! * z + m[13]! * w,
      m[2]! * x + m[6]! * y + m[10]! * z + m[14]! * w,
    ];
  }

  /** How far a ray from a point inside the volume runs before it leaves. It is negative for a point outside. */
  exitMm(point: ReadonlyVector3, direction: ReadonlyVector3): number {
    const [from, step] = [this.voxelOf(point), this.voxelOf(direction, true)];
    const exits = from.map((at, axis) => {
      const [behind, ahead] = [at + 0.5, this.last[axis]! + 0.5 - at];
      if (Math.min(behind, ahead) < -1e-6) return -1;
      return step[axis] === 0 ? Infinity : Math.abs((step[axis]! > 0 ? ahead : behind) / step[axis]!);
    });
    return Math.min(...exits);
  }

  contains(point: ReadonlyVector3): boolean {
    return this.exitMm(point, [1, 0, 0]) >= 0;
  }

  at(point: ReadonlyVector3): number {
    return this.atVoxel(...this.voxelOf(point));
  }

  atVoxel(i: number, j: number, k: number): number {
    const { voxels, row, slice, last, range } = this;
    const x = Math.min(Math.max(i, 0), last[0]);
    const y = Math.min(Math.max(j, 0), last[1]);
    const z = Math.min(Math.max(k, 0), last[2]);
    const at = (x | 0) + (y | 0) * row + (z | 0) * slice;
    const u = x - (x | 0);
    const v = y - (y | 0);
    const near = mix(mix(voxels[at]!, voxels[at + 1]!, u), mix(voxels[at + row]!, voxels[at + row + 1]!, u), v);
    const up = at + slice;
    const far = mix(mix(voxels[up]!, voxels[up + 1]!, u), mix(voxels[up + row]!, voxels[up + row + 1]!, u), v);
    const real = mix(near, far, z - (z | 0)) * this.scan.coding.scale + this.scan.coding.offset;
    return range ? Number(real >= range[0] && real <= range[1]) : this.sign * real;
  }
}

function mix(a: number, b: number, share: number): number {
  return a + (b - a) * share;
}
