// Front-to-back compositing: takes the light of each ray through its steps.
import { classification, effort } from '../frame';
import { all, mulAdd } from '../lanes';
import { after } from '../records';
import { ShadingQueue } from './shading';
import { Step, StepList } from './steps';

/** Adds the part of a step that is not lit, and returns the weights of the part that is. */
function addUnlit(step: Step, weights: v128, gains: v128): v128 {
  const levels = f32x4.mul(gains, all(255));
  step.packet.add(
    f32x4.mul(step.unlitRed, levels),
    f32x4.mul(step.unlitGreen, levels),
    f32x4.mul(step.unlitBlue, levels),
  );
  return f32x4.pmax(all(0), f32x4.sub(weights, f32x4.mul(step.unlitShare, gains)));
}

/**
 * Uses up the linked steps, and queues their colours. Faint steps that adjoin are shaded together, at their centre of
 * weight.
 */
export function composite(steps: StepList, queue: ShadingQueue): void {
  const enough = all(effort.shadeTogetherBelow), end = steps.sentinel, hasUnlit = classification.hasUnlit;
  let point = queue.end;
  let red = all(0), green = all(0), blue = all(0), held = all(0), moments = all(0);
  for (let step = end.next; step !== end; step = step.next) {
    const packet = step.packet, transmittance = packet.transmittance;
    let weights = f32x4.mul(transmittance, step.opacity);
    packet.transmittance = f32x4.sub(transmittance, weights);
    const gains = f32x4.div(weights, step.colorScale);
    if (hasUnlit) weights = addUnlit(step, weights, gains);
    point.packet = packet;
    point.lengths = f32x4.sub(step.end.depths, step.start.depths);
    point.red = red = mulAdd(step.red, gains, red);
    point.green = green = mulAdd(step.green, gains, green);
    point.blue = blue = mulAdd(step.blue, gains, blue);
    point.depths = moments = mulAdd(step.middles, weights, moments);
    point.weights = held = f32x4.add(held, weights);
    const isFull = <i32>v128.any_true(f32x4.gt(held, enough)) | <i32>(step.next.start !== step.end);
    point = after(point, isFull & <i32>v128.any_true(held));
    const kept = i32x4.splat(isFull - 1);
    red = v128.and(red, kept);
    green = v128.and(green, kept);
    blue = v128.and(blue, kept);
    moments = v128.and(moments, kept);
    held = v128.and(held, kept);
  }
  queue.end = point;
  steps.end = steps.first;
}
