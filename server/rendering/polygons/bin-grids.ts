// Each triangle or line goes into just one bin, so the room needed is known beforehand: that of its tile if it lies
// within one, or else that of its top left cell in the finest of ever coarser grids in which it spans at most 2 × 2.
import type { ImageSize } from '../../../shared/render-params/schema.js';

/** For what covers no pixel centre, as most triangles of a large mesh do. */
export const NOWHERE = -1;

export class BinGrids {
  readonly binCount: number;
  private readonly tileShift: number;
  /** The first is for what lies within one tile. Cells of the others are 1, 2, 4… tiles wide. */
  private readonly grids: { firstBin: number; across: number }[] = [];

  constructor(
    private readonly size: ImageSize,
    tileSide: number,
  ) {
    this.tileShift = Math.round(Math.log2(tileSide));
    let firstBin = 0;
    for (let level = -1, cells = Infinity; level < 1 || cells > 2; level++) {
      const side = tileSide << Math.max(level, 0);
      const [across, down] = [Math.ceil(size.width / side), Math.ceil(size.height / side)];
      this.grids.push({ firstBin, across });
      firstBin += across * down;
      cells = Math.max(across, down);
    }
    this.binCount = firstBin;
  }

  /** The bin for a box on the screen. */
  binOf(left: number, right: number, top: number, bottom: number): number {
    const firstColumn = Math.ceil(left > 0 ? left : 0);
    const lastColumn = Math.floor(right < this.size.width - 1 ? right : this.size.width - 1);
    const firstRow = Math.ceil(top > 0 ? top : 0);
    const lastRow = Math.floor(bottom < this.size.height - 1 ? bottom : this.size.height - 1);
    if (firstColumn > lastColumn || firstRow > lastRow) return NOWHERE;
    return this.binOfPixels(firstColumn, lastColumn, firstRow, lastRow);
  }

  binOfPixels(firstColumn: number, lastColumn: number, firstRow: number, lastRow: number): number {
    for (let level = 0, shift = this.tileShift; ; shift = this.tileShift + level++) {
      const x = firstColumn >> shift;
      const y = firstRow >> shift;
      if ((((lastColumn >> shift) - x) | ((lastRow >> shift) - y)) > (level === 0 ? 0 : 1)) continue;
      const { firstBin, across } = this.grids[level]!;
      return firstBin + y * across + x;
    }
  }

  /** The bins whose content may reach into the tile with this top left pixel. */
  binsFor(left: number, top: number): number[] {
    const bins = [];
    for (const [level, { firstBin, across }] of this.grids.entries()) {
      const [shift, reach] = [this.tileShift + Math.max(level - 1, 0), Math.min(level, 1)];
      for (let y = Math.max((top >> shift) - reach, 0); y <= top >> shift; y++) {
        for (let x = Math.max((left >> shift) - reach, 0); x <= left >> shift; x++)
          bins.push(firstBin + y * across + x);
      }
    }
    return bins;
  }
}
