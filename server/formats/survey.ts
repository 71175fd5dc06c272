import { posix } from 'node:path';
import { toErrorInfo, VoxcastError } from '../../shared/errors.js';
import type { ThreadPool } from '../threads/pool.js';
import { stageOf, type Work } from '../threads/task.js';
import { customSeriesOf, type CustomLoader } from './custom-loader.js';
import type { DataFolder } from './data-folder.js';
import type { Image } from './dicom/image.js';
import type { Reject } from './dicom/read-header.js';
import { dicomSeriesOf } from './dicom/series.js';
import { quote } from './faults.js';
import { locateFile, type StoredFile } from './files/stored-file.js';
import { listZip } from './files/zip.js';
import type { FileFinder } from './grid/data-files.js';
import { gridSeriesOf } from './grid/series.js';
import { identifyFiles } from './identify.js';
import { checkLimit } from './limits.js';
import type { Series } from './series.js';

/** What a set of files holds. */
export interface Survey {
  series: Series[];
  /** Files of a known format that give no volume, with the reason. */
  rejects: Reject[];
  /** The one file is a DICOMDIR. */
  dicomdir: boolean;
}

export interface Surveying {
  folder: DataFolder;
  pool: ThreadPool;
  loaders: CustomLoader[];
}

/** A task's input is copied to a thread at every turn, so it is kept small. */
const FILES_PER_BATCH = 1000;

function archiveFinder(entries: StoredFile[]): FileFinder {
  const byName = new Map(entries.map((entry) => [entry.name, entry]));
  return (name) => {
    const entry = byName.get(name);
    return entry ? Promise.resolve(entry) : Promise.reject(new VoxcastError('not-found', `${quote(name)} is missing.`));
  };
}

function rejectOf({ name }: StoredFile, error: unknown): Reject {
  const fault = toErrorInfo(error);
  if (fault.code === 'cancelled') throw error;
  return { name, fault, foreign: true };
}

async function surveyWith(find: FileFinder, files: StoredFile[], context: Surveying, work: Work): Promise<Survey> {
  const { pool, loaders } = context;
  const survey: Survey = { series: [], rejects: [], dicomdir: false };
  const images: Image[] = [];
  const frameCount = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  const archives: StoredFile[] = [];
  for (let first = 0; first < files.length; first += FILES_PER_BATCH) {
    const batch = files.slice(first, first + FILES_PER_BATCH);
    const stage = stageOf(work, first / files.length, (first + batch.length) / files.length);
    const identities = await pool.run(
      identifyFiles,
      { files: batch, showHeads: loaders.length > 0, frameCount },
      batch.length,
      stage,
    );
    for (const [rank, { head, image, grid, zip, dicomdir, reject }] of identities.entries()) {
      const file = batch[rank]!;
      const custom = head && (await customSeriesOf(loaders, file, head).catch((error) => rejectOf(file, error)));
      if (custom && 'info' in custom) survey.series.push(custom);
      else if (custom ?? reject) survey.rejects.push((custom ?? reject)!);
      else if (image) images.push(image);
      else if (grid) survey.series.push(gridSeriesOf(file, grid, find));
      else if (zip) archives.push(file);
      else if (dicomdir) survey.dicomdir = files.length === 1;
    }
  }
  const { series, rejects } = dicomSeriesOf(images, survey.rejects);
  // A folder that has volumes of its own may also have their archive, or a viewer's: those are left shut.
  if (series.length + survey.series.length > 0 || archives.length === 0) {
    return { ...survey, series: [...series, ...survey.series], rejects };
  }
  let entries: StoredFile[] = [];
  for (const archive of archives) {
    try {
      entries = entries.concat(await pool.runOnce(listZip, archive, { ...work, report: undefined }));
    } catch (error) {
      rejects.push(rejectOf(archive, error));
    }
    checkLimit(posix.dirname(archive.name), entries.length, 'files', 'or more files in its archives');
  }
  const packed = await surveyWith(archiveFinder(entries), entries, context, work);
  return { series: packed.series, rejects: [...packed.rejects, ...rejects], dicomdir: false };
}

/** Reads the headers of files on the worker threads, and sorts them into volumes. */
export function surveyFiles(files: StoredFile[], context: Surveying, work: Work): Promise<Survey> {
  return surveyWith((name) => locateFile(context.folder, name), files, context, work);
}
