import { posix, resolve } from 'node:path';
import { VoxcastError } from '../../shared/errors.js';
import type { FolderEntry, RawDataset } from '../../shared/protocol/methods/loading.js';
import type { ThreadPool } from '../threads/pool.js';
import type { Work } from '../threads/task.js';
import { isDamaged, type Contents } from './choice.js';
import type { CustomLoader } from './custom-loader.js';
import { DataFolder, type Rights } from './data-folder.js';
import { TORSO_PATH, torsoSource } from './demo/torso.js';
import { quote } from './faults.js';
import { listFolder, listWaysDown } from './files/browse.js';
import { listFiles, type Place } from './files/listing.js';
import { rawSource } from './grid/raw.js';
import { digest, infoOf, type Series } from './series.js';
import type { VolumeSource } from './source.js';
import { surveyFiles, type Survey } from './survey.js';

/** Headers are remembered for this many files and paths in all, so that opening unchanged files again reads nothing. */
const REMEMBERED_FILES = 20_000;
const REMEMBERED_PATHS = 64;

function demoSeries(): Series {
  const info = infoOf(torsoSource().header, TORSO_PATH, 'demo');
  return { info, doubts: [], open: () => ({ sourceOf: torsoSource }) };
}

interface Remembered {
  fingerprint: string;
  fileCount: number;
  survey: Survey;
  /** The reach that it holds for, where a header may name other files: they are found with the surveyor's rights. */
  reach?: string;
}

/** Finds volumes by their path in one folder. */
export class Catalog {
  constructor(
    readonly folder: DataFolder | undefined,
    private readonly pool: ThreadPool,
    private readonly loaders: CustomLoader[] = [],
    /** By path, the least recently used first. */
    private readonly remembered = new Map<string, Remembered>(),
  ) {}

  /** A catalog like this one, of another folder. */
  of(folder: DataFolder): Catalog {
    return new Catalog(folder, this.pool, this.loaders);
  }

  /** The same folder, as a client with these rights sees it. */
  within(rights: Rights): Catalog {
    return new Catalog(this.folder && new DataFolder(this.folder, rights), this.pool, this.loaders, this.remembered);
  }

  async browse(path: string, work: Work): Promise<FolderEntry[]> {
    const { folder } = this;
    if ((!folder || folder.rights.paths?.length === 0) && posix.normalize(path) === '.') return [];
    const ways = this.folderFor(path).waysDownFrom(path);
    if (ways.length > 0) return listWaysDown(folder!, ways);
    return this.pool.runOnce(listFolder, await this.locate(path), work);
  }

  /** Reads headers only. */
  async contentsOf(path: string, work: Work): Promise<Contents> {
    if (path === TORSO_PATH) return { name: path, fileCount: 0, series: [demoSeries()], rejects: [], warnings: [] };
    const place = await this.locate(path);
    const { name } = place;
    const { files, warnings } = await this.pool.runOnce(listFiles, place, { ...work, report: undefined });
    const fingerprint = digest(files);
    const known = this.remembered.get(name);
    const context = { folder: this.folder!, pool: this.pool, loaders: this.loaders };
    const own = JSON.stringify(place.roots.concat(this.folder!.rights.paths ?? []));
    const isKnown = known?.fingerprint === fingerprint && (known.reach ?? own) === own;
    const survey = isKnown ? known.survey : await surveyFiles(files, context, work);
    const reach = survey.series.every(({ info }) => info.format === 'dicom') ? undefined : own;
    // A failure to read may pass without any file changing.
    if (!survey.rejects.some(isDamaged)) this.remember(name, { fingerprint, fileCount: files.length, survey, reach });

    const isFile = files[0]?.name === name;
    // The files are found where they are, not where a DICOMDIR says: discs change the case of names.
    if (isFile && survey.dicomdir) return this.contentsOf(posix.dirname(name), work);
    const header = isFile && survey.series.length === 0 ? await this.headerBeside(name) : undefined;
    if (header) return this.contentsOf(header, work);
    return { name, fileCount: files.length, series: survey.series, rejects: survey.rejects, warnings };
  }

  openRaw(dataset: RawDataset): Promise<VolumeSource> {
    return rawSource(this.folderFor(dataset.files[0]!.fileName), dataset);
  }

  folderFor(path: string): DataFolder {
    if (this.folder) return this.folder;
    throw new VoxcastError('not-found', `${quote(path)} cannot be reached: the daemon has no data folder (--data).`);
  }

  private async locate(path: string): Promise<Place> {
    const folder = this.folderFor(path);
    const real = await folder.locate(path);
    return { roots: await folder.realRoots(), path: real, name: folder.nameOf(resolve(folder.root, path)) };
  }

  /** The .hdr of an .img. */
  private async headerBeside(name: string): Promise<string | undefined> {
    const stem = /^(.*)\.img(\.gz)?$/i.exec(name)?.[1];
    for (const header of stem ? ['.hdr', '.hdr.gz', '.HDR'].map((ending) => stem + ending) : []) {
      if (await this.locate(header).catch(() => undefined)) return header;
    }
    return undefined;
  }

  private remember(name: string, latest: Remembered): void {
    this.remembered.delete(name);
    this.remembered.set(name, latest);
    let total = [...this.remembered.values()].reduce((sum, entry) => sum + entry.fileCount, 0);
    for (const [oldest, entry] of this.remembered) {
      if (oldest === name || (total <= REMEMBERED_FILES && this.remembered.size <= REMEMBERED_PATHS)) break;
      this.remembered.delete(oldest);
      total -= entry.fileCount;
    }
  }
}
