// The packet's rays, measured in ranks, and their values on the planes. See planes.ts.
import { all, gather, gatherApart, highestLane, lerp, lowestLane, mulAdd, roundBiased, ROUNDER_BITS } from '../lanes';
import { after, countOf } from '../scratch';
import { rowBytes, sliceBytes, voxelsAt } from '../voxels/grid';
import { addressOf, blend, pairWeights } from '../voxels/sampling';
import { isPlain } from './effort';
import { heldWithin, interpolateAll, locateAt, Packet, Sample } from './packet';
import { axis, blendsSquares, depthPerRank, NO_AXIS, rankPerVoxel } from './planes';

let uAxis = 0;
let vAxis = 0;
/** In bytes. */
let uSteps = all(0);
let vSteps = all(0);
let rankSteps = all(0);
/** The address of the corner of plane 0, less all that rounding adds to the numbers of cells and ranks. */
let rankZeroAt = all(0);

@inline
function bytesAlong(along: i32): i32 {
  return along === 0 ? 2 : <i32>(along === 1 ? rowBytes : sliceBytes);
}

/** Call once the planes are chosen. */
export function beginPlaneSampling(): void {
  uAxis = <i32>(axis === 0);
  vAxis = axis === 2 ? 1 : 2;
  const rankBytes = rankPerVoxel > 0 ? bytesAlong(axis) : -bytesAlong(axis);
  uSteps = i32x4.splat(bytesAlong(uAxis));
  vSteps = i32x4.splat(bytesAlong(vAxis));
  rankSteps = i32x4.splat(rankBytes);
  rankZeroAt = i32x4.splat(<i32>voxelsAt - ROUNDER_BITS * (bytesAlong(uAxis) + bytesAlong(vAxis) + rankBytes));
}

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
    // Plain steps are counted from where the rays enter the volume.
    const ranks = mulAdd(packet.nearDepths, all(<f32>1 / depthPerRank), all(0.5));
    packet.depthsOfRankZero = isPlain ? f32x4.mul(f32x4.sub(ranks, f32x4.nearest(ranks)), all(depthPerRank)) : all(0);
    packet.depthsPerRank = all(depthPerRank);
    return;
  }
  const depthsPerVoxel = f32x4.div(all(1), directionsOn(packet, axis));
  packet.depthsOfRankZero = f32x4.neg(f32x4.mul(originsOn(packet, axis), depthsPerVoxel));
  packet.depthsPerRank = f32x4.mul(depthsPerVoxel, all(rankPerVoxel));
}

@inline
function depthsAt(packet: Packet, ranks: v128): v128 {
  return mulAdd(ranks, packet.depthsPerRank, packet.depthsOfRankZero);
}

@inline
export function ranksAt(packet: Packet, depths: v128): v128 {
  return f32x4.div(f32x4.sub(depths, packet.depthsOfRankZero), packet.depthsPerRank);
}

/** The ranks between which some ray of the packet is in the volume. */
@inline
export function nearestRank(packet: Packet): f32 {
  return lowestLane(v128.bitselect(ranksAt(packet, packet.nearDepths), all(Infinity), packet.crosses));
}

@inline
export function farthestRank(packet: Packet): f32 {
  return highestLane(v128.bitselect(ranksAt(packet, packet.farDepths), all(-Infinity), packet.crosses));
}

/**
 * Finds the squares of voxels that the rays cross on a row of planes. Within a plane, u is the axis that `weightsX`
 * blends along, and v the one that `shareY` does.
 */
