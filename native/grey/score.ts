// MIP, MinIP and faded MIP all seek the sample with the highest score: its distance in grey levels from one end of
// the window, times a weight that may fall with depth.
import { MINIMUM } from '../constants';
import { frame, greyWindow } from '../frame';
import { all, mulAdd } from '../lanes';
import { WEIGHT_UNIT } from '../voxels/sampling';
import { colorsOfLevels, TOP_LEVEL } from './window';

@inline
export function scoresOf(samples: v128, depths: v128): v128 {
  const window = greyWindow;
  return f32x4.mul(f32x4.sub(samples, window.zeroSample), mulAdd(depths, window.gainPerDepth, window.gainAtFront));
}

/** No sample between these stored values, at this depth or beyond, scores higher. */
@inline
export function scoreBounds(minima: v128, maxima: v128, depths: v128): v128 {
  return f32x4.pmax(all(0), scoresOf(f32x4.mul(frame.mode === MINIMUM ? minima : maxima, all(WEIGHT_UNIT)), depths));
}

@inline
export function colorsOfScores(scores: v128): v128 {
  return colorsOfLevels(frame.mode === MINIMUM ? f32x4.sub(all(TOP_LEVEL), scores) : scores);
}
