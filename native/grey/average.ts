import { frame, hasHidden } from '../frame';
import { dropHidden } from '../labels/projected';
import { all, mulAdd, nearestInt } from '../lanes';
import { alignWithPlanes, farthestPlane, nearestPlane, sampleAlong } from '../rays/plane-sampling';
import { after } from '../records';
import { prefetch } from '../skipping/prefetch';
import { Projector } from './projector';
import { colorsOfSamples } from './window';

const BATCH_SAMPLES = 32;
/** So that a ray of no length still has the value of its one point. */
const LEAST_WEIGHT: f32 = 1e-9;

/** The mean of each ray within the volume, by the trapezoid rule. Every voxel counts, so nothing is skipped. */
export function averagePacket(projector: Projector): v128 {
  const packet = projector.packet, beam = projector.beam, batchAt = projector.batchAt, samples = projector.samples;
  alignWithPlanes(packet);
  const stepsPerPlane = packet.planes.stepsPerPlane, planesPerStep = <f32>1 / stepsPerPlane;
  const lastStep = ceil<f32>(farthestPlane(packet) * stepsPerPlane);
  let step = floor<f32>(nearestPlane(packet) * stepsPerPlane);
  let sums = all(0), weights = all(0);
  let depths = packet.nearDepths, values = all(0), counts = all(0);
  while (step <= lastStep) {
    const count = min(nearestInt(lastStep - step) + 1, BATCH_SAMPLES), end = after(samples, count);
    for (let four = 0; four < count; four += 4) {
      const steps = f32x4.add(all(step + <f32>four), f32x4(0, 1, 2, 3)), planes = f32x4.mul(steps, all(planesPerStep));
      v128.store(batchAt + (<usize>four << 2), planes);
      prefetch(beam.prefetcher, f32x4.extract_lane(planes, 0));
    }
    step += <f32>count;
    sampleAlong(packet, batchAt, samples, end, packet.planes.keepsToPlanes);
    if (hasHidden()) dropHidden(beam, packet, samples, end);
    // Hidden samples are NaN, and count for nothing.
    for (let sample = samples; sample !== end; sample = after(sample)) {
      const lengths = f32x4.add(f32x4.sub(sample.depths, depths), all(LEAST_WEIGHT));
      const isShown = f32x4.eq(sample.values, sample.values);
      const ownValues = v128.and(sample.values, isShown), ownCounts = v128.and(all(1), isShown);
      sums = mulAdd(f32x4.add(values, ownValues), lengths, sums);
      weights = mulAdd(f32x4.add(counts, ownCounts), lengths, weights);
      depths = sample.depths;
      values = ownValues;
      counts = ownCounts;
    }
  }
  const means = f32x4.div(sums, f32x4.pmax(weights, all(LEAST_WEIGHT)));
  return v128.bitselect(colorsOfSamples(means), i32x4.splat(frame.background), f32x4.gt(weights, all(0)));
}
