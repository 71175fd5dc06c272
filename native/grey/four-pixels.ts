import { Cells } from '../voxels/sampling';

/** Neighbours in a row of a slice. */
@unmanaged
export class FourPixels extends Cells {
  isInside: v128;
  values: v128;
}
