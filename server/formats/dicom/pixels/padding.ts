import type { Samples, Slice } from '../../source.js';

export type Stored = Pick<Slice, 'samples' | 'lowest' | 'doubt'>;

function blanked(samples: Samples, from: number, to: number): Samples {
  const values = samples.BYTES_PER_ELEMENT > 2 ? new Float64Array(samples) : new Float32Array(samples);
  for (let n = 0; n < values.length; n++) if (values[n]! >= from && values[n]! <= to) values[n] = NaN;
  return values;
}

/**
 * Marks padding as having no value. Padding lies outside the range of a picture's own values (PS3.3 C.7.5.1.1.2); a
 * tag that names a value inside it is stale, and obeying it would punch holes into tissue.
 */
export function withoutPadding(samples: Samples, [from, to]: [number, number]): Stored {
  let [padded, below, lowestAbove] = [false, false, Infinity];
  for (let n = 0; n < samples.length; n++) {
    const sample = samples[n]!;
    if (sample > to) lowestAbove = sample < lowestAbove ? sample : lowestAbove;
    else if (sample < from) below = true;
    else padded = true;
  }
  const above = lowestAbove < Infinity;
  if (!padded) return { samples };
  if (below && above) return { samples, doubt: 'PixelPaddingValue is not applied where it lies amid real values.' };
  return above && samples.BYTES_PER_ELEMENT <= 2
    ? { samples, lowest: lowestAbove }
    : { samples: blanked(samples, from, to) };
}

/** For arithmetic: the samples with NaN wherever there is no value. */
export function withBlanks({ samples, lowest }: Stored): Samples {
  return lowest === undefined ? samples : blanked(samples, -Infinity, lowest - 1);
}
