import { toErrorInfo, VoxcastError } from '../../../shared/errors.js';
import { quote, unsupported } from '../faults.js';
import { fillWithVoxels, readUpTo, withBytes, type Bytes } from '../files/bytes.js';
import type { StoredFile } from '../files/stored-file.js';
import { checkLimit, LIMITS } from '../limits.js';
import { infoOf, originOf, type OpenSeries, type Series } from '../series.js';
import { sourceOf, type Source } from '../source.js';
import { dataFilesOf, findBeside, openData, peek, stemOf, type DataFile, type FileFinder } from './data-files.js';
import type { Grid, SampleLayout } from './grid.js';
import { rawReader } from './raw.js';
import { greyOf, IN_COLOUR, slabsOf, sliceBytesOf } from './slices.js';
import { textReader, type TextRun } from './text-samples.js';

/** Fewer bytes after the last sample are a line end, or padding. */
const MIN_SURPLUS_BYTES = 8;
const MAX_PROBED_PIXELS = 1 << 18;

function phaseLabelsOf({ timing, phases }: Grid): string[] | undefined {
  if (!timing || !(timing.step > 0 && Number.isFinite(timing.first + timing.step))) return undefined;
  if (phases === 1 || phases > LIMITS.phases) return undefined;
  return Array.from({ length: phases }, (_, n) => `${+(timing.first + n * timing.step).toPrecision(6)} ${timing.unit}`);
}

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
    return { ...this.voxelsOf(phase), origin: originOf(files, [this.headerFile.name, this.grid.header, phase]) };
  }

  close(): void {
    this.stream?.bytes.close();
  }

  private voxelsOf(phase: number): Source {
    const { samples, interleaved, phases, encoding } = this.grid;
    const header = { ...this.grid.header, phaseLabel: phaseLabelsOf(this.grid)?.[phase] };
    const [columns, rows, slices] = header.dimension;
    const layout: SampleLayout = interleaved ? { ...samples, interleaved: { phases, phase } } : samples;
    const firstSlice = interleaved ? 0 : phase * slices;
    const runs = this.runsOf(firstSlice, slices);
    if (encoding === 'text') {
      const samplesPerSlice = columns * rows * (interleaved ? phases : 1);
      return sourceOf(header, textReader, { samplesPerSlice, layout, runs }, runs.length);
    }
    if (this.dataFiles.some(({ file, compressedFrom }) => compressedFrom !== undefined || file.entry || file.gzipped)) {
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
      this.stream = { data, bytes: openData(data, () => this.checkpoint()) };
    }
    const within = slice % this.slicesPerFile;
    await fillWithVoxels(this.stream.bytes, target, data.offset + within * target.length);
    if (within === this.slicesPerFile - 1) await this.stream.bytes.verify();
  }
}

/** Looks at the middle of a volume in RGB, so that one in true colour is not offered. A load checks every voxel. */
async function checkGrey({ header, phases, samples }: Grid, dataFiles: DataFile[]): Promise<void> {
  const { channels } = samples;
  if (!channels) return;
  const [columns, rows, slices] = header.dimension;
  const data = dataFiles[dataFiles.length >> 1]!;
  const count = Math.min(columns * rows, MAX_PROBED_PIXELS);
  const first = Math.floor(((columns * rows * slices * phases) / dataFiles.length - count) / 2);
  const probed = await withBytes(
    openData(data, () => {}),
    (bytes) => readUpTo(bytes, data.offset + first * channels, count * channels),
  );
  if (!greyOf(new Uint8Array(probed), channels)) throw unsupported(data.file.name, IN_COLOUR);
}

/** FSL's .mat files are text, and say nothing of the volume that shares their name. MATLAB's are binary. */
async function matDoubts({ mayHaveMat }: Grid, header: StoredFile, find: FileFinder): Promise<string[]> {
  const names = mayHaveMat && ['.mat', '.MAT'].map((ending) => stemOf(header) + ending);
  const mat = names && (await findBeside(header, names, find).catch(() => undefined));
  if (!mat || /^[-+.\de\s]+$/i.test((await peek(mat, 0, 256)).toString('latin1'))) return [];
  return [`${quote(mat.name)} is not applied. SPM keeps the position and orientation of a volume in such a file.`];
}

function surplusDoubts({ header, hasFooter }: Grid, dataFiles: DataFile[]): string[] {
  const long = dataFiles.find(({ surplus = 0 }) => surplus >= Math.min(header.dimension[0], MIN_SURPLUS_BYTES));
  if (!long || hasFooter) return [];
  return [
    `${quote(long.file.name)} has ${long.surplus} bytes more than its header describes. The size or type may be wrong.`,
  ];
}

/** A volume whose data is missing or damaged is still listed, with the cause as its first warning. */
export async function gridSeriesOf(file: StoredFile, grid: Grid, find: FileFinder): Promise<Series> {
  const { format, phases, notes, incidental = file.gzipped && format !== 'nifti' } = grid;
  const [columns, rows] = grid.header.dimension;
  try {
    if (grid.interleaved) checkLimit(file.name, columns * rows * phases, 'pixelsPerSlice', 'values a slice');
    const dataFiles = await dataFilesOf(grid, file, find);
    await checkGrey(grid, dataFiles);
    const doubts = [...(await matDoubts(grid, file, find)), ...surplusDoubts(grid, dataFiles)];
    const header = { ...grid.header, warnings: [...grid.header.warnings, ...doubts] };
    return {
      info: { ...infoOf(header, file.name, format, phases), phaseLabels: phaseLabelsOf(grid) },
      incidental,
      doubts: [...grid.doubts, ...doubts],
      notes,
      open: () => new OpenGrid({ ...grid, header }, file, dataFiles),
    };
  } catch (error) {
    if (!(error instanceof VoxcastError) || error.code === 'unsupported-format') throw error;
    const info = infoOf(
      { ...grid.header, warnings: [error.message, ...grid.header.warnings] },
      file.name,
      format,
      phases,
    );
    return { info, incidental, doubts: [], fault: toErrorInfo(error), open: () => Promise.reject(error) };
  }
}
