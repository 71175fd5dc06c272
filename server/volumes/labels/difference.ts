import { constants, deflateRawSync, inflateRawSync } from 'node:zlib';
import { LABEL_COUNT } from '../../../shared/labels.js';
import type { Task } from '../../threads/task.js';
import { readLabels, voxelsPerSlice, writeLabels, type LabelStorage } from './storage.js';

/** The exclusive or of a slice's old and new labels, run-length coded. Applying it a second time takes it back. */
export interface SliceFlips {
  k: number;
  runs: Uint8Array;
}

export interface SliceDifference extends SliceFlips {
  voxels: number;
  /** How many voxels each label gains. */
  gains: Float64Array;
}

/** What sets two states of the labels apart. */
export interface Difference {
  /** In order of k. Their runs lie in shared memory, so that handing them to a thread copies nothing. */
  slices: SliceFlips[];
  bytes: number;
  voxels: number;
  gains: Float64Array;
}

/** Compares a slice's labels with those that it is to have. It uses up `after`. */
export function differenceOf(k: number, before: Uint8Array, after: Uint8Array): SliceDifference | undefined {
  if (Buffer.compare(before, after) === 0) return undefined;
  const gains = new Float64Array(LABEL_COUNT);
  let voxels = 0;
  for (let at = 0; at < after.length; at++) {
    const [from, to] = [before[at]!, after[at]!];
    after[at] = from ^ to;
    if (from === to) continue;
    gains[from]!--;
    gains[to]!++;
    voxels++;
  }
  return { k, voxels, gains, runs: new Uint8Array(deflateRawSync(after, { strategy: constants.Z_RLE })) };
}

export function joinDifferences(all: (SliceDifference | undefined)[]): Difference {
  const changed = all.filter((slice) => slice !== undefined);
  const bytes = changed.reduce((sum, { runs }) => sum + runs.length, 0);
  const shared = new Uint8Array(new SharedArrayBuffer(bytes));
  const joined: Difference = { slices: [], bytes, voxels: 0, gains: new Float64Array(LABEL_COUNT) };
  let at = 0;
  for (const { k, runs, voxels, gains } of changed) {
    shared.set(runs, at);
    joined.slices.push({ k, runs: shared.subarray(at, (at += runs.length)) });
    joined.voxels += voxels;
    gains.forEach((gain, label) => (joined.gains[label]! += gain));
  }
  return joined;
}

export const flipLabelsTask: Task<{ storage: LabelStorage; slices: SliceFlips[] }, void> = {
  name: 'flip-labels',
  prepare({ storage, slices }) {
    const labels = new Uint8Array(voxelsPerSlice(storage));
    return (item) => {
      const { k, runs } = slices[item]!;
      const flips = inflateRawSync(runs, { chunkSize: Math.max(labels.length + 1, constants.Z_MIN_CHUNK) });
      readLabels(storage, k, labels);
      for (let at = 0; at < labels.length; at++) labels[at]! ^= flips[at]!;
      writeLabels(storage, k, labels);
    };
  },
};
