import { BORDER } from '../constants';
import { rowAt, volume } from '../volume';

/** Fills the border and the padding of a row. */
function repeatEnds(row: usize): void {
  const firstAt = row + 2 * BORDER;
  const lastAt = row + 2 * <usize>(volume.gridX - BORDER - 1);
  for (let at = row; at < firstAt; at += 2) store<i16>(at, load<i16>(firstAt));
  for (let at = lastAt + 2; at < row + volume.rowBytes; at += 2) store<i16>(at, load<i16>(lastAt));
}

function lowestOfEight(lanes: v128): i32 {
  let least = i16x8.min_s(lanes, v128.shuffle<i64>(lanes, lanes, 1, 0));
  least = i16x8.min_s(least, v128.shuffle<i32>(least, least, 1, 0, 1, 0));
  return min<i32>(i16x8.extract_lane_s(least, 0), i16x8.extract_lane_s(least, 1));
}

/**
 * Gives slice k its border, and takes `offset` from every voxel. Returns the highest voxel in the upper 16 bits, and
 * the lowest in the lower.
 */
export function finishSlice(k: i32, offset: i32): i32 {
  const z = k + BORDER;
  const shift = i16x8.splat(<i16>offset);
  let low = i16x8.splat(i16.MAX_VALUE);
  let high = i16x8.splat(i16.MIN_VALUE);
  for (let y = BORDER; y < volume.gridY - BORDER; y++) {
    const row = rowAt(y, z);
    repeatEnds(row);
    for (let at = row; at < row + volume.rowBytes; at += 16) {
      const voxels = i16x8.sub(v128.load(at), shift);
      v128.store(at, voxels);
      low = i16x8.min_s(low, voxels);
      high = i16x8.max_s(high, voxels);
    }
  }
  for (let y = 0; y < BORDER; y++) {
    memory.copy(rowAt(y, z), rowAt(BORDER, z), volume.rowBytes);
    memory.copy(rowAt(volume.gridY - 1 - y, z), rowAt(volume.gridY - 1 - BORDER, z), volume.rowBytes);
  }
  return (~lowestOfEight(v128.not(high)) << 16) | (lowestOfEight(low) & 0xffff);
}
