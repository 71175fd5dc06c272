// A batch is the next few planes at which all packets of a wavefront take a sample.
import { effort } from '../frame';
import { lesser, nearestInt } from '../lanes';
import { Planes } from '../rays/planes';
import { after } from '../records';
import { create, reserve } from '../scratch';
import { Interval, IntervalList } from './intervals';

/** More overlap better, but more are wasted when the rays stop among them. */
const WANTED_SAMPLES = 8;
export const MAX_BATCH_SAMPLES = 24;

@unmanaged
export class Batch {
  /** The planes, as floats. */
  planesAt: usize;
  count: i32;
  /** A bit for each sample that the rays leap to: nothing shows on the way there. */
  leaps: i32;
  /** No sample lies between two planes, and each blends one square of voxels. */
  isOnPlanes: bool;
  /** The set of functions that its labels may have. */
  functions: i32;

  planes: Planes;
  intervals: IntervalList;
  /** The intervals that are still to come. */
  next: Interval;
  end: Interval;
  /** Of the interval that is under way. */
  endPlane: f32;
  planesPerStep: f32;
  samplesPerPlane: f32;
  stepsLeft: i32;
  intervalFunctions: i32;

  /** For a row of the beam's intervals. Without an end, it goes through all. */
  @inline
  begin(first: Interval, end: Interval): void {
    this.next = first;
    this.end = end;
    this.stepsLeft = 0;
  }
}

export function createBatch(intervals: IntervalList): Batch {
  const batch = create<Batch>();
  batch.planesAt = reserve(MAX_BATCH_SAMPLES * 4);
  batch.planes = intervals.beam.planes;
  batch.intervals = intervals;
  return batch;
}

@inline
function planeReached(batch: Batch, stepsLeft: i32): f32 {
  const plane = batch.endPlane - <f32>stepsLeft * batch.planesPerStep;
  return nearest<f32>(plane * batch.samplesPerPlane) / batch.samplesPerPlane;
}

/** Returns 1 if the sample lies on a plane, and else 0. */
@inline
function putSample(batch: Batch, index: i32, plane: f32): i32 {
  store<f32>(batch.planesAt + (<usize>index << 2), plane);
  return <i32>(nearest<f32>(plane) === plane);
}

/** Returns the number of steps through it. Where nothing can have much weight, fewer do. */
@inline
function beginInterval(batch: Batch, interval: Interval, exposure: f32): i32 {
  const planes = interval.planes, stepsPerPlane = batch.planes.stepsPerPlane;
  const enough = floor<f32>(sqrt<f32>(interval.majorant * planes * (exposure / effort.oneStepBelow))) + 1;
  const steps = nearestInt(lesser(enough, ceil<f32>(planes * stepsPerPlane - 0.001)));
  const planesPerStep = planes / <f32>steps;
  batch.planesPerStep = planesPerStep;
  batch.samplesPerPlane = planesPerStep >= 1 ? 1 : stepsPerPlane;
  batch.endPlane = interval.firstPlane + planes;
  batch.intervalFunctions = interval.functions;
  batch.next = after(interval);
  return steps;
}

/** False if nothing more may show. `exposure` is the most weight that a plane can have for each unit of extinction. */
export function planBatch(batch: Batch, exposure: f32): bool {
  let count = 0, leaps = 0, functions = 0, isOnPlanes = <i32>batch.planes.blendsSquares, stepsLeft = batch.stepsLeft;
  if (stepsLeft > 0) isOnPlanes &= putSample(batch, count++, planeReached(batch, stepsLeft));
  while (count < WANTED_SAMPLES && (stepsLeft > 0 || (batch.next !== batch.end && batch.intervals.has(batch.next)))) {
    if (stepsLeft === 0) {
      const interval = batch.next;
      if (count === 0 || interval.firstPlane !== batch.endPlane) {
        leaps |= 1 << count;
        isOnPlanes &= putSample(batch, count++, interval.firstPlane);
      }
      stepsLeft = beginInterval(batch, interval, exposure);
    }
    functions |= batch.intervalFunctions;
    do {
      isOnPlanes &= putSample(batch, count++, planeReached(batch, --stepsLeft));
    } while (stepsLeft > 0 && count < MAX_BATCH_SAMPLES);
  }
  batch.count = count;
  batch.leaps = leaps;
  batch.functions = functions;
  batch.isOnPlanes = <bool>isOnPlanes;
  batch.stepsLeft = stepsLeft;
  return count > 0;
}
