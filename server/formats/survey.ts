import { posix } from 'node:path';
import { toErrorInfo, VoxcastError } from '../../shared/errors.js';
import type { ThreadPool } from '../threads/pool.js';
import { stageOf, type Work } from '../threads/task.js';
import { listArchive, type Archive } from './archives/list-archive.js';
import type { UnpackedFiles } from './archives/unpacking.js';
import { customSeriesOf, type CustomLoader } from './custom-loader.js';
import type { Image } from './dicom/image.js';
import type { Reject } from './dicom/read-header.js';
import { dicomSeriesOf } from './dicom/series.js';
import { quote, unsupported } from './faults.js';
import { fromPages } from './files/pages.js';
import type { StoredFile } from './files/stored-file.js';
import type { FileFinder } from './grid/data-files.js';
import { gridSeriesOf } from './grid/series.js';
import { frameCountOf, identifyFiles, type Identity } from './identify.js';
import { checkLimit } from './limits.js';
import { pausesOf } from './pauses.js';
import type { Series } from './series.js';
import { groupStacks } from './tiff/grouping.js';
import { tiffSeriesOf } from './tiff/series.js';
import type { TiffStack } from './tiff/stack.js';

/** What a set of files holds. */
export interface Survey {
  series: Series[];
  /** Files of a known format that give no volume, with the reason. */
  rejects: Reject[];
  /** The one file is a DICOMDIR. */
  dicomdir: boolean;
}

export interface Surveying {
  pool: ThreadPool;
  loaders: CustomLoader[];
  unpacked: UnpackedFiles;
  /** Finds a file that a header names, and that is not among those surveyed. */
  findOutside: FileFinder;
  /** Told the memory that headers take, as they are read. It throws where there is no room. */
  take(bytes: number): void;
}

/** A batch comes back from a thread as one message, which the event loop takes in without a pause. */
const FILES_PER_BATCH = 500;
/** About what a file's record, and a frame's header, take on the heap while they are sorted. */
const BYTES_PER_FILE = 400;
const BYTES_PER_FRAME = 3000;

function rejectOf(name: string, error: unknown): Reject {
  const fault = toErrorInfo(error);
  if (fault.code === 'cancelled') throw error;
  return { name, fault, foreign: true };
}

const notFound: FileFinder = (name) => Promise.reject(new VoxcastError('not-found', `${quote(name)} is missing.`));

/** macOS stores names with their accents as separate characters, and a header has them as typed. */
function finderAmong(files: StoredFile[], otherwise: FileFinder): FileFinder {
  let byName: Map<string, StoredFile> | undefined;
  return async (name) => {
    byName ??= new Map(files.map((file) => [file.name.normalize(), file]));
    return byName.get(name.normalize()) ?? otherwise(name);
  };
}

/** Office files and programs are zips too, but nobody expects a scan in them. */
function leftShut({ file: { name } }: Archive): Reject[] {
  const cause = 'it is an archive beside other volumes, and is left shut. Open it by its own path';
  return /(\.(zip|tar|tgz|gz)|\/[^.]*)$/i.test(`/${name}`) ? [rejectOf(name, unsupported(name, cause))] : [];
}

/** One run through files, and through the archives among them. */
class Surveyor {
  private readonly frameCount = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  private entryCount = 0;

  constructor(private readonly context: Surveying) {}

