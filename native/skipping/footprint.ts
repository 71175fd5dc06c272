// Where the rays of a square of pixels cross the planes: a box whose corners move in straight lines with the rank.
import { all, ALMOST_STILL, laneOf, lowestLane, mulAdd } from '../lanes';
import { directionAt, originAt } from '../rays/camera';
import { axis, rankPerVoxel } from '../rays/planes';

/** For the rounding of positions. */
const SLACK_VOXELS: f32 = 0.01;

@unmanaged
export class Footprint {
  lowAtZero: v128;
  lowPerRank: v128;
  highAtZero: v128;
  highPerRank: v128;
  /** The most that it measures along each axis, and that one of its rays moves from plane to plane. */
  sizes: v128;
  drifts: v128;

  /** It holds between the two ranks. */
  trace(left: f32, top: f32, side: i32, from: f32, to: f32): void {
    let lowFrom = all(Infinity), lowTo = lowFrom, highFrom = all(-Infinity), highTo = highFrom, drifts = all(0);
    for (let corner = 0; corner < 4; corner++) {
      const right = left + <f32>((corner & 1) * (side - 1)), down = top + <f32>((corner >> 1) * (side - 1));
      const origin = originAt(right, down), direction = directionAt(right, down);
      const slope = f32x4.div(direction, all(laneOf(direction, axis) * rankPerVoxel));
      const atFrom = mulAdd(slope, all(from - laneOf(origin, axis) * rankPerVoxel), origin), atTo = mulAdd(slope, all(to - from), atFrom);
      lowFrom = f32x4.pmin(lowFrom, atFrom);
      lowTo = f32x4.pmin(lowTo, atTo);
      highFrom = f32x4.pmax(highFrom, atFrom);
      highTo = f32x4.pmax(highTo, atTo);
      drifts = f32x4.pmax(drifts, f32x4.abs(slope));
    }
    const perRank = all(<f32>1 / (to - from)), slack = all(SLACK_VOXELS);
    this.lowPerRank = f32x4.mul(f32x4.sub(lowTo, lowFrom), perRank);
    this.highPerRank = f32x4.mul(f32x4.sub(highTo, highFrom), perRank);
    this.lowAtZero = f32x4.sub(mulAdd(this.lowPerRank, all(-from), lowFrom), slack);
    this.highAtZero = f32x4.add(mulAdd(this.highPerRank, all(-from), highFrom), slack);
    this.sizes = mulAdd(slack, all(3), f32x4.pmax(f32x4.sub(highFrom, lowFrom), f32x4.sub(highTo, lowTo)));
    this.drifts = drifts;
  }

  /** The corners of the box around it from one rank to another. */
  @inline
  lowBetween(from: f32, to: f32): v128 {
    return f32x4.add(this.lowAtZero, f32x4.pmin(f32x4.mul(this.lowPerRank, all(from)), f32x4.mul(this.lowPerRank, all(to))));
  }

  @inline
  highBetween(from: f32, to: f32): v128 {
    return f32x4.add(this.highAtZero, f32x4.pmax(f32x4.mul(this.highPerRank, all(from)), f32x4.mul(this.highPerRank, all(to))));
  }

  /** For how many ranks it stays within a box, going forward (1) or back (-1) from a rank. 0 if it is not within. */
  ranksWithin(low: v128, high: v128, rank: f32, way: f32): f32 {
    const belowRoom = f32x4.sub(mulAdd(this.lowPerRank, all(rank), this.lowAtZero), low);
    const aboveRoom = f32x4.sub(high, mulAdd(this.highPerRank, all(rank), this.highAtZero));
    const falls = f32x4.pmax(f32x4.mul(this.lowPerRank, all(-way)), all(ALMOST_STILL));
    const rises = f32x4.pmax(f32x4.mul(this.highPerRank, all(way)), all(ALMOST_STILL));
    const isOutside = f32x4.lt(f32x4.pmin(belowRoom, aboveRoom), all(0));
    const ranks = v128.andnot(f32x4.pmin(f32x4.div(belowRoom, falls), f32x4.div(aboveRoom, rises)), isOutside);
    return lowestLane(v128.shuffle<f32>(ranks, ranks, 0, 1, 2, 2));
  }
}
