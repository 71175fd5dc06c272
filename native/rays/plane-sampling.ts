// A packet's rays, measured in planes, and their values there. See planes.ts.
import { effort } from '../frame';
import { all, gather, gatherApart, highestLane, lerp, lowestLane, mulAdd, roundBiased } from '../lanes';
import { after, countOf } from '../records';
import { volume } from '../volume';
import { addressOf, blend, pairWeights } from '../voxels/sampling';
import { interpolateAll, locateAt, Packet, placeSample, Sample } from './packet';
import { NO_AXIS } from './planes';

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
export function alignWithPlanes(packet: Packet): void {
  const axis = packet.planes.axis, depthPerPlane = packet.planes.depthPerPlane;
  if (axis === NO_AXIS) {
    // Plain steps are counted from where the rays enter the volume.
    const entries = mulAdd(packet.nearDepths, all(<f32>1 / depthPerPlane), all(0.5));
    packet.depthsOfPlaneZero = effort.isPlain
      ? f32x4.mul(f32x4.sub(entries, f32x4.nearest(entries)), all(depthPerPlane))
      : all(0);
    packet.depthsPerPlane = all(depthPerPlane);
    return;
  }
  const depthsPerVoxel = f32x4.div(all(1), directionsOn(packet, axis));
  packet.depthsOfPlaneZero = f32x4.neg(f32x4.mul(originsOn(packet, axis), depthsPerVoxel));
  packet.depthsPerPlane = f32x4.mul(depthsPerVoxel, all(packet.planes.sign));
}

@inline
function depthsAt(packet: Packet, planes: v128): v128 {
  return mulAdd(planes, packet.depthsPerPlane, packet.depthsOfPlaneZero);
}

@inline
export function planesAt(packet: Packet, depths: v128): v128 {
  return f32x4.div(f32x4.sub(depths, packet.depthsOfPlaneZero), packet.depthsPerPlane);
}

/** The planes between which some ray of the packet is in the volume. */
@inline
export function nearestPlane(packet: Packet): f32 {
  return lowestLane(v128.bitselect(planesAt(packet, packet.nearDepths), all(Infinity), packet.crosses));
}

@inline
export function farthestPlane(packet: Packet): f32 {
  return highestLane(v128.bitselect(planesAt(packet, packet.farDepths), all(-Infinity), packet.crosses));
}

/**
 * Finds the squares of voxels that the rays cross on a row of planes. Within a plane, u is the axis that `weightsX`
 * blends along, and v the one that `shareY` does.
 */
@inline
function locateSquares(packet: Packet, rowAt: usize, first: Sample, end: Sample): void {
  const planes = packet.planes, uAxis = planes.uAxis, vAxis = planes.vAxis;
  const zero = packet.depthsOfPlaneZero, perPlane = packet.depthsPerPlane;
  const towardU = directionsOn(packet, uAxis);
  const u = mulAdd(zero, towardU, originsOn(packet, uAxis));
  const uPerPlane = f32x4.mul(towardU, perPlane);
  const towardV = directionsOn(packet, vAxis);
  const v = mulAdd(zero, towardV, originsOn(packet, vAxis));
  const vPerPlane = f32x4.mul(towardV, perPlane);
  for (let sample = first, at = rowAt; sample !== end; sample = after(sample), at += 4) {
    const plane = v128.load32_splat(at), atU = mulAdd(plane, uPerPlane, u), atV = mulAdd(plane, vPerPlane, v);
    const cellU = f32x4.floor(atU), cellV = f32x4.floor(atV);
    const inPlane = i32x4.add(
      i32x4.mul(roundBiased(cellU), planes.uSteps),
      i32x4.mul(roundBiased(cellV), planes.vSteps),
    );
    sample.addresses = i32x4.add(
      i32x4.add(planes.planeZeroAt, i32x4.mul(roundBiased(plane), planes.planeSteps)),
      inPlane,
    );
    sample.weightsX = pairWeights(f32x4.sub(atU, cellU));
    sample.shareY = f32x4.sub(atV, cellV);
    sample.depths = mulAdd(plane, perPlane, zero);
  }
}

@inline
function blendSquares(first: Sample, end: Sample, v: usize, isAcrossX: bool): void {
  const row = volume.rowBytes;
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
function isBefore(packet: Packet, planeAt: usize): bool {
  return v128.any_true(f32x4.lt(depthsAt(packet, v128.load32_splat(planeAt)), packet.nearDepths));
}

@inline
function isBeyond(packet: Packet, planeAt: usize): bool {
  return v128.any_true(f32x4.gt(depthsAt(packet, v128.load32_splat(planeAt)), packet.farDepths));
}

/**
 * Samples the rays at a row of planes, given by the address of their floats, in rising order. Whole ones are cheaper.
 */
@inline
export function sampleAlong(packet: Packet, rowAt: usize, first: Sample, end: Sample, areWhole: bool): void {
  if (!areWhole) return sampleFreely(packet, rowAt, first, end);
  const lastAt = rowAt + (<usize>(countOf(first, end) - 1) << 2);
  if (isBefore(packet, rowAt) || isBeyond(packet, lastAt)) sampleToEnds(packet, rowAt, first, end);
  else sampleSquares(packet, rowAt, first, end);
}

/** Samples that are held within their rays are on no plane. */
function sampleToEnds(packet: Packet, rowAt: usize, first: Sample, end: Sample): void {
  let from = 0, to = countOf(first, end);
  while (from < to && isBefore(packet, rowAt + (<usize>from << 2))) from++;
  while (from < to && isBeyond(packet, rowAt + (<usize>(to - 1) << 2))) to--;
  if (from > 0) sampleFreely(packet, rowAt, first, after(first, from));
  if (from < to) sampleSquares(packet, rowAt + (<usize>from << 2), after(first, from), after(first, to));
  if (after(first, to) !== end) sampleFreely(packet, rowAt + (<usize>to << 2), after(first, to), end);
}

/** A sample on a plane has no cells to read until it is given them. */
@inline
export function ensureCells(packet: Packet, sample: Sample): void {
  if (packet.planes.blendsSquares) locateAt(sample, packet, sample.depths);
}

function sampleSquares(packet: Packet, rowAt: usize, first: Sample, end: Sample): void {
  locateSquares(packet, rowAt, first, end);
  const axis = packet.planes.axis, vBytes = axis === 2 ? volume.rowBytes : volume.sliceBytes;
  if (axis === 0) blendSquares(first, end, vBytes, true);
  else blendSquares(first, end, vBytes, false);
}

function sampleFreely(packet: Packet, rowAt: usize, first: Sample, end: Sample): void {
  for (let sample = first, at = rowAt; sample !== end; sample = after(sample), at += 4) {
    placeSample(packet, sample, depthsAt(packet, v128.load32_splat(at)));
  }
  interpolateAll(first, end);
}
