// A step is the stretch of four rays from one sample to the next. Those that may show are listed, for all packets of
// a wavefront, and each later stage is one loop over that list.
import { NEAREST } from '../constants';
import { SampleRanges, TransferTable } from '../description';
import { classification, effort, frame } from '../frame';
import { isOneFunction } from '../labels/labels';
import { Sample } from '../rays/packet';
import { after } from '../records';
import { create, reserveRecords } from '../scratch';
import { MAX_BATCH_SAMPLES } from './batch';
import { LitPacket } from './lit-packet';
import { classify, OpticalProperties, tableOf } from './transfer';

/** More would not stay in the fastest cache. */
const ENOUGH_STEPS = 48;
/** With their halves. */
export const MAX_STEPS = (ENOUGH_STEPS + MAX_BATCH_SAMPLES) * 15;

@unmanaged
export class Step extends OpticalProperties {
  opacity: v128;
  /** The depths at which it is shaded or halved. */
  middles: v128;
  /** Up to its start. */
  transmittance: v128;
  packet: LitPacket;
  start: Sample;
  end: Sample;
  /** The lanes, as bits, in which something thin and solid may lie between the samples. */
  suspects: i32;
  /** The steps to composite form a circular list, packet by packet and front to back. */
  previous: Step;
  next: Step;
}

@unmanaged
export class StepList {
  first: Step;
  end: Step;
  /** Closes the circular list, and is itself no part of any ray. */
  sentinel: Step;
  /** With labels: the set of functions that the steps may meet, and whether that is anything but a single one. */
  functions: i32;
  isMixed: bool;
  /** Of that single function. */
  table: TransferTable;
  /** Those of the table, or if the steps are mixed, of all tables. */
  ranges: SampleRanges;
  /** Room for one side of a boundary between labels. */
  side: OpticalProperties;

  @inline
  isLong(): bool {
    return changetype<usize>(this.end) >= changetype<usize>(after(this.first, ENOUGH_STEPS));
  }

  /** While the list is empty. */
  useFunctions(functions: i32): void {
    this.functions = functions;
    this.isMixed = !isOneFunction(functions);
    if (this.isMixed) this.ranges = classification.ranges;
    else this.ranges = this.table = tableOf(functions);
  }
}

export function createStepList(): StepList {
  const steps = create<StepList>();
  steps.first = steps.end = reserveRecords<Step>(MAX_STEPS);
  steps.sentinel = create<Step>();
  steps.side = create<OpticalProperties>();
  steps.useFunctions(1);
  return steps;
}

/**
 * The values of nearest voxels jump, and those in between never occur. There, as in plain casting, a step takes its
 * end's.
 */
@inline
export function classifiesEnds(): bool {
  return <bool>(<i32>(frame.interpolation === NEAREST) | <i32>effort.isPlain);
}

@inline
export function classifyStep(table: TransferTable, step: Step, atEnd: bool): void {
  classify(table, step, (atEnd ? step.end : step.start).values, step.end.values);
}

@inline
export function transmittanceBehind(step: Step, transmittance: v128): v128 {
  return f32x4.sub(transmittance, f32x4.mul(transmittance, step.opacity));
}
