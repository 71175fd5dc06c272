// Single rays of the camera. Pixels are counted right and down from the middle of the picture.
import { PixelField } from '../description';
import { camera } from '../frame';
import { all, lengthOf, mulAdd } from '../lanes';

@inline
function fieldAt(field: PixelField, right: f32, down: f32): v128 {
  return mulAdd(field.perRow, all(down), mulAdd(field.perColumn, all(right), field.middle));
}

@inline
export function originAt(right: f32, down: f32): v128 {
  return fieldAt(camera.origin, right, down);
}

@inline
export function directionAt(right: f32, down: f32): v128 {
  return fieldAt(camera.direction, right, down);
}

export function mmPerDepthAt(right: f32, down: f32): f32 {
  return lengthOf(fieldAt(camera.directionMm, right, down));
}

/** From a ray to its neighbour on the right, at a depth. */
@inline
export function columnStepAt(depth: f32): v128 {
  return mulAdd(camera.direction.perColumn, all(depth), camera.origin.perColumn);
}

@inline
export function rowStepAt(depth: f32): v128 {
  return mulAdd(camera.direction.perRow, all(depth), camera.origin.perRow);
}

/** How far apart along each axis the rays of diagonal neighbours can be at a depth. */
@inline
export function spreadAt(depth: f32): v128 {
  return f32x4.add(f32x4.abs(columnStepAt(depth)), f32x4.abs(rowStepAt(depth)));
}
