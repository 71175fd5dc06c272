// MPR: one sample a pixel, four neighbouring pixels at a time.
import { originAt, originPerColumn } from './camera';
import { gridHigh, gridLow } from './grid';
import { all, clamp, mulAdd, spread } from './lanes';
import { valuesAt } from './sampling';
import { background, colorsOfSamples } from './window';

let isInside = all(0);

/** Positions along one axis, held within the volume. Lanes that were outside it are cleared in `isInside`. */
@inline
function positionsOn(axis: u8, start: v128, columns: v128): v128 {
  const positions = mulAdd(columns, spread(originPerColumn, axis), spread(start, axis));
  const inside = clamp(positions, gridLow, spread(gridHigh, axis));
  isInside = v128.and(isInside, f32x4.eq(positions, inside));
  return inside;
}

/** Writes up to three pixels past the end of the row. */
export function resliceRow(pixelsAt: usize, left: f32, down: f32, width: i32): void {
  const start = originAt(left, down);
  for (let column = 0; column < width; column += 4) {
    const columns = f32x4.add(all(<f32>column), f32x4(0, 1, 2, 3));
    isInside = i32x4.splat(-1);
    const x = positionsOn(0, start, columns), y = positionsOn(1, start, columns), z = positionsOn(2, start, columns);
    let colors = i32x4.splat(background);
    if (v128.any_true(isInside)) colors = v128.bitselect(colorsOfSamples(valuesAt(x, y, z)), colors, isInside);
    v128.store(pixelsAt + (<usize>column << 2), colors);
  }
}
