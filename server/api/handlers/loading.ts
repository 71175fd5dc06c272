import type { LoadedVolume, loadingMethods } from '../../../shared/protocol/methods/loading.js';
import type { VolumeSource } from '../../formats/source.js';
import { stageOf, type Work } from '../../threads/task.js';
import type { Call, Handlers } from '../call.js';

/** The share of a load's progress that finding and reading headers takes. */
const OPENING = 0.2;

async function load(call: Call, open: (work: Work) => Promise<VolumeSource>): Promise<LoadedVolume> {
  const source = await open(stageOf(call.work, 0, OPENING));
  const volume = await call.services.loader.load(source, stageOf(call.work, OPENING, 1));
  return { volume: call.keep(volume), params: volume.params };
}

export const loadingHandlers: Handlers<keyof typeof loadingMethods> = {
  scan: ({ path }, { services, work }) => services.catalog.scan(path, work),

  loadVolume: ({ path, seriesUid }, call) =>
    load(call, (work) => call.services.catalog.open(path, { seriesUid }, work)),

  loadDicomDirectory: ({ path, seriesUid }, call) =>
    load(call, (work) => call.services.catalog.open(path, { seriesUid, format: 'dicom' }, work)),

  loadRawFiles: (dataset, call) => load(call, () => call.services.catalog.openRaw(dataset)),
};
