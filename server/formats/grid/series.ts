import { quote } from '../faults.js';
import { fillWithVoxels, openBytes, type Bytes } from '../files/bytes.js';
import { InflatedBytes } from '../files/inflated-bytes.js';
import type { StoredFile } from '../files/stored-file.js';
import { checkLimit } from '../limits.js';
import { infoOf, originOf, type OpenSeries, type Series } from '../series.js';
import { sourceOf, type Source } from '../source.js';
import { dataFilesOf, type DataFile, type FileFinder } from './data-files.js';
import type { Grid, SampleLayout } from './grid.js';
import { rawReader } from './raw.js';
import { slabsOf, sliceBytesOf } from './slices.js';
import { textReader, type TextRun } from './text-samples.js';

class OpenGrid implements OpenSeries {
  private readonly slicesPerFile: number;
  /** Kept from phase to phase, so that a compressed file is inflated only once. */
  private stream?: { data: DataFile; bytes: Bytes };
  private checkpoint = (): void => {};

  constructor(
    private readonly grid: Grid,
    private readonly headerFile: StoredFile,
    private readonly dataFiles: DataFile[],
  ) {
    this.slicesPerFile = (grid.header.dimension[2] * (grid.interleaved ? 1 : grid.phases)) / dataFiles.length;
  }

  sourceOf(phase: number): Source {
    const files = [this.headerFile, ...this.dataFiles.map(({ file }) => file)];
    return { ...this.voxelsOf(phase), origin: originOf(files, [this.headerFile.name, phase]) };
  }

  close(): void {
    this.stream?.bytes.close();
  }

  private voxelsOf(phase: number): Source {
    const { header, samples, interleaved, phases, encoding } = this.grid;
    const [columns, rows, slices] = header.dimension;
    const layout: SampleLayout = interleaved ? { ...samples, interleaved: { phases, phase } } : samples;
    const firstSlice = interleaved ? 0 : phase * slices;
    const runs = this.runsOf(firstSlice, slices);
    if (encoding === 'text') {
      const samplesPerSlice = columns * rows * (interleaved ? phases : 1);
      return sourceOf(header, textReader, { samplesPerSlice, layout, runs }, runs.length);
    }
    if (this.dataFiles.some(({ file, compressedFrom }) => compressedFrom !== undefined || file.entry)) {
      return {
        header,
        slabs: (checkpoint) => {
          this.checkpoint = checkpoint;
          return slabsOf(header.dimension, layout, (target, index) => this.fill(target, firstSlice + index));
        },
      };
    }
    const slicePitch = sliceBytesOf(header.dimension, layout);
    const placed = runs.map(({ file, firstIndex, offset, skipped }) => {
      return {
        file,
        firstIndex,
        offset: offset + skipped * slicePitch,
        linePitch: slicePitch / rows,
        slicePitch,
        layout,
      };
    });
    return sourceOf(header, rawReader, { columns, rows, runs: placed }, slices);
  }

  private runsOf(firstSlice: number, sliceCount: number): TextRun[] {
    return this.dataFiles.flatMap(({ file, offset }, rank) => {
      const fileStart = rank * this.slicesPerFile;
      const from = Math.max(fileStart, firstSlice);
      const count = Math.min(fileStart + this.slicesPerFile, firstSlice + sliceCount) - from;
      return count > 0 ? [{ file, offset, skipped: from - fileStart, firstIndex: from - firstSlice, count }] : [];
    });
  }

  /** `slice` counts through all phases. */
  private async fill(target: Uint8Array, slice: number): Promise<void> {
    const data = this.dataFiles[Math.floor(slice / this.slicesPerFile)]!;
    if (this.stream?.data !== data) {
      this.close();
      const checkpoint = (): void => this.checkpoint();
      const stored = openBytes(data.file, checkpoint);
      const { compressedFrom: from } = data;
      this.stream = {
        data,
        bytes: from === undefined ? stored : new InflatedBytes(stored, from, 'gzip-or-zlib', checkpoint),
      };
    }
    const within = slice % this.slicesPerFile;
    await fillWithVoxels(this.stream.bytes, target, data.offset + within * target.length);
    if (within === this.slicesPerFile - 1) await this.stream.bytes.verify();
  }
}

export function gridSeriesOf(file: StoredFile, grid: Grid, find: FileFinder): Series {
  return {
    info: infoOf(grid.header, file.name, grid.format, grid.phases),
    doubts: grid.doubts,
    notes: grid.notes,
    async open() {
      const [columns, rows] = grid.header.dimension;
      if (grid.interleaved) checkLimit(file.name, columns * rows * grid.phases, 'pixelsPerSlice', 'values a slice');
      const dataFiles = await dataFilesOf(grid, file, find);
      const long = dataFiles.find(({ surplus = 0 }) => surplus >= columns);
      const warnings = [...grid.header.warnings];
      if (long)
        warnings.push(
          `${quote(long.file.name)} has ${long.surplus} bytes more than its header describes. The size or type may be wrong.`,
        );
      return new OpenGrid({ ...grid, header: { ...grid.header, warnings } }, file, dataFiles);
    },
  };
}
