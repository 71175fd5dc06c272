// The volume that an instance works on for all its life.
import { BORDER } from './constants';
import { VolumeLayout } from './description';
import { all, clamp, ROUNDER_BITS, roundToInts, spread } from './lanes';
import { none } from './records';
import { create } from './scratch';

/** Its layout, in the forms that the kernels use. */
@unmanaged
export class Volume {
  /** Opposite corners of the volume in grid coordinates, half a voxel beyond its outer voxel centres. */
  gridLow: v128;
  gridHigh: v128;
  /** `rowBytes` and `sliceBytes`, in every lane. */
  rowSteps: v128;
  sliceSteps: v128;
  /** The address of the grid's corner, less all that rounding adds to the numbers of cells. */
  biasedCorner: v128;
  voxelsAt: usize;
  rowBytes: usize;
  sliceBytes: usize;
  /** Voxels along each axis, with the border. */
  gridX: i32;
  gridY: i32;
  gridZ: i32;
  octreeAt: usize;
  /** From a node of the octree of values to that of the octree of labels. */
  toLabelNodes: usize;
  labelOfAddressZero: usize;
}

/** Only `useVolume` writes it. */
export let volume = none<Volume>();

export function useVolume(layoutAt: usize): void {
  const layout = changetype<VolumeLayout>(layoutAt);
  const voxels = i32x4.add(roundToInts(layout.dimension), i32x4.splat(2 * BORDER));
  volume = create<Volume>();
  volume.gridLow = all(<f32>BORDER - 0.5);
  volume.gridHigh = f32x4.add(volume.gridLow, layout.dimension);
  volume.rowSteps = i32x4.splat(<i32>layout.rowBytes);
  volume.sliceSteps = i32x4.splat(<i32>layout.sliceBytes);
  volume.biasedCorner = i32x4.splat(
    <i32>layout.voxelsAt - ROUNDER_BITS * (2 + <i32>layout.rowBytes + <i32>layout.sliceBytes),
  );
  volume.voxelsAt = layout.voxelsAt;
  volume.rowBytes = layout.rowBytes;
  volume.sliceBytes = layout.sliceBytes;
  volume.gridX = i32x4.extract_lane(voxels, 0);
  volume.gridY = i32x4.extract_lane(voxels, 1);
  volume.gridZ = i32x4.extract_lane(voxels, 2);
  volume.octreeAt = layout.octreeAt;
  volume.toLabelNodes = layout.labelOctreeAt - layout.octreeAt;
  volume.labelOfAddressZero = layout.labelsAt - (layout.voxelsAt >> 1);
}

@inline
export function rowAt(y: i32, z: i32): usize {
  return volume.voxelsAt + <usize>z * volume.sliceBytes + <usize>y * volume.rowBytes;
}

@inline
export function labelAddress(voxelAt: usize): usize {
  return volume.labelOfAddressZero + (voxelAt >> 1);
}

/** A position (x, y, z), moved into the volume. */
@inline
export function positionInside(position: v128): v128 {
  return clamp(position, volume.gridLow, volume.gridHigh);
}

/** The cell that holds a position, or the nearest one in the volume. */
@inline
export function cellsAt(position: v128): v128 {
  return roundToInts(f32x4.floor(positionInside(position)));
}

/** Four positions along one axis, moved into the volume. */
@inline
export function heldInside(axis: u8, positions: v128): v128 {
  return clamp(positions, volume.gridLow, spread(volume.gridHigh, axis));
}
