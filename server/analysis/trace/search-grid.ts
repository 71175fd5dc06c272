import { perAxis, type ReadonlyVector3, type Vector3 } from '../../../shared/geometry/vector.js';
import { volumeFromVoxel } from '../../../shared/geometry/volume-space.js';
import type { Matrix44 } from '../../../shared/geometry/matrix44.js';
import type { Thread } from '../../threads/task.js';
import type { Field } from '../lumen/field.js';

/** A block is a cube of 8³ nodes. */
const BLOCK_NODES = 512;
const MAX_BLOCKS = 8192;
/** Arrays of this length take memory only where they are written. */
export const MAX_NODES = MAX_BLOCKS * BLOCK_NODES;
/** What a search holds for each node: its value and cost, its distances from both ends, and its share of the queues. */
const SEARCH_BYTES = 24;
/** Stands for every place beyond the volume or the budget. Its value is in no band. */
const NOWHERE = 0;

/** A field's values on an even grid along the voxel axes. Only the blocks that a search comes to are made. */
export class SearchGrid {
  readonly values = new Float32Array(MAX_NODES);
  /** Whether a block was needed and could not be had. */
  isFull = false;
  private readonly voxelsPerStep: Vector3;
  private readonly size: Vector3;
  private readonly blocksAlong: Vector3;
  private readonly blockAt: Uint16Array;
  private readonly corners = new Int32Array(3 * MAX_BLOCKS);
  private readonly volumeFromVoxel: Matrix44;
  private blockCount = 1;

  constructor(
    private readonly field: Field,
    private readonly thread: Thread,
    readonly stepMm: number,
  ) {
    const { geometry } = field.scan;
    this.voxelsPerStep = perAxis((axis) => stepMm / geometry.spacing[axis]);
    this.size = perAxis((axis) => Math.round((geometry.dimension[axis] - 1) / this.voxelsPerStep[axis]) + 1);
    this.blocksAlong = perAxis((axis) => Math.ceil(this.size[axis] / 8));
    const places = this.blocksAlong[0] * this.blocksAlong[1] * this.blocksAlong[2];
    thread.charge(places * Uint16Array.BYTES_PER_ELEMENT);
    this.blockAt = new Uint16Array(places);
    this.volumeFromVoxel = volumeFromVoxel(geometry);
    this.values[NOWHERE] = NaN;
  }

  nodeAt(i: number, j: number, k: number): number {
    const { size, blocksAlong } = this;
    if ((i | j | k) < 0 || i >= size[0] || j >= size[1] || k >= size[2]) return NOWHERE;
    const place = (i >> 3) + blocksAlong[0] * ((j >> 3) + blocksAlong[1] * (k >> 3));
    const block = this.blockAt[place] || (this.blockAt[place] = this.makeBlock(i & ~7, j & ~7, k & ~7));
    return block === 0 ? NOWHERE : block * BLOCK_NODES + ((i & 7) | ((j & 7) << 3) | ((k & 7) << 6));
  }

  placeOf(node: number): Vector3 {
    const { corners } = this;
    const at = 3 * (node >> 9);
    return [corners[at]! + (node & 7), corners[at + 1]! + ((node >> 3) & 7), corners[at + 2]! + ((node >> 6) & 7)];
  }

  placeNear(point: ReadonlyVector3): Vector3 {
    const voxel = this.field.voxelOf(point);
    return perAxis((axis) =>
      Math.min(Math.max(Math.round(voxel[axis] / this.voxelsPerStep[axis]), 0), this.size[axis] - 1),
    );
  }

  pointOf(node: number): Vector3 {
    const place = this.placeOf(node);
    return this.volumeFromVoxel.mul(perAxis((axis) => place[axis] * this.voxelsPerStep[axis]));
  }

  private makeBlock(i: number, j: number, k: number): number {
    this.isFull = this.blockCount === MAX_BLOCKS;
    if (this.isFull) return 0;
    this.thread.charge(BLOCK_NODES * SEARCH_BYTES);
    const block = this.blockCount++;
    const [di, dj, dk] = this.voxelsPerStep;
    this.corners.set([i, j, k], 3 * block);
    for (let at = 0; at < BLOCK_NODES; at++) {
      const value = this.field.atVoxel((i + (at & 7)) * di, (j + ((at >> 3) & 7)) * dj, (k + (at >> 6)) * dk);
      this.values[block * BLOCK_NODES + at] = value;
    }
    return block;
  }
}
