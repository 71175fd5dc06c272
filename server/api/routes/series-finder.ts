import { dirname } from 'node:path';
import { VoxcastError } from '../../../shared/errors.js';
import type { LoadedVolume } from '../../../shared/protocol/methods/loading.js';
import { isWithin } from '../../formats/data-folder.js';
import { isPacsPath } from '../../formats/dicomweb/pacs.js';
import type { Series } from '../../formats/series.js';
import type { HttpSession } from '../sessions/http-session.js';

const REMEMBERED_SERIES = 1024;
/** After this long a series is searched for again, in case some of it has come into another folder. */
const REMEMBERED_MS = 300_000;

interface Wanted {
  study: string;
  series: string;
  /** Where to look; by default wherever the client may. */
  path?: string;
  phase?: number;
}

const isMissing = (error: unknown): boolean => error instanceof VoxcastError && error.code === 'not-found';

function rethrowUnlessMissing(error: unknown): undefined {
  if (!isMissing(error)) throw error;
  return undefined;
}

/** The real paths of the files of a series. */
async function filesOf(series: Series): Promise<string[]> {
  const opened = await series.open({});
  const sources = Array.from({ length: series.info.phases }, (_, phase) => opened.sourceOf(phase));
  await opened.close?.();
  return sources.flatMap(({ origin }) => origin?.files ?? []);
}

function commonPath(files: string[]): string {
  return files.reduce((common, file) => {
    while (!isWithin([common], file)) common = dirname(common);
    return common;
  });
}

/** Finds a series by its UIDs: in the data folder, and failing that on each PACS. */
export class SeriesFinder {
  /** The narrowest path that holds each series found, so that the next request need not list all files again. */
  private readonly found = new Map<string, { path: string; at: number }>();

  async load(session: HttpSession, wanted: Wanted): Promise<LoadedVolume> {
    const { study, series: seriesUid, path, phase } = wanted;
    const { catalog, pacs } = session.services;
    const local = path === undefined ? (catalog.folder ? (catalog.folder.rights.paths ?? ['.']) : []) : [path];
    const places = path === undefined ? [...local, ...pacs.names.map((name) => `pacs:${name}`)] : local;
    for (const place of places) {
      const holder = isPacsPath(place)
        ? `${place}/${study}/${seriesUid.split('#')[0]}`
        : await this.search(session, place, wanted).catch(rethrowUnlessMissing);
      if (holder === undefined || (path === undefined && isPacsPath(holder) && !pacs.reaches(holder))) continue;
      const loading = session.call('loadDicomDirectory', { path: holder, seriesUid, phase });
      const loaded = await loading.catch(rethrowUnlessMissing);
      if (loaded) return loaded;
    }
    throw new VoxcastError(
      'not-found',
      'The study has no such series that makes a volume, or the token does not reach it.',
    );
  }

  private async search(session: HttpSession, place: string, wanted: Wanted): Promise<string | undefined> {
    const { catalog } = session.services;
    const { study, series: uid } = wanted;
    const partsIn = async (path: string): Promise<Series[]> =>
      (await catalog.contentsOf(path, session.run.work)).series.filter(
        ({ info }) => info.studyUid === study && `${info.seriesUid}#`.startsWith(`${uid.split('#')[0]}#`),
      );
    const key = JSON.stringify([place, study, uid]);
    const known = this.found.get(key);
    // It is only a hint: the files are listed again, with this client's rights.
    if (known && performance.now() - known.at < REMEMBERED_MS) {
      if ((await partsIn(known.path).catch(() => [])).length > 0) return known.path;
    }
    const parts = await partsIn(place);
    if (parts.length === 0) return undefined;
    const folder = catalog.folderFor(place);
    const files = (await Promise.all(parts.map(filesOf))).flat();
    const common = commonPath(files);
    // Where links lead elsewhere, no path below the place holds just these files.
    const isBelow =
      isWithin([await folder.locate(place)], common) && folder.nameOf(await folder.locate(place)) === place;
    const path = isBelow ? folder.nameOf(common) : place;
    this.found.delete(key);
    this.found.set(key, { path, at: performance.now() });
    if (this.found.size > REMEMBERED_SERIES) this.found.delete(this.found.keys().next().value!);
    return path;
  }
}
