// The voxels. Grid coordinates count voxels from the corner of the border, so they are never negative.
import { BORDER } from '../constants';
import { clamp, roundToInts, spread } from '../lanes';

export let voxelsAt: usize = 0;
export let rowBytes: usize = 0;
export let sliceBytes: usize = 0;
/** Voxels along each axis, with the border. */
export let gridX: i32 = 0;
export let gridY: i32 = 0;
export let gridZ: i32 = 0;
/** Opposite corners of the volume, half a voxel beyond its outer voxel centres. */
export let gridLow = f32x4.splat(0);
export let gridHigh = f32x4.splat(0);

export function setVolume(at: usize, row: usize, slice: usize, columns: i32, rows: i32, slices: i32): void {
  voxelsAt = at;
  rowBytes = row;
  sliceBytes = slice;
  gridX = columns + 2 * BORDER;
  gridY = rows + 2 * BORDER;
  gridZ = slices + 2 * BORDER;
  gridLow = f32x4.splat(<f32>BORDER - 0.5);
  gridHigh = f32x4.add(gridLow, f32x4(<f32>columns, <f32>rows, <f32>slices, 0));
}

@inline
export function rowAt(y: i32, z: i32): usize {
  return voxelsAt + <usize>z * sliceBytes + <usize>y * rowBytes;
}

/** The cell that holds a position (x, y, z), or the nearest one in the volume. */
@inline
export function cellsAt(position: v128): v128 {
  return roundToInts(f32x4.floor(clamp(position, gridLow, gridHigh)));
}

/** Four positions along one axis, moved into the volume. */
@inline
export function heldInside(axis: u8, positions: v128): v128 {
  return clamp(positions, gridLow, spread(gridHigh, axis));
}
