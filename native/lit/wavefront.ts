// A wavefront is up to sixteen lit packets of one beam that go forward together. This is all that they work with.
import { MAX_TILE_SIDE } from '../constants';
import { occlusion } from '../frame';
import { createPackets, Sample } from '../rays/packet';
import { after, isGiven } from '../records';
import { create, reserve, reserveRecords } from '../scratch';
import { Beam } from '../skipping/beam';
import { Batch, createBatch, MAX_BATCH_SAMPLES } from './batch';
import { createIntervalList, IntervalList } from './intervals';
import { LitPacket } from './lit-packet';
import { createOccluder, Occluder } from './occlusion';
import { createShadingQueue, ShadingQueue } from './shading';
import { createStepList, StepList } from './steps';
import { createSubdivider, Subdivider } from './subdivision';
import { Surface } from './surface';

export const MAX_PACKETS = 16;

@unmanaged
export class Wavefront {
  // For a bundle; lattice.ts sets these.
  /** All ones where rays are too far apart for both neighbours of a vessel to have a near miss. */
  oneMissCounts: v128;
  isSparse: bool;
  mayMissThin: bool;

  // For a beam.
  intervals: IntervalList;
  /** The places of the pixels to cast. */
  placesAt: usize;

  // For a wavefront.
  packets: LitPacket;
  /** The addresses of the packets that light still gets through. */
  activeAt: usize;
  activeEnd: usize;
  shading: ShadingQueue;

  // For a batch.
  batch: Batch;
  samples: Sample;
  steps: StepList;
  subdivider: Subdivider;

  // For a packet, and only with shadows.
  occluder: Occluder;
}

export function createWavefront(beam: Beam): Wavefront {
  const wavefront = create<Wavefront>();
  wavefront.intervals = createIntervalList(beam);
  wavefront.placesAt = reserve((MAX_TILE_SIDE * MAX_TILE_SIDE + 4) * 4);
  wavefront.packets = createPackets<LitPacket>(MAX_PACKETS, beam.planes);
  wavefront.activeAt = reserve(MAX_PACKETS * 4);
  wavefront.shading = createShadingQueue();
  wavefront.batch = createBatch(wavefront.intervals);
  wavefront.samples = reserveRecords<Sample>(MAX_PACKETS * MAX_BATCH_SAMPLES + 1);
  wavefront.steps = createStepList();
  wavefront.subdivider = createSubdivider();
  if (isGiven(occlusion)) {
    wavefront.occluder = createOccluder(beam.planes, wavefront.steps);
    for (let packet = 0; packet < MAX_PACKETS; packet++) after(wavefront.packets, packet).surface = create<Surface>();
  }
  return wavefront;
}
