// MIP, MinIP and faded MIP all seek the sample with the highest score: its distance in grey levels from one end of
// the window, times a weight that may fall with depth.
import { all, mulAdd } from '../lanes';
import { WEIGHT_UNIT } from '../voxels/sampling';
import { blackSample, colorsOfLevels, levelsPerSample, TOP_LEVEL, whiteSample } from './window';

let seeksMinimum = false;
/** It has a score of 0. */
export let zeroSample = all(0);
let gainAtFront = all(0);
let gainPerDepth = all(0);
let weightAtFront: f32 = 1;
let weightPerDepth: f32 = 0;

/** The weight falls from 1 to 0 between two depths. */
export function setFade(fromDepth: f32, toDepth: f32): void {
  weightPerDepth = <f32>-1 / (toDepth - fromDepth);
  weightAtFront = <f32>1 - fromDepth * weightPerDepth;
}

export function prepareScores(minimum: bool): void {
  seeksMinimum = minimum;
  const gain = minimum ? -levelsPerSample : levelsPerSample;
  zeroSample = all(minimum ? whiteSample : blackSample);
  gainAtFront = all(gain * weightAtFront);
  gainPerDepth = all(gain * weightPerDepth);
}

@inline
export function scoresOf(samples: v128, depths: v128): v128 {
  return f32x4.mul(f32x4.sub(samples, zeroSample), mulAdd(depths, gainPerDepth, gainAtFront));
}

/** No sample between these stored values, at this depth or beyond, scores higher. */
@inline
export function scoreBounds(minima: v128, maxima: v128, depths: v128): v128 {
  return f32x4.pmax(all(0), scoresOf(f32x4.mul(seeksMinimum ? minima : maxima, all(WEIGHT_UNIT)), depths));
}

@inline
export function colorsOfScores(scores: v128): v128 {
  return colorsOfLevels(seeksMinimum ? f32x4.sub(all(TOP_LEVEL), scores) : scores);
}
