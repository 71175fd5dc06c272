import type { Samples, Slice } from '../../source.js';
import type { LookupTable, Tile } from '../image.js';
import { withBlanks } from './padding.js';

type Picture = Omit<Slice, 'index'>;

/** Blends of whole numbers are rounded, so that the slices which were measured keep their exact values in the volume. */
function isWhole(samples: Samples): boolean {
  if (!(samples instanceof Float32Array || samples instanceof Float64Array)) return true;
  for (let n = 0; n < samples.length; n++) if (samples[n]! > Math.floor(samples[n]!)) return false;
  return true;
}

/** The usual CT: 16-bit pictures on one scale, whose blend can stay in 16 bits. */
function blendShorts(near: Picture, far: Picture, weight: number): Picture {
  const [samples, other] = [near.samples.slice(), far.samples];
  const lowest = Math.min(near.lowest ?? Infinity, far.lowest ?? Infinity);
  for (let n = 0; n < samples.length; n++) {
    const [a, b] = [samples[n]!, other[n]!];
    samples[n] =
      lowest < Infinity && (a < lowest || b < lowest) ? (weight < 0.5 ? a : b) : Math.floor(a + weight * (b - a) + 0.5);
  }
  return { ...near, samples, lowest: lowest < Infinity ? lowest : undefined };
}

/** The picture that lies `weight` of the way from `near` to `far`. Beside padding, the closer one holds. */
export function blend(near: Picture, far: Picture, weight: number): Picture {
  // The far picture's samples, on the near picture's scale.
  const [slope, intercept] = [far.slope / near.slope, (far.intercept - near.intercept) / near.slope];
  const alike =
    near.samples.constructor === far.samples.constructor && (near.lowest === undefined) === (far.lowest === undefined);
  if (alike && slope === 1 && intercept === 0 && near.samples.BYTES_PER_ELEMENT <= 2)
    return blendShorts(near, far, weight);
  const [samples, other] = [new Float64Array(withBlanks(near)), new Float64Array(withBlanks(far))];
  const whole = slope === 1 && Number.isInteger(intercept) && isWhole(samples) && isWhole(other);
  for (let n = 0; n < samples.length; n++) {
    const [a, b] = [samples[n]!, other[n]! * slope + intercept];
    const value = a + weight * (b - a);
    samples[n] = Number.isNaN(value) ? (weight < 0.5 ? a : b) : whole ? Math.floor(value + 0.5) : value;
  }
  return { samples, slope: near.slope, intercept: near.intercept };
}

/** Moves a picture by fractions of a pixel. What comes in from outside has no value. */
export function shift(samples: Samples, columns: number, [di, dj]: [number, number]): Samples {
  const rows = samples.length / columns;
  const values = new Float64Array(samples.length).fill(NaN);
  for (let j = 0; j < rows; j++) {
    for (let i = 0; i < columns; i++) {
      if (i - di < -0.5 || i - di > columns - 0.5 || j - dj < -0.5 || j - dj > rows - 0.5) continue;
      const [x, y] = [Math.max(i - di, 0), Math.max(j - dj, 0)];
      const [left, top] = [Math.floor(x), Math.floor(y)];
      const [right, bottom] = [Math.min(left + 1, columns - 1), Math.min(top + 1, rows - 1)];
      const along = (row: number): number =>
        samples[row * columns + left]! * (1 - (x - left)) + samples[row * columns + right]! * (x - left);
      values[j * columns + i] = along(top) * (1 - (y - top)) + along(bottom) * (y - top);
    }
  }
  return isWhole(samples) ? values.map(Math.round) : values;
}

export function cutTile(samples: Samples, stride: number, { left, top, columns, rows }: Tile): Samples {
  const tile = samples.slice(0, columns * rows);
  for (let j = 0, from = top * stride + left; j < rows; j++, from += stride) {
    tile.set(samples.subarray(from, from + columns), j * columns);
  }
  return tile;
}

export function lookUp(samples: Samples, { first, values }: LookupTable): Samples {
  const mapped = new Float64Array(samples.length);
  for (let n = 0; n < samples.length; n++) {
    mapped[n] = values[Math.min(Math.max(samples[n]! - first, 0), values.length - 1)] ?? NaN;
  }
  return mapped;
}
