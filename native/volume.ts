// The volume that an instance works on for all its life. Only `useVolume` writes these.
// They are globals and not a record, since every sample needs some of them, and V8 hoists no load out of a loop that
// also stores: each field would cost a load of the record's address besides its own.
import { BORDER } from './constants';
import { VolumeLayout } from './description';
import { all, clamp, ROUNDER_BITS, roundToInts, spread } from './lanes';

export let voxelsAt: usize = 0;
export let rowBytes: usize = 0;
export let sliceBytes: usize = 0;
/** The same two, in every lane. */
export let rowSteps = all(0);
export let sliceSteps = all(0);
/** The address of the grid's corner, less all that rounding adds to the numbers of cells. */
export let biasedCorner = all(0);
/** Voxels along each axis, with the border. */
export let gridX = 0;
export let gridY = 0;
export let gridZ = 0;
/** Opposite corners of the volume in grid coordinates, half a voxel beyond its outer voxel centres. */
export let gridLow = all(0);
export let gridHigh = all(0);
export let octreeAt: usize = 0;
/** From a node of the octree of values to that of the octree of labels. */
export let toLabelNodes: usize = 0;
let labelOfAddressZero: usize = 0;

export function useVolume(layoutAt: usize): void {
  const layout = changetype<VolumeLayout>(layoutAt);
  voxelsAt = layout.voxelsAt;
  rowBytes = layout.rowBytes;
  sliceBytes = layout.sliceBytes;
  rowSteps = i32x4.splat(<i32>rowBytes);
  sliceSteps = i32x4.splat(<i32>sliceBytes);
  biasedCorner = i32x4.splat(<i32>voxelsAt - ROUNDER_BITS * (2 + <i32>rowBytes + <i32>sliceBytes));
  const voxels = i32x4.add(roundToInts(layout.dimension), i32x4.splat(2 * BORDER));
  gridX = i32x4.extract_lane(voxels, 0);
  gridY = i32x4.extract_lane(voxels, 1);
  gridZ = i32x4.extract_lane(voxels, 2);
  gridLow = all(<f32>BORDER - 0.5);
  gridHigh = f32x4.add(gridLow, layout.dimension);
  octreeAt = layout.octreeAt;
  toLabelNodes = layout.labelOctreeAt - octreeAt;
  labelOfAddressZero = layout.labelsAt - (voxelsAt >> 1);
}

@inline
export function rowAt(y: i32, z: i32): usize {
  return voxelsAt + <usize>z * sliceBytes + <usize>y * rowBytes;
}

@inline
export function labelAddress(voxelAt: usize): usize {
  return labelOfAddressZero + (voxelAt >> 1);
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
