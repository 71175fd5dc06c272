import { VoxcastError } from '../../../shared/errors.js';
import type { LoadedVolume, loadingMethods } from '../../../shared/protocol/methods/loading.js';
import { choose, isDamaged, vacancy, type Choice, type Contents } from '../../formats/choice.js';
import { isPacsPath } from '../../formats/dicomweb/pacs.js';
import { quote } from '../../formats/faults.js';
import { isChange } from '../../formats/files/changes.js';
import { checkLimit } from '../../formats/limits.js';
import { originOf, type Series } from '../../formats/series.js';
import type { Source } from '../../formats/source.js';
import { unreadableIn } from '../../formats/unreadable.js';
import { stageOf, type Work } from '../../threads/task.js';
import type { Call, Handlers } from '../calls/call.js';
import { resolvePath } from '../calls/paths.js';
import { encodeAhead } from '../transport/pieces.js';

/** The share of a load's progress that finding and reading headers takes. */
const OPENING = 0.2;
/** The same, for a series that comes from a PACS. */
const FETCHING = 0.85;
const MAX_REMARKS = 3;

/** What else was wrong in a path: the series that a user is looking for may be among it. */
function remarksOn({ warnings, rejects }: Contents): string[] {
  return [...warnings, ...rejects.filter(isDamaged).map(({ fault }) => fault.message)].slice(0, MAX_REMARKS);
}

async function keep(
  call: Call,
  source: Source,
  work: Work,
  remarks: string[] = [],
  strict = false,
): Promise<LoadedVolume> {
  const volume = await call.services.cache.load(source, work);
  if (strict && volume.doubts.length > 0) {
    volume.release();
    throw new VoxcastError(
      'invalid-data',
      `The volume is refused in strict mode; without it: ${volume.doubts.join(' ')}`,
    );
  }
  const warnings = [...new Set([...volume.params.warnings, ...remarks])];
  return {
    volume: call.keep(volume),
    params: { ...volume.params, warnings },
    fingerprint: volume.survey.fingerprint(),
  };
}

function phasesToLoad(name: string, { info }: Series, wanted: number | 'all'): number[] {
  if (wanted === 'all') {
    checkLimit(name, info.phases, 'phases', 'phases');
    return Array.from({ length: info.phases }, (_, phase) => phase);
  }
  if (wanted < info.phases) return [wanted];
  throw new VoxcastError('invalid-argument', `${quote(name)} has ${info.phases} phase(s), counted from 0.`);
}

async function localContents(call: Call, path: string, work: Work): Promise<Contents> {
  const { catalog, within } = await resolvePath(call, path);
  return { ...(await catalog.contentsOf(within, work)), name: path || '.' };
}

interface Request {
  choice: Choice;
  wanted?: number | 'all';
  /** Stands in for the files' own identity, where they are only a passing copy. */
  digest?: string;
}

async function loadFrom(call: Call, contents: Contents, request: Request, reading: Work): Promise<LoadedVolume[]> {
  const { choice, wanted } = request;
  const series = choose(contents, choice);
  const phases = phasesToLoad(contents.name, series, wanted ?? 0);
  const remarks = choice.seriesUid === undefined || request.digest ? remarksOn(contents) : [];
  if (wanted === undefined && series.info.phases > 1) {
    remarks.push(`This is the first of ${series.info.phases} phases. loadVolume4D loads them all.`);
  }
  const opened = await series.open(choice);
  const volumes: LoadedVolume[] = [];
  try {
    for (const [rank, phase] of phases.entries()) {
      const source = opened.sourceOf(phase);
      if (request.digest) source.origin = originOf([], [request.digest, source.header, phase, choice.suv ?? false]);
      volumes.push(
        await keep(
          call,
          source,
          stageOf(reading, rank / phases.length, (rank + 1) / phases.length),
          remarks,
          choice.strict,
        ),
      );
    }
    return volumes;
  } catch (error) {
    // The call may go on, with the series from a PACS in another form.
    for (const { volume } of volumes) call.handles.release(volume);
    throw error;
  } finally {
    await opened.close?.();
  }
}

async function load(call: Call, path: string, choice: Choice, wanted?: number | 'all'): Promise<LoadedVolume[]> {
  const { services, work } = call;
  if (!isPacsPath(path)) {
    const attempt = async (): Promise<LoadedVolume[]> => {
      const contents = await localContents(call, path, stageOf(work, 0, OPENING));
      return loadFrom(call, contents, { choice, wanted }, stageOf(work, OPENING, 1));
    };
    // A file that was replaced meanwhile is most likely whole by now.
    return attempt().catch((error) => {
      if (!isChange(error)) throw error;
      call.takeBack();
      return attempt();
    });
  }
  return services.pacs.fetch(path, choice, stageOf(work, 0, FETCHING), ({ contents, digest }) =>
    loadFrom(call, contents, { choice, wanted, digest }, stageOf(work, FETCHING, 1)),
  );
}

export const loadingHandlers: Handlers<keyof typeof loadingMethods> = {
  async browse({ path }, call) {
    const { catalog, within, prefix } = await resolvePath(call, path);
    const entries = await catalog.browse(within, { ...call.work, priority: 'final' });
    for (const entry of entries) entry.path = prefix + entry.path;
    return encodeAhead(entries);
  },

  async scan({ path, unreadable }, call) {
    const { services, work } = call;
    const contents = await (isPacsPath(path) ? services.pacs.contentsOf(path, work) : localContents(call, path, work));
    if (!unreadable && contents.series.length === 0 && contents.rejects.some(isDamaged)) throw vacancy(contents);
    const remarks = contents.series.length === 1 ? remarksOn(contents) : [];
    const listed = contents.series
      .filter(({ fault }) => !(unreadable && fault))
      .map(({ info }) => ({ ...info, warnings: [...new Set([...info.warnings, ...remarks])] }));
    return encodeAhead(unreadable ? [...listed, ...unreadableIn(contents)] : listed);
  },

  loadVolume: async ({ path, phase, ...choice }, call) => (await load(call, path, choice, phase))[0]!,

  loadDicomDirectory: async ({ path, phase, ...choice }, call) =>
    (await load(call, path, { ...choice, format: 'dicom' }, phase))[0]!,

  loadVolume4D: ({ path, ...choice }, call) => load(call, path, choice, 'all'),

  async loadRawFiles(dataset, call) {
    const places = await Promise.all(dataset.files.map(({ fileName }) => resolvePath(call, fileName)));
    const { catalog } = places[0]!;
    if (places.some((place) => place.catalog !== catalog)) {
      throw new VoxcastError('invalid-argument', 'RAW files must all be in the data folder, or all in one upload.');
    }
    const files = dataset.files.map((file, rank) => ({ ...file, fileName: places[rank]!.within }));
    return keep(call, await catalog.openRaw({ ...dataset, files }), call.work);
  },
};
