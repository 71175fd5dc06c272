// The rays of a frame; server/rendering/scene/camera.ts says what the numbers mean.
// Pixels are counted right and down from the middle of the picture.
import { all, lengthOf, mulAdd } from '../lanes';

export let depthMm: f32 = 0;

export let origin = all(0);
export let originPerColumn = all(0);
export let originPerRow = all(0);
export let direction = all(0);
export let directionPerColumn = all(0);
export let directionPerRow = all(0);
export let directionMm = all(0);
export let directionMmPerColumn = all(0);
export let directionMmPerRow = all(0);

export function setDepth(mm: f32): void {
  depthMm = mm;
}

export function setOrigin(x: f32, y: f32, z: f32, xc: f32, yc: f32, zc: f32, xr: f32, yr: f32, zr: f32): void {
  origin = f32x4(x, y, z, 0);
  originPerColumn = f32x4(xc, yc, zc, 0);
  originPerRow = f32x4(xr, yr, zr, 0);
}

export function setDirection(x: f32, y: f32, z: f32, xc: f32, yc: f32, zc: f32, xr: f32, yr: f32, zr: f32): void {
  direction = f32x4(x, y, z, 0);
  directionPerColumn = f32x4(xc, yc, zc, 0);
  directionPerRow = f32x4(xr, yr, zr, 0);
}

export function setDirectionMm(x: f32, y: f32, z: f32, xc: f32, yc: f32, zc: f32, xr: f32, yr: f32, zr: f32): void {
  directionMm = f32x4(x, y, z, 0);
  directionMmPerColumn = f32x4(xc, yc, zc, 0);
  directionMmPerRow = f32x4(xr, yr, zr, 0);
}

@inline
export function originAt(right: f32, down: f32): v128 {
  return mulAdd(originPerRow, all(down), mulAdd(originPerColumn, all(right), origin));
}

@inline
export function directionAt(right: f32, down: f32): v128 {
  return mulAdd(directionPerRow, all(down), mulAdd(directionPerColumn, all(right), direction));
}

/** How far apart along each axis the rays of diagonal neighbours can be at a depth. */
@inline
export function spreadAt(depth: f32): v128 {
  const perColumn = f32x4.abs(mulAdd(directionPerColumn, all(depth), originPerColumn));
  return f32x4.add(perColumn, f32x4.abs(mulAdd(directionPerRow, all(depth), originPerRow)));
}

export function mmPerDepthAt(right: f32, down: f32): f32 {
  return lengthOf(mulAdd(directionMmPerRow, all(down), mulAdd(directionMmPerColumn, all(right), directionMm)));
}
