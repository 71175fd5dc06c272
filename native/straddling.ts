// A step can straddle a vessel that is one voxel wide, and see nothing of it at either end. But the values along a ray
// turn sharply only where it crosses a plane of voxels, and gently only about the middle of a cell. So where a step
// is under suspicion, those few places are looked at.
import { legSet } from './legs';
import { hasLabels } from './labels/labels';
import { boundsOfSet } from './labels/survey';
import { all, clamp, mulAdd } from './lanes';
import { interpolateAll, locateAt, Sample } from './packet';
import { WEIGHT_UNIT } from './sampling';
import { after, reserveRecords } from './scratch';
import { Span } from './spans';
import { extinctionBounds } from './transfer';

/** Per millimetre. To miss less than this does not break anything. */
const TELLING_EXTINCTION: f32 = 0.15;
const LOOKS = 4;

let looks = changetype<Sample>(0);

export function prepareStraddling(): void {
  looks = reserveRecords<Sample>(LOOKS);
}

/** The depths at which the rays cross the planes of one axis that are nearest to the middle of a span. */
@inline
function crossings(span: Span, origins: v128, directions: v128): v128 {
  const positions = mulAdd(span.middles, directions, origins);
  const depths = f32x4.add(span.middles, f32x4.div(f32x4.sub(f32x4.nearest(positions), positions), directions));
  return clamp(v128.bitselect(depths, span.middles, f32x4.eq(depths, depths)), span.start.depths, span.end.depths);
}

@inline
function boundsBetween(low: v128, high: v128): v128 {
  const minima = f32x4.mul(low, all(<f32>1 / WEIGHT_UNIT)), maxima = f32x4.mul(high, all(<f32>1 / WEIGHT_UNIT));
  return hasLabels ? boundsOfSet(legSet, minima, maxima) : extinctionBounds(minima, maxima);
}

/** True if the span's ends miss something solid. Its `middles` are then moved there. */
export function findStraddled(span: Span): bool {
  const packet = span.packet, end = after(looks, LOOKS);
  looks.depths = span.middles;
  after(looks).depths = crossings(span, packet.originX, packet.directionX);
  after(looks, 2).depths = crossings(span, packet.originY, packet.directionY);
  after(looks, 3).depths = crossings(span, packet.originZ, packet.directionZ);
  for (let look = looks; look !== end; look = after(look)) locateAt(look, packet, look.depths);
  interpolateAll(looks, end);

  const low = f32x4.pmin(span.start.values, span.end.values), high = f32x4.pmax(span.start.values, span.end.values);
  let farthest = all(0), depths = span.middles, values = low;
  for (let look = looks; look !== end; look = after(look)) {
    const beyond = f32x4.pmax(f32x4.sub(look.values, high), f32x4.sub(low, look.values)), isFarther = f32x4.gt(beyond, farthest);
    farthest = f32x4.pmax(farthest, beyond);
    depths = v128.bitselect(look.depths, depths, isFarther);
    values = v128.bitselect(look.values, values, isFarther);
  }
  if (!v128.any_true(f32x4.gt(farthest, f32x4.mul(f32x4.sub(high, low), all(0.02))))) return false;
  const missed = f32x4.sub(boundsBetween(f32x4.pmin(low, values), f32x4.pmax(high, values)), boundsBetween(low, high));
  const isFound = f32x4.gt(missed, all(TELLING_EXTINCTION));
  span.middles = v128.bitselect(depths, span.middles, isFound);
  return v128.any_true(isFound);
}