@inline
function locateSquares(packet: Packet, rowAt: usize, first: Sample, end: Sample): void {
  const zero = packet.depthsOfRankZero, perRank = packet.depthsPerRank;
  const towardU = directionsOn(packet, uAxis), u = mulAdd(zero, towardU, originsOn(packet, uAxis)), uPerRank = f32x4.mul(towardU, perRank);
  const towardV = directionsOn(packet, vAxis), v = mulAdd(zero, towardV, originsOn(packet, vAxis)), vPerRank = f32x4.mul(towardV, perRank);
  for (let sample = first, at = rowAt; sample !== end; sample = after(sample), at += 4) {
    const ranks = v128.load32_splat(at), atU = mulAdd(ranks, uPerRank, u), atV = mulAdd(ranks, vPerRank, v);
    const cellU = f32x4.floor(atU), cellV = f32x4.floor(atV);
    const inPlane = i32x4.add(i32x4.mul(roundBiased(cellU), uSteps), i32x4.mul(roundBiased(cellV), vSteps));
    sample.addresses = i32x4.add(i32x4.add(rankZeroAt, i32x4.mul(roundBiased(ranks), rankSteps)), inPlane);
    sample.weightsX = pairWeights(f32x4.sub(atU, cellU));
    sample.shareY = f32x4.sub(atV, cellV);
    sample.depths = mulAdd(ranks, perRank, zero);
  }
}

@inline
function blendSquares(first: Sample, end: Sample, isAcrossX: bool): void {
  const row = rowBytes, v = axis === 2 ? rowBytes : sliceBytes;
  for (let sample = first; sample !== end; sample = after(sample)) {
    const a = addressOf(sample, 0), b = addressOf(sample, 1), c = addressOf(sample, 2), d = addressOf(sample, 3);
    const lower = isAcrossX ? gatherApart(a, b, c, d, row) : gather(a, b, c, d);
    const upper = isAcrossX ? gatherApart(a + v, b + v, c + v, d + v, row) : gather(a + v, b + v, c + v, d + v);
    sample.highest = i16x8.max_s(lower, upper);
    sample.lowest = i16x8.min_s(lower, upper);
    sample.values = lerp(blend(lower, sample.weightsX), blend(upper, sample.weightsX), sample.shareY);
  }
}

@inline
function isBefore(packet: Packet, rankAt: usize): bool {
  return v128.any_true(f32x4.lt(depthsAt(packet, v128.load32_splat(rankAt)), packet.nearDepths));
}

@inline
function isBeyond(packet: Packet, rankAt: usize): bool {
  return v128.any_true(f32x4.gt(depthsAt(packet, v128.load32_splat(rankAt)), packet.farDepths));
}

/** Samples the rays at a row of ranks, given by the address of their floats, in rising order. Whole ones are cheaper. */
@inline
export function sampleRanks(packet: Packet, rowAt: usize, first: Sample, end: Sample, areWhole: bool): void {
  if (!areWhole) return sampleFreely(packet, rowAt, first, end);
  const lastAt = rowAt + (<usize>(countOf(first, end) - 1) << 2);
  if (isBefore(packet, rowAt) || isBeyond(packet, lastAt)) sampleToEnds(packet, rowAt, first, end);
  else samplePlanes(packet, rowAt, first, end);
}

/** Samples that are held within their rays are on no plane. */
function sampleToEnds(packet: Packet, rowAt: usize, first: Sample, end: Sample): void {
  let from = 0, to = countOf(first, end);
  while (from < to && isBefore(packet, rowAt + (<usize>from << 2))) from++;
  while (from < to && isBeyond(packet, rowAt + (<usize>(to - 1) << 2))) to--;
  if (from > 0) sampleFreely(packet, rowAt, first, after(first, from));
  if (from < to) samplePlanes(packet, rowAt + (<usize>from << 2), after(first, from), after(first, to));
  if (after(first, to) !== end) sampleFreely(packet, rowAt + (<usize>to << 2), after(first, to), end);
}

/** A sample on a plane has no cells to read until it is given them. */
@inline
export function ensureCells(packet: Packet, sample: Sample): void {
  if (blendsSquares) locateAt(sample, packet, sample.depths);
}

function samplePlanes(packet: Packet, rowAt: usize, first: Sample, end: Sample): void {
  locateSquares(packet, rowAt, first, end);
  if (axis === 0) blendSquares(first, end, true);
  else blendSquares(first, end, false);
}

function sampleFreely(packet: Packet, rowAt: usize, first: Sample, end: Sample): void {
  for (let sample = first, at = rowAt; sample !== end; sample = after(sample), at += 4) {
    locateAt(sample, packet, (sample.depths = heldWithin(packet, depthsAt(packet, v128.load32_splat(at)))));
  }
  interpolateAll(first, end);
}
