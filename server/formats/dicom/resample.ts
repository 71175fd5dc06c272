import type { Samples, Slice } from '../source.js';

type Picture = Omit<Slice, 'index'>;

/** Whole numbers stay whole, so that the slices which were measured keep their exact values in the volume. */
function roundIfWhole(values: Float64Array, ...sources: Samples[]): Float64Array {
  const isWhole = (samples: Samples): boolean => {
    for (let n = 0; n < samples.length; n++) if (samples[n]! % 1) return false;
    return true;
  };
  if (sources.every(isWhole)) for (let n = 0; n < values.length; n++) values[n] = Math.round(values[n]!);
  return values;
}

/** The picture that lies `weight` of the way from `near` to `far`. Beside padding, the closer one holds. */
export function blend(near: Picture, far: Picture, weight: number): Picture {
  const values = new Float64Array(near.samples.length);
  // The far picture's samples, on the near picture's scale.
  const [slope, intercept] = [far.slope / near.slope, (far.intercept - near.intercept) / near.slope];
  for (let n = 0; n < values.length; n++) {
    const a = near.samples[n]!;
    const b = far.samples[n]! * slope + intercept;
    const value = a + weight * (b - a);
    values[n] = Number.isNaN(value) ? (weight < 0.5 ? a : b) : value;
  }
  const sameScale = slope === 1 && Number.isInteger(intercept);
  return { ...near, samples: sameScale ? roundIfWhole(values, near.samples, far.samples) : values };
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
  return roundIfWhole(values, samples);
}
