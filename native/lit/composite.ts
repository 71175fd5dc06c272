// Lit ray casting. The packets of a beam go forward together as a wave, leg by leg: sample, classify, blend, light.
// Each stage takes all packets in one loop. A loop for one packet would end before the processor had got going.
import { hasLabels } from '../labels/labels';
import { beginLabelledLeg } from '../labels/lit';
import { all, highestLane } from '../lanes';
import { stopShare } from '../rays/effort';
import { Sample } from '../rays/packet';
import { rankPacket, sampleRanks } from '../rays/plane-sampling';
import { after, reserve, reserveRecords } from '../scratch';
import { blendSpans } from './blending';
import { prepareHalving } from './halving';
import { beginLegs, isOnPlanes, leaps, legSet, MAX_STOPS, planLeg, prepareLegs, stopCount, stopsAt } from './legs';
import { LitPacket } from './lit-packet';
import { prepareRuns, Run } from './runs';
import { beginLighting, prepareShading } from './shading';
import { hasEnoughSpans, listSpans, prepareSpans } from './spans';
import { noteGrazes } from './thin-structures';

export const MAX_WAVE_PACKETS = 16;
/** More overlap better, but more are wasted when the rays stop among them. */
const LEG_STOPS = 8;

let samples = changetype<Sample>(0);
/** The packets of the wave that light still gets through. */
let goingAt: usize = 0;
let goingEnd: usize = 0;

export function prepareCompositing(): void {
  samples = reserveRecords<Sample>(MAX_WAVE_PACKETS * MAX_STOPS + 1);
  goingAt = reserve(MAX_WAVE_PACKETS * 4);
  prepareRuns();
  prepareLegs();
  prepareSpans();
  prepareHalving();
  prepareShading();
}

/** For a packet that has been aimed. */
@inline
export function startRays(packet: LitPacket): void {
  packet.clearness = v128.and(all(1), packet.crosses);
  packet.grazes = all(0);
  rankPacket(packet);
  beginLighting(packet);
}

/** Drops the packets that have stopped. Returns the most that a rank can take of a pixel, for each unit of extinction. */
@inline
function dropStopped(): f32 {
  const end = goingEnd, stop = all(stopShare);
  let kept = goingAt, exposures = all(0);
  for (let at = kept; at !== end; at += 4) {
    const packet = load<LitPacket>(at), clearness = packet.clearness;
    store<LitPacket>(kept, packet);
    kept += <usize>v128.any_true(f32x4.ge(clearness, stop)) << 2;
    exposures = f32x4.pmax(exposures, f32x4.mul(clearness, f32x4.mul(packet.depthsPerRank, packet.mmPerDepth)));
  }
  goingEnd = kept;
  return highestLane(exposures);
}

function castLeg(notesGrazes: bool): void {
  if (hasLabels) beginLabelledLeg(legSet);
  const count = stopCount;
  let first = samples;
  for (let at = goingAt; at !== goingEnd; at += 4) {
    const packet = load<LitPacket>(at), end = after(first, count);
    sampleRanks(packet, stopsAt, first, end, isOnPlanes);
    if (notesGrazes) noteGrazes(packet, first, after(end, -1));
    listSpans(packet, first, after(end, -1), leaps);
    first = end;
    if (hasEnoughSpans()) {
      blendSpans();
      first = samples;
    }
  }
  blendSpans();
}

/** Takes a row of packets through a row of their beam's runs. What they absorb is left in the queue for lighting. */
export function castWave(first: LitPacket, end: LitPacket, firstRun: Run, endRun: Run, notesGrazes: bool = false): void {
  goingEnd = goingAt;
  for (let packet = first; packet !== end; packet = after(packet), goingEnd += 4) store<LitPacket>(goingEnd, packet);
  beginLegs(firstRun, endRun);
  for (let exposure = dropStopped(); goingEnd !== goingAt && planLeg(LEG_STOPS, exposure); exposure = dropStopped()) castLeg(notesGrazes);
}
