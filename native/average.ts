import { stepVoxels } from './effort';
import { all, mulAdd, sumOfLanes } from './lanes';
import { depthPerVoxel, farDepth, nearDepth, valuesAlong } from './ray';
import { colorsOfSamples } from './window';

/** The mean of the ray within the volume, from evenly spread samples. Every voxel counts, so nothing is skipped. */
export function averageRay(): u32 {
  const length = farDepth - nearDepth;
  const count = 4 * (<i32>(length / (4 * stepVoxels * depthPerVoxel)) + 1);
  const step = all(length / <f32>count);
  let ranks = f32x4(0.5, 1.5, 2.5, 3.5);
  let sums = all(0);
  for (let taken = 0; taken < count; taken += 4) {
    sums = f32x4.add(sums, valuesAlong(mulAdd(ranks, step, all(nearDepth))));
    ranks = f32x4.add(ranks, all(4));
  }
  return <u32>i32x4.extract_lane(colorsOfSamples(all(sumOfLanes(sums) / <f32>count)), 0);
}
