// A scanline flood fill. Its queue holds rows and not runs, each row at most once, so that its size follows from the
// grid alone, whatever the voxels are. All of its state is in shared memory, so that any thread can go on with it.
import type { Vector3 } from '../../../shared/geometry/vector.js';
import type { Thread, Work } from '../../threads/task.js';
import { QUEUED, workingBuffer } from './mask.js';

const VOXELS_PER_TURN_CHECK = 1 << 16;
/** The cells of `FloodState.cursor`. */
const [HEAD, LENGTH] = [0, 1];

export interface FloodState {
  mask: Uint8Array;
  dimension: Vector3;
  connectivity: 6 | 26;
  /** A ring of the rows that have `QUEUED` voxels. Row (j, k) has the number `k · rows + j`. */
  queue: Uint32Array;
  cursor: Uint32Array;
  /** For each row, the first column of its `QUEUED` voxels, and one more than the last. 0 ends a row that has none. */
  firsts: Uint16Array;
  ends: Uint16Array;
}

export function floodState(mask: Uint8Array, dimension: Vector3, connectivity: 6 | 26, work: Work): FloodState {
  const rowCount = dimension[1] * dimension[2];
  const buffer = workingBuffer(8 * rowCount + 8, work);
  return {
    mask,
    dimension,
    connectivity,
    queue: new Uint32Array(buffer, 0, rowCount),
    firsts: new Uint16Array(buffer, 4 * rowCount, rowCount),
    ends: new Uint16Array(buffer, 6 * rowCount, rowCount),
    cursor: new Uint32Array(buffer, 8 * rowCount, 2),
  };
}

/** Is told of each run of voxels that is filled: its row, its first column and one more than its last. */
export type RunVisitor = (row: number, first: number, end: number) => void;

export class Flood {
  private voxelsSeen = 0;

  constructor(
    private readonly state: FloodState,
    private readonly thread: Thread,
  ) {}

  /** Has the next `fill` start from a place in the mask. */
  seed(at: number): void {
    const columns = this.state.dimension[0];
    this.state.mask[at] = QUEUED;
    this.enqueue(Math.floor(at / columns), at % columns);
  }

  /** Gives `to` to the voxels that have `from` and are joined to a seed. False if the turn ended first: call it again. */
  fill(from: number, to: number, visit?: RunVisitor): boolean {
    const { queue, cursor } = this.state;
    while (cursor[LENGTH]! > 0) {
      const row = queue[cursor[HEAD]!]!;
      // Starting afresh keeps many small floods within the same few cache lines.
      cursor[HEAD] = --cursor[LENGTH]! === 0 ? 0 : (cursor[HEAD]! + 1) % queue.length;
      this.fillRow(row, from, to, visit);
      if (this.isTurnOver(0)) return false;
    }
    return true;
  }

  /** Counts voxels that the caller has looked at, and asks the thread only now and then. */
  isTurnOver(voxels: number): boolean {
    if ((this.voxelsSeen += voxels) < VOXELS_PER_TURN_CHECK) return false;
    this.voxelsSeen = 0;
    return this.thread.isTurnOver();
  }

  private fillRow(row: number, from: number, to: number, visit?: RunVisitor): void {
    const { mask, dimension, firsts, ends } = this.state;
    const rowAt = row * dimension[0];
    const rowEnd = rowAt + dimension[0];
    const last = rowAt + ends[row]!;
    this.voxelsSeen += ends[row]! - firsts[row]!;
    ends[row] = 0;
    for (let at = rowAt + firsts[row]!; at < last; at++) {
      if (mask[at] !== QUEUED) continue;
      let first = at;
      while (first > rowAt && mask[first - 1] === from) mask[--first] = to;
      while (at < rowEnd && (mask[at] === from || mask[at] === QUEUED)) mask[at++] = to;
      visit?.(row, first - rowAt, at - rowAt);
      this.queueNeighbors(row, first - rowAt, at - rowAt, from);
    }
  }

  private queueNeighbors(row: number, first: number, end: number, from: number): void {
    const { mask, dimension, connectivity } = this.state;
    const columns = dimension[0];
    const rows = dimension[1];
    const slack = connectivity === 26 ? 1 : 0;
    const j = row % rows;
    const k = (row - j) / rows;
    const left = Math.max(first - slack, 0);
    const right = Math.min(end + slack, columns);
    for (let dk = k > 0 ? -1 : 0; dk <= 1 && k + dk < dimension[2]; dk++) {
      for (let dj = j > 0 ? -1 : 0; dj <= 1 && j + dj < rows; dj++) {
        if (dj === 0 ? dk === 0 : dk !== 0 && slack === 0) continue;
        const neighbor = row + dk * rows + dj;
        const rowAt = neighbor * columns;
        for (let column = left, previous = -1; column < right; column++) {
          const value = mask[rowAt + column]!;
          if (value === from && previous !== from && previous !== QUEUED) {
            mask[rowAt + column] = QUEUED;
            this.enqueue(neighbor, column);
          }
          previous = value;
        }
        this.voxelsSeen += right - left;
      }
    }
  }

  private enqueue(row: number, column: number): void {
    const { queue, cursor, firsts, ends } = this.state;
    if (ends[row] === 0) queue[(cursor[HEAD]! + cursor[LENGTH]!++) % queue.length] = row;
    if (ends[row] === 0 || column < firsts[row]!) firsts[row] = column;
    if (column >= ends[row]!) ends[row] = column + 1;
  }
}
