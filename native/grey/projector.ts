// What the packets of a projection work with.
import { createPackets, Packet, Sample } from '../rays/packet';
import { MAX_STEPS_PER_PLANE } from '../rays/planes';
import { create, reserve, reserveRecords } from '../scratch';
import { Beam } from '../skipping/beam';
import { createPeakBounds, PeakBounds } from './peak-bounds';

/**
 * A batch of MIP is full from this many samples. It may run over by the steps of one plane, and one sample is spare.
 */
export const FULL_BATCH = 28;
const MAX_SAMPLES = FULL_BATCH + MAX_STEPS_PER_PLANE + 2;

@unmanaged
export class ProjectedPacket extends Packet {
  /** The peak of each ray so far. */
  bestScores: v128;
  bestDepths: v128;
}

@unmanaged
export class Projector {
  beam: Beam;
  bounds: PeakBounds;
  packet: ProjectedPacket;
  /** The planes at which to sample next, as floats in rising order, and room for those samples. */
  batchAt: usize;
  batchEnd: usize;
  samples: Sample;
}

export function createProjector(beam: Beam): Projector {
  const projector = create<Projector>();
  projector.beam = beam;
  projector.bounds = createPeakBounds(beam);
  projector.packet = createPackets<ProjectedPacket>(1, beam.planes);
  projector.batchAt = reserve(MAX_SAMPLES * 4);
  projector.samples = reserveRecords<Sample>(MAX_SAMPLES);
  return projector;
}
