// Where the rays of a square of pixels cross the planes: a box whose corners move in straight lines.
import { all, ALMOST_STILL, lowestLane, mulAdd } from '../lanes';
import { directionAt, originAt } from '../rays/camera';
import { Planes } from '../rays/planes';

/** For the rounding of positions. */
const SLACK_VOXELS: f32 = 0.01;

@unmanaged
export class Footprint {
  lowAtZero: v128;
  lowPerPlane: v128;
  highAtZero: v128;
  highPerPlane: v128;
  /** The most that it measures along each axis, and that one of its rays moves from plane to plane. */
  sizes: v128;
  drifts: v128;

  /** It holds between the two planes. */
  trace(planes: Planes, left: f32, top: f32, side: i32, from: f32, to: f32): void {
    let lowFrom = all(Infinity), lowTo = lowFrom, highFrom = all(-Infinity), highTo = highFrom, drifts = all(0);
    for (let corner = 0; corner < 4; corner++) {
      const right = left + <f32>((corner & 1) * (side - 1)), down = top + <f32>((corner >> 1) * (side - 1));
      const origin = originAt(right, down), direction = directionAt(right, down);
      const slope = f32x4.div(direction, all(planes.along(direction)));
      const atFrom = mulAdd(slope, all(from - planes.along(origin)), origin);
      const atTo = mulAdd(slope, all(to - from), atFrom);
      lowFrom = f32x4.pmin(lowFrom, atFrom);
      lowTo = f32x4.pmin(lowTo, atTo);
      highFrom = f32x4.pmax(highFrom, atFrom);
      highTo = f32x4.pmax(highTo, atTo);
      drifts = f32x4.pmax(drifts, f32x4.abs(slope));
    }
    const perPlane = all(<f32>1 / (to - from)), slack = all(SLACK_VOXELS);
    this.lowPerPlane = f32x4.mul(f32x4.sub(lowTo, lowFrom), perPlane);
    this.highPerPlane = f32x4.mul(f32x4.sub(highTo, highFrom), perPlane);
    this.lowAtZero = f32x4.sub(mulAdd(this.lowPerPlane, all(-from), lowFrom), slack);
    this.highAtZero = f32x4.add(mulAdd(this.highPerPlane, all(-from), highFrom), slack);
    this.sizes = mulAdd(slack, all(3), f32x4.pmax(f32x4.sub(highFrom, lowFrom), f32x4.sub(highTo, lowTo)));
    this.drifts = drifts;
  }

  /** The corners of the box around it from one plane to another. */
  @inline
  lowBetween(from: f32, to: f32): v128 {
    return f32x4.add(
      this.lowAtZero,
      f32x4.pmin(f32x4.mul(this.lowPerPlane, all(from)), f32x4.mul(this.lowPerPlane, all(to))),
    );
  }

  @inline
  highBetween(from: f32, to: f32): v128 {
    return f32x4.add(
      this.highAtZero,
      f32x4.pmax(f32x4.mul(this.highPerPlane, all(from)), f32x4.mul(this.highPerPlane, all(to))),
    );
  }

  /** For how many planes it stays within a box, going forward (1) or back (-1) from a plane. 0 if it is not within. */
  planesWithin(low: v128, high: v128, plane: f32, way: f32): f32 {
    const belowRoom = f32x4.sub(mulAdd(this.lowPerPlane, all(plane), this.lowAtZero), low);
    const aboveRoom = f32x4.sub(high, mulAdd(this.highPerPlane, all(plane), this.highAtZero));
    const falls = f32x4.pmax(f32x4.mul(this.lowPerPlane, all(-way)), all(ALMOST_STILL));
    const rises = f32x4.pmax(f32x4.mul(this.highPerPlane, all(way)), all(ALMOST_STILL));
    const isOutside = f32x4.lt(f32x4.pmin(belowRoom, aboveRoom), all(0));
    const counts = v128.andnot(f32x4.pmin(f32x4.div(belowRoom, falls), f32x4.div(aboveRoom, rises)), isOutside);
    return lowestLane(v128.shuffle<f32>(counts, counts, 0, 1, 2, 2));
  }
}
