import type { Samples } from '../formats/source.js';
import { bulkSize, FAR, IMPLAUSIBLE, NEAR, sampleOf } from './bulk.js';
import { STORED_MAX, STORED_MIN, type Range } from './coding.js';

const SLICE_SAMPLE = 128;
/** Each takes one of the 65536 stored values from the others. */
const MAX_EXTREMES = 4096;

/** What a slice of wide samples holds. The range and `whole` leave out the extremes. */
export interface SliceSurvey extends Range {
  whole: boolean;
  hasBlanks: boolean;
  /** Each with its number, from 0. */
  extremes?: Map<number, number>;
}

/** Gives nothing where too many different samples lie beyond `limit`. */
function surveyWithin(samples: Samples, limit: number): SliceSurvey | undefined {
  let min = Infinity;
  let max = -Infinity;
  let whole = true;
  let hasBlanks = false;
  let extremes: Map<number, number> | undefined;
  for (let at = 0; at < samples.length; at++) {
    const sample = samples[at]!;
    if (Math.abs(sample) <= limit) {
      if (sample < min) min = sample;
      if (sample > max) max = sample;
      if (whole && sample !== Math.floor(sample)) whole = false;
    } else if (!Number.isFinite(sample)) {
      hasBlanks = true;
    } else if (!(extremes ??= new Map()).has(sample)) {
      if (extremes.set(sample, extremes.size).size > MAX_EXTREMES) return undefined;
    }
  }
  return { min, max, whole, hasBlanks, extremes };
}

/** Where a sample has met little but a background, the other values are looked for. */
function variedSampleOf(samples: Samples): number[] {
  const found = new Set(sampleOf(samples, SLICE_SAMPLE));
  if (found.size < SLICE_SAMPLE / 8) {
    for (let at = 0; at < samples.length && found.size < SLICE_SAMPLE; at++) {
      if (samples[at] !== samples[at - 1] && Number.isFinite(samples[at])) found.add(samples[at]!);
    }
  }
  return [...found];
}

function leastMagnitude(samples: Samples): number {
  let least = Infinity;
  for (const sample of samples) if (Math.abs(sample) < least) least = Math.abs(sample);
  return least;
}

/**
 * Samples far beyond the rest are set apart, exactly, so that they cost the rest no precision. Whether they are faults
 * or a true peak is decided once the whole volume is known.
 */
export function surveySlice(samples: Samples): SliceSurvey {
  const all = surveyWithin(samples, Number.MAX_VALUE)!;
  if (all.min >= all.max || (all.whole && all.max - all.min < STORED_MAX - STORED_MIN)) return all;
  const peak = Math.max(-all.min, all.max);
  const size = bulkSize(variedSampleOf(samples));
  if (peak <= FAR * size && size < IMPLAUSIBLE) return all;
  const nearest = size > 0 && size < IMPLAUSIBLE ? size : leastMagnitude(samples);
  for (let limit = NEAR * nearest, growth = NEAR; limit < peak; growth *= growth) {
    const within = surveyWithin(samples, limit);
    if (within) return within;
    limit = Math.max(limit * growth, 1);
  }
  return all;
}
