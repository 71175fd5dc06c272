import type { Vector3 } from '../../../shared/geometry/vector.js';
import type { Task } from '../../threads/task.js';
import { labelSliceView, type LabelStorage } from '../../volumes/labels/storage.js';
import { indexInSlice, sliceView, type Storage } from '../../volumes/layout.js';

/** The voxels whose stored value is from `low` to `high`. */
export interface ThresholdRegion {
  kind: 'threshold';
  storage: Storage;
  low: number;
  high: number;
}

export interface LabelRegion {
  kind: 'label';
  storage: LabelStorage;
  label: number;
  smooth: boolean;
}

export type Region = ThresholdRegion | LabelRegion;

/** For a threshold that equals a voxel's value, but for the rounding of the volume's scale. */
export const STORED_SLACK = 1e-6;

/**
 * A bit for each voxel, set inside the region. One point of outside surrounds the volume, which closes the surface
 * there: voxel (i, j, k) is point (i + 1, j + 1, k + 1).
 */
export interface InsideBits {
  /** In voxels. */
  dimension: Vector3;
  words: Int32Array;
  rowWords: number;
  layerWords: number;
}

export function allocateBits(dimension: Vector3): InsideBits {
  const rowWords = Math.ceil((dimension[0] + 2) / 32);
  const layerWords = rowWords * (dimension[1] + 2);
  // Spare layers, so that every point has neighbours to read.
  const words = new Int32Array(new SharedArrayBuffer(layerWords * (dimension[2] + 4) * 4));
  return { dimension, words, rowWords, layerWords };
}

/** 1 or 0, for a point within the bits. */
export function bitAt({ words, rowWords, layerWords }: InsideBits, x: number, y: number, z: number): number {
  return (words[z * layerWords + y * rowWords + (x >> 5)]! >> x) & 1;
}

/** An item is one slice. */
export const markInsideTask: Task<{ region: Region; bits: InsideBits }, void> = {
  name: 'mark-inside',
  prepare({ region, bits: { dimension, words, rowWords, layerWords } }) {
    const [columns, rows] = dimension;
    const low = region.kind === 'label' ? region.label : region.low - STORED_SLACK;
    const high = region.kind === 'label' ? region.label : region.high + STORED_SLACK;
    return (k) => {
      const values = region.kind === 'label' ? labelSliceView(region.storage, k) : sliceView(region.storage, k);
      for (let j = 0; j < rows; j++) {
        const from = indexInSlice(region.storage.layout, 0, j) - 1;
        const to = (k + 1) * layerWords + (j + 1) * rowWords;
        for (let x = 1; x <= columns; x++) {
          const value = values[from + x]!;
          if (value >= low && value <= high) words[to + (x >> 5)]! |= 1 << x;
        }
      }
    };
  },
};
