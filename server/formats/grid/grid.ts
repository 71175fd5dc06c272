import type { Vector3 } from '../../../shared/geometry/vector.js';
import type { VolumeHeader } from '../../../shared/volume-params.js';
import { damaged, unsupported } from '../faults.js';
import { checkLimit } from '../limits.js';
import type { SampleType } from '../samples.js';

/** How the samples of a slice are stored. */
export interface SampleLayout {
  type: SampleType;
  bigEndian: boolean;
  slope: number;
  intercept: number;
  /** Values are cut to this range of samples. */
  clamp?: [min: number, max: number];
  /** Red, green, blue and perhaps alpha lie side by side. The colours must be equal, and are the value. */
  channels?: number;
  /** Set where the phases of each voxel lie side by side. */
  interleaved?: { phases: number; phase: number };
}

/** The free pairs of a header. Neither half has a line break or `:=` in it. */
export type Notes = [key: string, value: string][];

/** What NIfTI, NRRD, MetaImage and MGH have in common: a header, and samples in order. It can be cloned between threads. */
export interface Grid {
  format: 'nifti' | 'nrrd' | 'metaimage' | 'mgh';
  header: VolumeHeader;
  /** Those of the warnings that bear on a value, a position or an order. */
  doubts: string[];
  notes?: Notes;
  phases: number;
  /** The time of the first phase and between two, where the file gives it with its unit. */
  timing?: { first: number; step: number; unit: string };
  /** As in `Series`. */
  incidental?: boolean;
  /** SPM may have put its true position in a .mat file beside it. */
  mayHaveMat?: boolean;
  /** The format allows anything after the samples. */
  hasFooter?: boolean;
  /** Time is the fastest axis, not the slowest. */
  interleaved?: boolean;
  samples: SampleLayout;
  encoding: 'raw' | 'compressed' | 'text';
  /** Relative to the header, each with an equal share of the slices. `image` is the .img beside a .hdr. */
  dataFiles: 'attached' | 'image' | string[];
  /** In each data file, the bytes and then the lines that come before the encoded data. */
  start: number;
  lineSkip: number;
  /** Bytes to skip after decompressing; -1 where the samples end with the file. */
  byteSkip: number;
}

/** Sorts the sizes of a header's axes into three of space and one of time. */
export function shapeOf(name: string, sizes: number[]): { dimension: Vector3; phases: number } {
  if (!sizes.every((size) => Number.isSafeInteger(size) && size > 0)) {
    throw damaged(name, `its size is ${sizes.join('×')}`);
  }
  const [columns = 1, rows = 1, slices = 1, phases = 1, ...further] = sizes;
  if (sizes.length < 3) throw unsupported(name, `it has ${sizes.length} dimensions`);
  if (further.some((size) => size > 1)) throw unsupported(name, 'it has several components a voxel');
  checkLimit(name, columns * rows, 'pixelsPerSlice', 'pixels a slice');
  checkLimit(name, slices, 'frames', 'slices');
  return { dimension: [columns, rows, slices], phases };
}

export const NO_ORIENTATION = 'The file does not say how the patient lies. The volume may be turned or mirrored.';
export const NO_SPACING = 'The file gives no voxel spacing; 1 mm is assumed.';
export const NO_SLICE_SPACING = 'The files give no distance between slices; the width of a pixel is assumed.';

/** The warning for a field that bears on `what`, and is not applied. */
export function notApplied(field: string, what: 'values' | 'position' | 'spacing' | 'order of the slices'): string {
  return `The header's ${field} is not applied, so the ${what} may be wrong.`;
}
