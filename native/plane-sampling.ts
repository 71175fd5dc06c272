// The packet's rays, measured in ranks, and their values on the planes. See planes.ts.
import { rowBytes, sliceBytes } from './grid';
import { all, clamp, gather, lerp, mulAdd, roundBiased } from './lanes';
import { Packet, Sample, sampleAll } from './packet';
import { axis, depthPerRank, keepsToPlanes, NO_AXIS, rankPerVoxel } from './planes';
import { addressOf, biasedCorner, blend, pairWeights } from './sampling';
import { after } from './scratch';

@inline
function originsOn(packet: Packet, along: i32): v128 {
  return v128.load(changetype<usize>(packet) + (<usize>along << 4), offsetof<Packet>('originX'));
}

@inline
function directionsOn(packet: Packet, along: i32): v128 {
  return v128.load(changetype<usize>(packet) + (<usize>along << 4), offsetof<Packet>('directionX'));
}

/** Call once the packet is aimed. */
@inline
export function rankPacket(packet: Packet): void {
  if (axis === NO_AXIS) {
    packet.depthsOfRankZero = all(0);
    packet.depthsPerRank = all(depthPerRank);
    return;
  }
  const depthsPerVoxel = f32x4.div(all(1), directionsOn(packet, axis));
  packet.depthsOfRankZero = f32x4.neg(f32x4.mul(originsOn(packet, axis), depthsPerVoxel));
  packet.depthsPerRank = f32x4.mul(depthsPerVoxel, all(rankPerVoxel));
}

@inline
export function ranksAt(packet: Packet, depths: v128): v128 {
  return f32x4.div(f32x4.sub(depths, packet.depthsOfRankZero), packet.depthsPerRank);
}

/**
 * Finds the squares of voxels around a row of samples. Within a plane, u is the axis that `weightsX` blends along and
 * v the one that `shareY` does. True if some depth had to be held within its ray, and so is on no plane.
 */
@inline
function locateOnPlanes(packet: Packet, first: Sample, end: Sample): bool {
  const isAcrossX = axis === 0, isAcrossZ = axis === 2;
  const u = originsOn(packet, <i32>isAcrossX), towardU = directionsOn(packet, <i32>isAcrossX);
  const v = originsOn(packet, 2 - <i32>isAcrossZ), towardV = directionsOn(packet, 2 - <i32>isAcrossZ);
  const w = originsOn(packet, axis), towardW = directionsOn(packet, axis);
  const uSteps = i32x4.splat(isAcrossX ? <i32>rowBytes : 2), vSteps = i32x4.splat(<i32>(isAcrossZ ? rowBytes : sliceBytes));
  const wSteps = i32x4.splat(isAcrossX ? 2 : <i32>(isAcrossZ ? sliceBytes : rowBytes));
  const near = packet.nearDepths, far = packet.farDepths, corner = biasedCorner;
  let held = all(0);
  for (let sample = first; sample !== end; sample = after(sample)) {
    const depths = clamp(sample.depths, near, far);
    held = v128.or(held, v128.xor(depths, sample.depths));
    const atU = mulAdd(depths, towardU, u), atV = mulAdd(depths, towardV, v), cellU = f32x4.floor(atU), cellV = f32x4.floor(atV);
    const inPlane = i32x4.add(i32x4.mul(roundBiased(cellU), uSteps), i32x4.mul(roundBiased(cellV), vSteps));
    sample.addresses = i32x4.add(i32x4.add(corner, inPlane), i32x4.mul(roundBiased(mulAdd(depths, towardW, w)), wSteps));
    sample.weightsX = pairWeights(f32x4.sub(atU, cellU));
    sample.shareY = f32x4.sub(atV, cellV);
  }
  return v128.any_true(held);
}

/** In each lane, the voxel at an address and the one that is `apart` bytes further. */
@inline
function splitPairs(a: usize, b: usize, c: usize, d: usize, apart: usize): v128 {
  let pairs = v128.load16_lane(a + apart, v128.load32_zero(a), 1);
  pairs = v128.load16_lane(b + apart, v128.load16_lane(b, pairs, 2), 3);
  pairs = v128.load16_lane(c + apart, v128.load16_lane(c, pairs, 4), 5);
  return v128.load16_lane(d + apart, v128.load16_lane(d, pairs, 6), 7);
}

@inline
function blendSquares(first: Sample, end: Sample, isAcrossX: bool): void {
  const row = rowBytes, v = axis === 2 ? rowBytes : sliceBytes;
  for (let sample = first; sample !== end; sample = after(sample)) {
    const a = addressOf(sample, 0), b = addressOf(sample, 1), c = addressOf(sample, 2), d = addressOf(sample, 3);
    const lower = isAcrossX ? splitPairs(a, b, c, d, row) : gather(a, b, c, d);
    const upper = isAcrossX ? splitPairs(a + v, b + v, c + v, d + v, row) : gather(a + v, b + v, c + v, d + v);
    sample.values = lerp(blend(lower, sample.weightsX), blend(upper, sample.weightsX), sample.shareY);
  }
}

/** As `sampleAll`, for depths that follow the planes as far as the frame does. It leaves no cells to read. */
export function sampleSteps(packet: Packet, first: Sample, end: Sample): void {
  if (!keepsToPlanes) return sampleAll(packet, first, end);
  const isAnyHeld = locateOnPlanes(packet, first, end);
  if (axis === 0) blendSquares(first, end, true);
  else blendSquares(first, end, false);
  if (!isAnyHeld) return;
  for (let sample = first; sample !== end; sample = after(sample)) {
    if (v128.any_true(v128.or(f32x4.lt(sample.depths, packet.nearDepths), f32x4.gt(sample.depths, packet.farDepths)))) sampleAll(packet, sample, after(sample));
  }
}
