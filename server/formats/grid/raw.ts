import { VoxcastError } from '../../../shared/errors.js';
import type { RawDataset, RawFile } from '../../../shared/protocol/methods/loading.js';
import type { DataFolder } from '../data-folder.js';
import { quote } from '../faults.js';
import { fillWithVoxels, openBytes, withBytes } from '../files/bytes.js';
import { locateFile, type StoredFile } from '../files/stored-file.js';
import { checkLimit } from '../limits.js';
import { headerOf } from '../placement.js';
import { integerType, scratchBytes } from '../samples.js';
import { originOf } from '../series.js';
import { sourceOf, type SliceReader, type VolumeSource } from '../source.js';
import type { SampleLayout } from './grid.js';
import { sliceBytesOf, sliceOf } from './slices.js';

/** Consecutive slices of the volume that lie uncompressed in one file. Offsets and pitches are bytes. */
export interface Run {
  file: StoredFile;
  firstIndex: number;
  offset: number;
  linePitch: number;
  slicePitch: number;
  layout: SampleLayout;
}

interface RawPlan {
  columns: number;
  rows: number;
  runs: Run[];
}

/** What `minValue` and `maxValue` map to. */
const MAPPED_MAX = 32767;

/** A part is one slice. */
export const rawReader: SliceReader<RawPlan> = {
  name: 'raw',
  async readPart({ columns, rows, runs }, index, sink, thread) {
    const { file, firstIndex, offset, linePitch, slicePitch, layout } = runs.findLast(
      (run) => run.firstIndex <= index,
    )!;
    const lineBytes = sliceBytesOf([columns, 1], layout);
    const start = offset + (index - firstIndex) * slicePitch;
    const slice = scratchBytes(lineBytes * rows);
    await withBytes(
      openBytes(file, () => thread.checkpoint()),
      async (bytes) => {
        if (linePitch === lineBytes) return fillWithVoxels(bytes, slice, start);
        for (let row = 0; row < rows; row++) {
          await fillWithVoxels(bytes, slice.subarray(row * lineBytes, (row + 1) * lineBytes), start + row * linePitch);
        }
      },
    );
    sink(sliceOf(index, slice, layout));
  },
};

function invalid({ fileName }: RawFile, cause: string): VoxcastError {
  return new VoxcastError('invalid-argument', `RAW file ${quote(fileName)}: ${cause}.`);
}

function layoutOf(raw: RawFile): SampleLayout {
  const { dataType, numBits, signed = false, bigEndian = false, minValue, maxValue } = raw;
  if (dataType === 'float' && numBits !== 32 && numBits !== 64) throw invalid(raw, 'floats have 32 or 64 bits');
  const type = dataType === 'float' ? (`float${numBits as 32 | 64}` as const) : integerType(numBits, signed);
  if (minValue === undefined && maxValue === undefined) return { type, bigEndian, slope: 1, intercept: 0 };
  const slope = MAPPED_MAX / (maxValue! - minValue!);
  if (!(slope > 0 && slope < Infinity))
    throw invalid(raw, 'give both minValue and maxValue, the first below the second');
  return { type, bigEndian, slope, intercept: -minValue! * slope, clamp: [minValue!, maxValue!] };
}

function runOf(raw: RawFile, file: StoredFile, [columns, rows]: number[], firstIndex: number, count: number): Run {
  const layout = layoutOf(raw);
  const lineBytes = sliceBytesOf([columns!, 1], layout);
  const { linePitch = lineBytes, slicePitch = Math.abs(linePitch) * rows! } = raw;
  if (rows! > 1 && Math.abs(linePitch) < lineBytes)
    throw invalid(raw, `linePitch is less than a line's ${lineBytes} bytes`);
  if (count > 1 && Math.abs(slicePitch) < lineBytes)
    throw invalid(raw, `slicePitch is less than a line's ${lineBytes} bytes`);
  const reaches = [linePitch * (rows! - 1), slicePitch * (count - 1)];
  const back = -reaches.reduce((sum, reach) => sum + Math.min(reach, 0), 0);
  // Either slices follow each other whole, or the same line of all slices does.
  const [lineStep, sliceStep] = [Math.abs(linePitch), Math.abs(slicePitch)];
  if (
    sliceStep < Math.abs(reaches[0]!) + lineBytes &&
    lineStep < Math.abs(reaches[1]!) + lineBytes &&
    count > 1 &&
    rows! > 1
  ) {
    throw invalid(raw, 'linePitch and slicePitch make the slices overlap; both are in bytes');
  }
  const { offset = back } = raw;
  if (offset < back) throw invalid(raw, `with these negative pitches, offset must be at least ${back}`);
  const needed = reaches.reduce((sum, reach) => sum + Math.max(reach, 0), offset + lineBytes);
  if (needed > file.size) {
    const cause = `RAW file ${quote(file.name)} is too short: it has ${file.size} bytes, and its description needs ${needed}`;
    throw new VoxcastError('invalid-data', `${cause}. Check dimension, numBits and offset.`);
  }
  return { file, firstIndex, offset, linePitch, slicePitch, layout };
}

/** Files without `numSlices` share the remaining slices equally. */
function sliceCounts({ dimension, files }: RawDataset): number[] {
  const stated = files.reduce((sum, { numSlices = 0 }) => sum + numSlices, 0);
  const open = files.filter(({ numSlices }) => numSlices === undefined).length;
  const share = (dimension[2] - stated) / open;
  if (open > 0 ? !(Number.isInteger(share) && share > 0) : stated !== dimension[2]) {
    const cause = `The numSlices of the ${files.length} RAW file(s) do not make the ${dimension[2]} slices of dimension`;
    throw new VoxcastError('invalid-argument', `${cause}. Give each file its numSlices.`);
  }
  return files.map(({ numSlices = share }) => numSlices);
}

export async function rawSource(folder: DataFolder, dataset: RawDataset): Promise<VolumeSource> {
  const { dimension, files } = dataset;
  const [columns, rows] = dimension;
  checkLimit(files[0]!.fileName, files.length, 'files', 'files in its description');
  const counts = sliceCounts(dataset);
  const runs: Run[] = [];
  let firstIndex = 0;
  for (const [rank, raw] of files.entries()) {
    runs.push(runOf(raw, await locateFile(folder, raw.fileName), dimension, firstIndex, counts[rank]!));
    firstIndex += counts[rank]!;
  }
  const { name } = runs[0]!.file;
  const header = headerOf(name, dataset);
  const origin = originOf(
    runs.map(({ file }) => file),
    dataset,
  );
  return { ...sourceOf(header, rawReader, { columns, rows, runs }, dimension[2]), origin };
}
