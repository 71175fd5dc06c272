/** Stands for any distance beyond the radius. */
export const FAR = Infinity;

/**
 * For each pixel of a slice, the squared distance in mm to the nearest one that has a bit of `bits`: exact up to the
 * radius, and `FAR` beyond. It keeps its buffers from slice to slice.
 */
export class SliceDistances {
  static readonly BYTES_PER_PIXEL = 2 * Float32Array.BYTES_PER_ELEMENT;
  private readonly alongRows: Float32Array;
  private readonly squares: Float32Array;

  constructor(
    private readonly columns: number,
    private readonly rows: number,
    private readonly spacing: readonly number[],
  ) {
    this.alongRows = new Float32Array(columns * rows);
    this.squares = new Float32Array(columns * rows);
  }

  /** A pixel at exactly the radius is within it, whatever the rounding. */
  static squaredLimit(radiusMm: number): number {
    return radiusMm ** 2 * (1 + 1e-5);
  }

  measure(mask: Uint8Array, bits: number, radiusMm: number): Float32Array {
    const limit = SliceDistances.squaredLimit(radiusMm);
    this.measureRows(mask, bits, limit);
    this.squares.set(this.alongRows);
    this.spread(-this.columns, limit);
    this.spread(this.columns, limit);
    return this.squares;
  }

  private measureRows(mask: Uint8Array, bits: number, limit: number): void {
    const { alongRows, columns, rows } = this;
    const stepMm = this.spacing[0]!;
    const reach = Math.floor(Math.sqrt(limit) / stepMm);
    alongRows.fill(FAR);
    for (let rowAt = 0; rowAt < rows * columns; rowAt += columns) {
      for (let at = rowAt, end = rowAt + columns; at < end; at++) {
        if ((mask[at]! & bits) === 0) continue;
        for (let gap = 1; gap <= reach && at - gap >= rowAt && alongRows[at - gap]! > (gap * stepMm) ** 2; gap++) {
          alongRows[at - gap] = (gap * stepMm) ** 2;
        }
        for (; at < end && (mask[at]! & bits) !== 0; at++) alongRows[at] = 0;
        for (let gap = 1; gap <= reach && at + gap <= end; gap++) alongRows[at + gap - 1] = (gap * stepMm) ** 2;
      }
    }
  }

  /** Each pixel offers its distance down its column, until it meets one whose own row is at least as near. */
  private spread(step: number, limit: number): void {
    const { alongRows, squares } = this;
    const stepMm = this.spacing[1]!;
    for (let at = 0; at < alongRows.length; at++) {
      const own = alongRows[at]!;
      if (own === FAR) continue;
      for (let to = at + step, mm = stepMm; to >= 0 && to < squares.length; to += step, mm += stepMm) {
        const square = own + mm * mm;
        if (square > limit || alongRows[to]! <= own) break;
        if (square < squares[to]!) squares[to] = square;
      }
    }
  }
}
