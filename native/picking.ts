// What the ray through one pixel meets. It is cast as for a picture, so it sees just what the picture shows.
import { projector, resumeTile, tile, wavefront } from './draw';
import { camera } from './frame';
import { all } from './lanes';
import { aimPacket, createPackets, Packet } from './rays/packet';
import { createPlanes } from './rays/planes';
import { isGiven, none } from './records';

/** A slice has no packet of its own. */
let middlePacket = none<Packet>();

function castOne(right: f32, down: f32): void {
  tile.begin(right, down, 1, 1);
  resumeTile();
}

/** The fraction of the pixel that a lit ray covers up to a depth. */
export function pickOpacity(right: f32, down: f32, depthMm: f32): f32 {
  const packet = wavefront.packets, fullDepthMm = camera.depthMm;
  packet.transmittance = all(1);
  camera.depthMm = depthMm;
  castOne(right, down);
  camera.depthMm = fullDepthMm;
  return i32x4.extract_lane(packet.crosses, 0) === 0 ? 0 : <f32>1 - f32x4.extract_lane(packet.transmittance, 0);
}

/** The depth of a projection's peak, or NaN if nothing rises above the window's floor. */
export function pickPeak(right: f32, down: f32): f32 {
  const packet = projector.packet;
  packet.bestScores = all(0);
  castOne(right, down);
  const isFound = i32x4.extract_lane(packet.crosses, 0) !== 0 && f32x4.extract_lane(packet.bestScores, 0) > 0;
  return isFound ? f32x4.extract_lane(packet.bestDepths, 0) : NaN;
}

/** The depth of the middle of the ray's way through the volume, or NaN if it misses. */
export function pickMiddle(right: f32, down: f32): f32 {
  if (!isGiven(middlePacket)) middlePacket = createPackets<Packet>(1, createPlanes());
  const packet = middlePacket;
  return aimPacket(packet, all(right), all(down))
    ? f32x4.extract_lane(f32x4.add(packet.nearDepths, packet.farDepths), 0) / 2
    : NaN;
}
