import { VoxcastError } from '../../../shared/errors.js';
import type { LoadedVolume, loadingMethods } from '../../../shared/protocol/methods/loading.js';
import { choose, isDamaged, vacancy, type Choice, type Contents } from '../../formats/choice.js';
import { quote } from '../../formats/faults.js';
import { checkLimit } from '../../formats/limits.js';
import type { Series } from '../../formats/series.js';
import type { Source } from '../../formats/source.js';
import { stageOf, type Work } from '../../threads/task.js';
import type { Call, Handlers } from '../call.js';

/** The share of a load's progress that finding and reading headers takes. */
const OPENING = 0.2;
const MAX_REMARKS = 3;

/** What else was wrong in a path: the series that a user is looking for may be among it. */
function remarksOn({ warnings, rejects }: Contents): string[] {
  return [...warnings, ...rejects.filter(isDamaged).map(({ fault }) => fault.message)].slice(0, MAX_REMARKS);
}

async function keep(call: Call, source: Source, work: Work, remarks: string[] = []): Promise<LoadedVolume> {
  const volume = await call.services.cache.load(source, work);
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

async function load(call: Call, path: string, choice: Choice, wanted?: number | 'all'): Promise<LoadedVolume[]> {
  const contents = await call.services.catalog.contentsOf(path, stageOf(call.work, 0, OPENING));
  const series = choose(contents, choice);
  const phases = phasesToLoad(contents.name, series, wanted ?? 0);
  const remarks = choice.seriesUid === undefined ? remarksOn(contents) : [];
  if (wanted === undefined && series.info.phases > 1) {
    remarks.push(`This is the first of ${series.info.phases} phases. loadVolume4D loads them all.`);
  }
  const reading = stageOf(call.work, OPENING, 1);
  const opened = await series.open(choice);
  try {
    const volumes = [];
    for (const [rank, phase] of phases.entries()) {
      const work = stageOf(reading, rank / phases.length, (rank + 1) / phases.length);
      volumes.push(await keep(call, opened.sourceOf(phase), work, remarks));
    }
    return volumes;
  } finally {
    await opened.close?.();
  }
}

export const loadingHandlers: Handlers<keyof typeof loadingMethods> = {
  browse: ({ path }, { services, work }) => services.catalog.browse(path, { ...work, priority: 'final' }),

  async scan({ path }, { services, work }) {
    const contents = await services.catalog.contentsOf(path, work);
    if (contents.series.length === 0 && contents.rejects.some(isDamaged)) throw vacancy(contents);
    const remarks = contents.series.length === 1 ? remarksOn(contents) : [];
    return contents.series.map(({ info }) => ({ ...info, warnings: [...new Set([...info.warnings, ...remarks])] }));
  },

  loadVolume: async ({ path, phase, ...choice }, call) => (await load(call, path, choice, phase))[0]!,

  loadDicomDirectory: async ({ path, phase, ...choice }, call) =>
    (await load(call, path, { ...choice, format: 'dicom' }, phase))[0]!,

  loadVolume4D: ({ path, ...choice }, call) => load(call, path, choice, 'all'),

  loadRawFiles: async (dataset, call) => keep(call, await call.services.catalog.openRaw(dataset), call.work),
};