  /** `depth` counts the archives around the files. */
  async survey(files: StoredFile[], depth: number, work: Work): Promise<Survey> {
    const { pool, loaders, findOutside, take } = this.context;
    const find = finderAmong(files, depth === 0 ? findOutside : notFound);
    const pause = pausesOf(work);
    const [others, unread, images]: [Series[], Reject[], Image[]] = [[], [], []];
    const [stacks, archives]: [TiffStack[], Archive[]] = [[], []];
    const attempt = async (name: string, make: () => Promise<Series | undefined>): Promise<boolean> => {
      const made = await make().catch((error) => rejectOf(name, error));
      if (made) void ('info' in made ? others.push(made) : unread.push(made));
      return made !== undefined;
    };
    let isDicomdir = false;
    for (let first = 0; first < files.length; first += FILES_PER_BATCH) {
      const batch = files.slice(first, first + FILES_PER_BATCH);
      const stage = stageOf(work, first / files.length, (first + batch.length) / files.length);
      for (const [rank, found] of (await this.identify(batch, stage)).entries()) {
        const [file, { head }] = [batch[rank]!, found];
        await pause();
        if (head && (await attempt(file.name, () => customSeriesOf(loaders, file, head)))) continue;
        const identity = found.packedTiff ? await this.identifyUnpacked(found.packedTiff, work) : found;
        const { image, grid, tiff, archive, dicomdir, reject } = identity;
        take(BYTES_PER_FILE + BYTES_PER_FRAME * (grid ? 1 : frameCountOf(identity)));
        if (reject) unread.push(reject);
        else if (image) images.push(image);
        else if (grid) await attempt(file.name, () => gridSeriesOf(grid.file, grid.grid, find));
        else if (tiff) stacks.push(...tiff);
        else if (archive) archives.push(archive);
        else if (dicomdir) isDicomdir = files.length === 1;
      }
    }
    for (const { name, join } of groupStacks(stacks, unread)) {
      await pause();
      await attempt(name, async () => tiffSeriesOf(join(), pool, work));
    }
    const dicom = dicomSeriesOf(images, unread);
    const own = { series: [...dicom.series, ...others], rejects: dicom.rejects, dicomdir: isDicomdir };
    if (archives.length === 0) return own;
    const hasVolumes = dicom.series.length > 0 || others.some(({ incidental }) => !incidental);
    // A folder with volumes may also hold their archive, or a viewer's. An archive in an archive has no path of its own.
    if (hasVolumes && depth === 0) return { ...own, rejects: [...own.rejects, ...archives.flatMap(leftShut)] };
    const packed = await this.surveyArchives(archives, depth + 1, work);
    const inner = packed.series.map((series) => (hasVolumes ? { ...series, incidental: true } : series));
    return { series: [...own.series, ...inner], rejects: [...packed.rejects, ...own.rejects], dicomdir: false };
  }

  private identify(files: StoredFile[], work: Work): Promise<Identity[]> {
    const { pool, loaders } = this.context;
    const input = { files, showHeads: loaders.length > 0, frameCount: this.frameCount };
    return pool.run(identifyFiles, input, files.length, work);
  }

  private async identifyUnpacked(packed: StoredFile, work: Work): Promise<Identity> {
    const file = await this.context.unpacked.seekable(packed, work).catch((error) => rejectOf(packed.name, error));
    return 'fault' in file ? { reject: file } : (await this.identify([file], { ...work, report: undefined }))[0]!;
  }

  /** The entries of all are sorted together, since a series may be spread over several archives. */
  private async surveyArchives(archives: Archive[], depth: number, work: Work): Promise<Survey> {
    const { pool, unpacked } = this.context;
    const [entries, rejects]: [StoredFile[], Reject[]] = [[], []];
    for (const { kind, file: packed } of archives) {
      const before = entries.length;
      try {
        checkLimit(packed.name, depth, 'archiveDepth', 'levels of archives');
        const file = await unpacked.seekable(packed, work);
        const pages = await pool.runOnce(listArchive, { kind, file }, { ...work, report: undefined });
        for (const entry of await fromPages(pages)) entries.push(entry);
      } catch (error) {
        rejects.push(rejectOf(packed.name, error));
      }
      this.entryCount += entries.length - before;
      checkLimit(posix.dirname(packed.name), this.entryCount, 'files', 'or more files in its archives');
    }
    const inner = await this.survey(entries, depth, work);
    return { ...inner, rejects: [...inner.rejects, ...rejects] };
  }
}

/** Reads the headers of files on the worker threads, and sorts them into volumes. */
export function surveyFiles(files: StoredFile[], context: Surveying, work: Work): Promise<Survey> {
  return new Surveyor(context).survey(files, 0, work);
}
