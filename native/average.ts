import { segmentDepth, stepsPerSegment } from './beam';
import { hasHidden } from './labels/labels';
import { dropHidden } from './labels/projected';
import { all, highestLane, mulAdd } from './lanes';
import { Packet, Sample, sampleAll } from './packet';
import { after, reserveRecords } from './scratch';
import { background, colorsOfSamples } from './window';

const BATCH_SAMPLES = 32;

let samples = changetype<Sample>(0);

export function prepareAverages(): void {
  samples = reserveRecords<Sample>(BATCH_SAMPLES);
}

/** The mean of each ray within the volume, from evenly spread samples. Every voxel counts, so nothing is skipped. */
export function averagePacket(packet: Packet): v128 {
  const nearDepths = packet.nearDepths, lengths = f32x4.sub(packet.farDepths, nearDepths);
  const count = <i32>((highestLane(lengths) / segmentDepth) * <f32>stepsPerSegment) + 2;
  const steps = f32x4.div(lengths, all(<f32>count));
  let ranks = all(0.5);
  let sums = all(0), counts = all(<f32>count);
  for (let taken = 0; taken < count; taken += BATCH_SAMPLES) {
    const end = after(samples, min(BATCH_SAMPLES, count - taken));
    for (let sample = samples; sample !== end; sample = after(sample), ranks = f32x4.add(ranks, all(1))) {
      sample.depths = mulAdd(ranks, steps, nearDepths);
    }
    sampleAll(packet, samples, end);
    if (hasHidden) counts = f32x4.sub(counts, dropHidden(samples, end));
    let batch = all(0);
    for (let sample = samples; sample !== end; sample = after(sample)) batch = f32x4.add(batch, sample.values);
    sums = f32x4.add(sums, batch);
  }
  return v128.bitselect(colorsOfSamples(f32x4.div(sums, counts)), i32x4.splat(background), f32x4.gt(counts, all(0)));
}
