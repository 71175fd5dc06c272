import type { MeshArrays, MeshShape } from '../../../shared/polygons.js';
import type { Thread } from '../../threads/task.js';
import { allocateShared, byteLengthOf, checkElementCount } from '../mesh.js';

/** What reading needs of its thread. */
export type ReadingThread = Pick<Thread, 'checkpoint' | 'charge'>;

/** A row of elements, each a few numbers, whose length is not known beforehand. */
export class Growing<Numbers extends Float32Array | Uint32Array | Uint8Array> {
  /** Longer than what is filled. */
  numbers: Numbers;
  count = 0;

  constructor(
    readonly thread: ReadingThread,
    private readonly type: new (length: number) => Numbers,
    private readonly what: Parameters<typeof checkElementCount>[1],
    private readonly width: 2 | 3 = 3,
  ) {
    this.numbers = new type(256 * width);
  }

  get filled(): Numbers {
    return this.numbers.subarray(0, this.count * this.width) as Numbers;
  }

  push(first: number, second: number, third = 0): void {
    const at = this.count++ * this.width;
    if (at === this.numbers.length) {
      checkElementCount(this.count, this.what);
      this.thread.charge(this.numbers.byteLength);
      const longer = new this.type(2 * at);
      longer.set(this.numbers);
      this.numbers = longer;
    }
    this.numbers[at] = first;
    this.numbers[at + 1] = second;
    if (this.width === 3) this.numbers[at + 2] = third;
  }
}

/** A mesh as far as a file has been read. */
export class Draft {
  readonly positions: Growing<Float32Array>;
  readonly triangles: Growing<Uint32Array>;
  readonly lines: Growing<Uint32Array>;
  private isRas = false;

  constructor(private readonly thread: ReadingThread) {
    this.positions = new Growing(thread, Float32Array, 'vertices');
    this.triangles = new Growing(thread, Uint32Array, 'triangles');
    this.lines = new Growing(thread, Uint32Array, 'lines', 2);
  }

  /** 3D Slicer says in a header or a comment whether x and y run the other way. */
  noteSpace(remark: string): void {
    this.isRas ||= /\bSPACE=RAS\b/i.test(remark);
  }

  finish(normals?: ArrayLike<number>, colors?: ArrayLike<number>): MeshArrays {
    const shape: MeshShape = {
      space: 'patient',
      vertexCount: this.positions.count,
      triangleCount: this.triangles.count,
      lineCount: this.lines.count,
      hasNormals: normals !== undefined,
      hasColors: colors !== undefined,
    };
    this.thread.charge(byteLengthOf(shape));
    const arrays = allocateShared(shape);
    arrays.positions.set(this.positions.filled);
    arrays.triangles.set(this.triangles.filled);
    arrays.lines.set(this.lines.filled);
    arrays.normals?.set(normals!);
    arrays.colors?.set(colors!);
    for (const vectors of this.isRas ? [arrays.positions, arrays.normals ?? []] : []) {
      for (let at = 0; at < vectors.length; at++) if (at % 3 < 2) vectors[at] = 0 - vectors[at]!;
    }
    return arrays;
  }
}
