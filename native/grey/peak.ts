// MIP, MinIP and faded MIP. A packet first samples where the packet before it peaked, and then only the planes whose
// bound is a higher grey level than one of its rays has found. Last, it closes in on each ray's peak.
import { effort, hasHidden } from '../frame';
import { lowerHiddenScores, touchesHidden } from '../labels/projected';
import { all, greater, lesser, lowestLane, nearestInt } from '../lanes';
import { Sample, sampleAll } from '../rays/packet';
import { alignWithPlanes, farthestPlane, nearestPlane, planesAt, sampleAlong } from '../rays/plane-sampling';
import { after } from '../records';
import { Tile } from '../tile';
import { PAGE_PLANES, planesAbove, refinedPlanesAbove } from './peak-bounds';
import { FULL_BATCH, ProjectedPacket, Projector } from './projector';
import { colorsOfScores, scoresOf } from './score';
import { nearestLevels, TOP_LEVEL } from './window';

/** Sets the packet's peaks to the best of some samples and the peaks that are given. */
@inline
function keepBest(packet: ProjectedPacket, first: Sample, end: Sample, bestScores: v128, bestDepths: v128): void {
  let scores = bestScores, depths = bestDepths;
  for (let sample = first; sample !== end; sample = after(sample)) {
    const own = scoresOf(sample.values, sample.depths);
    depths = v128.bitselect(sample.depths, depths, f32x4.gt(own, scores));
    scores = f32x4.pmax(scores, own);
  }
  packet.bestScores = scores;
  packet.bestDepths = depths;
}

function score(packet: ProjectedPacket, first: Sample, end: Sample): void {
  const scores = packet.bestScores, depths = packet.bestDepths;
  keepBest(packet, first, end, scores, depths);
  // Hiding never raises a score. So if no new peak touches a hidden voxel, the other samples need no look.
  if (!hasHidden() || !touchesHidden(packet, end, packet.bestDepths, f32x4.gt(packet.bestScores, scores))) return;
  lowerHiddenScores(packet, first, end, scores);
  keepBest(packet, first, end, scores, depths);
}

/** Uses up the batch. Returns the lowest grey level that a ray of the packet has reached, in every byte. */
function scoreBatch(projector: Projector): v128 {
  const packet = projector.packet, batchAt = projector.batchAt;
  const first = projector.samples, end = after(first, <i32>((projector.batchEnd - batchAt) >> 2));
  projector.batchEnd = batchAt;
  sampleAlong(packet, batchAt, first, end, packet.planes.keepsToPlanes);
  score(packet, first, end);
  return i8x16.splat(<i8>i32x4.extract_lane(nearestLevels(all(lowestLane(packet.bestScores))), 0));
}

/** Adds the steps for some planes of a page to the batch until it is full, and returns the planes that are left. */
@inline
function addSteps(projector: Projector, planes: u64, pagePlane: f32, perPlane: f32, isEachPlane: bool): u64 {
  const fullAt = projector.batchAt + 4 * FULL_BATCH;
  let at = projector.batchEnd, left = planes;
  do {
    const plane = pagePlane + <f32>(<i32>ctz<u64>(left));
    if (isEachPlane) {
      store<f32>(at, plane);
      at += 4;
    } else {
      for (let step = floor<f32>((plane - 1) * perPlane) + 1; step <= plane * perPlane; step++, at += 4) {
        store<f32>(at, step / perPlane);
      }
    }
    left &= left - 1;
  } while (left !== 0 && at < fullAt);
  projector.batchEnd = at;
  return left;
}

function closeIn(packet: ProjectedPacket, samples: Sample): void {
  let offsets = f32x4.div(packet.depthsPerPlane, all(3 * packet.planes.stepsPerPlane));
  for (let round = 0; round < effort.subdivisions; round++, offsets = f32x4.div(offsets, all(3))) {
    samples.depths = f32x4.sub(packet.bestDepths, offsets);
    after(samples).depths = f32x4.add(packet.bestDepths, offsets);
    sampleAll(packet, samples, after(samples, 2));
    score(packet, samples, after(samples, 2));
  }
}

/** The colours of the projector's packet, which has been aimed. */
export function peakPacket(projector: Projector, tile: Tile): v128 {
  const packet = projector.packet, bounds = projector.bounds, batchAt = projector.batchAt;
  alignWithPlanes(packet);
  packet.bestScores = v128.andnot(all(TOP_LEVEL), packet.crosses);
  packet.bestDepths = all(0);

  const upper = f32x4.extract_lane(tile.peakPlanes, 1), lower = f32x4.extract_lane(tile.peakPlanes, 3);
  store<f32>(batchAt, lesser(upper, lower));
  store<f32>(batchAt, greater(upper, lower), 4);
  projector.batchEnd = batchAt + 8;
  let level = scoreBatch(projector);

  const basePlane = bounds.basePlane;
  const perPlane = packet.planes.stepsPerPlane;
  const isEachPlane = packet.planes.keepsToPlanes && perPlane === 1;
  const first = max(nearestInt(floor<f32>(nearestPlane(packet)) - basePlane), 0);
  const last = min(nearestInt(ceil<f32>(farthestPlane(packet)) - basePlane), bounds.pageCount * PAGE_PLANES - 1);
  for (let place = first; place <= last; place = (place | (PAGE_PLANES - 1)) + 1) {
    const page = <i32>(<u32>place / PAGE_PLANES), pagePlane = basePlane + <f32>(page * PAGE_PLANES);
    const within = (<u64>-1 << <u64>place) & (<u64>-1 >> <u64>max((place | (PAGE_PLANES - 1)) - last, 0));
    let wanted = refinedPlanesAbove(bounds, level, page, within);
    while (wanted !== 0) {
      wanted = isEachPlane
        ? addSteps(projector, wanted, pagePlane, 1, true)
        : addSteps(projector, wanted, pagePlane, perPlane, false);
      if (projector.batchEnd < batchAt + 4 * FULL_BATCH) break;
      level = scoreBatch(projector);
      wanted &= planesAbove(bounds, level, page);
    }
  }
  if (projector.batchEnd !== batchAt) scoreBatch(projector);

  tile.peakPlanes = f32x4.nearest(planesAt(packet, packet.bestDepths));
  closeIn(packet, projector.samples);
  return colorsOfScores(packet.bestScores);
}
