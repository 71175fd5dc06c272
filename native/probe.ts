// What the ray through one pixel meets. It is cast as for a picture, so it sees just what the picture shows.
import { bestDepths, bestScores, clearPeaks } from './grey/peak';
import { all } from './lanes';
import { wave } from './lit/pixels';
import { aimPacket } from './rays/packet';
import { drawTile } from './tile';

/** The share of the pixel that a lit ray covers before the frame's depth ends. */
export function probeOpacity(right: f32, down: f32): f32 {
  wave.clearness = all(1);
  drawTile(right, down, 1, 1);
  return i32x4.extract_lane(wave.crosses, 0) === 0 ? 0 : <f32>1 - f32x4.extract_lane(wave.clearness, 0);
}

/** The depth of a projection's peak, or NaN if nothing rises above the window's floor. */
export function probePeak(right: f32, down: f32): f32 {
  clearPeaks();
  drawTile(right, down, 1, 1);
  const isFound = i32x4.extract_lane(wave.crosses, 0) !== 0 && f32x4.extract_lane(bestScores, 0) > 0;
  return isFound ? f32x4.extract_lane(bestDepths, 0) : NaN;
}

/** The depth of the middle of the ray's way through the volume, or NaN if it misses. */
export function probeMiddle(right: f32, down: f32): f32 {
  return aimPacket(wave, all(right), all(down)) ? f32x4.extract_lane(f32x4.add(wave.nearDepths, wave.farDepths), 0) / 2 : NaN;
}
