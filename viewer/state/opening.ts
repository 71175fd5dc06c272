import { batch, signal } from '@preact/signals';
import type {
  CallOptions,
  ConnectionStatus,
  SeriesInfo,
  ServerContext,
  UploadContext,
  VolumeDataContext,
} from '../../client-sdk/index.js';
import { readAddress, writeAddress } from '../address.js';
import { followStatus } from './connection.js';
import { makeRoomForViews, openPanelId } from './layout.js';
import { dismiss, hasCode, notices, notify, reportError } from './notices.js';
import { Study, type Origin } from './study.js';
import { runTask, task } from './task.js';

export const DEMO_PATH = 'demo:torso';

export const study = signal<Study | undefined>();
/** The series of a path that holds several, for the user to choose among. */
export const offer = signal<(Origin & { series: SeriesInfo[] }) | undefined>();
/** Kept so that its other series can be opened too. */
let lastUpload: UploadContext | undefined;

/** Shows another study, or none, and closes the one before. */
function show(next: Study | undefined): void {
  const previous = study.peek();
  study.value = next;
  document.title = next ? `${next.title} · Voxcast` : 'Voxcast';
  previous?.close().catch(reportError);
}

function connectionChanged(shown: Study, status: ConnectionStatus): void {
  followStatus(status);
  const lost = status.state === 'connected' ? status.lost : [];
  const ofVolume = lost.find(({ resource }) => resource === shown.volume);
  if (ofVolume) {
    notify({
      kind: 'warning',
      title: `Reconnected, but ${shown.origin.name} must be opened again`,
      details: [ofVolume.error.message],
    });
    show(undefined);
  } else if (lost[0]) {
    notify({ kind: 'warning', title: 'Reconnected, but not everything is back', details: [lost[0].error.message] });
  }
}

/** Where the daemon has no room for them all, the first is still of use. */
async function loadPhases(server: ServerContext, origin: Origin, options: CallOptions): Promise<VolumeDataContext[]> {
  const { path, seriesUid, suv } = origin;
  return server.loadVolume4D(path, { seriesUid, suv, ...options }).catch(async (error: unknown) => {
    if (!hasCode(error, 'limit-exceeded')) throw error;
    const first = await server.loadVolume(path, { seriesUid, suv, ...options });
    first.params.warnings.push(`Only the first phase is open. ${error.message}`);
    return [first];
  });
}

async function load(server: ServerContext, origin: Origin, options: Required<CallOptions>): Promise<void> {
  const { name, path, seriesUid, isUpload } = origin;
  const phases = await loadPhases(server, origin, options).catch((error: unknown) => {
    if (!hasCode(error, 'ambiguous-series')) throw error;
    offer.value = { ...origin, series: error.details!.series as SeriesInfo[] };
    openPanelId.value = 'series';
    notify({ kind: 'info', title: `There are several series in ${name}. Choose one.` });
  });
  if (!phases) return;
  const next = await Study.start(server, phases, origin);
  if (options.signal.aborted) return next.close();
  next.view('3d').queue.on('connection', (status) => connectionChanged(next, status));
  writeAddress(isUpload ? { open: undefined, series: undefined } : { open: path, series: seriesUid });
  batch(() => {
    notices.peek().forEach(dismiss);
    show(next);
    makeRoomForViews();
  });
  const warnings = [...new Set(phases.flatMap(({ params }) => params.warnings))];
  if (warnings.length > 0)
    notify({ kind: 'warning', title: 'Check this before you rely on the picture', details: warnings });
}

export function openSeries(origin: Origin): Promise<void> {
  return runTask(`Opening ${origin.name}`, `Could not open ${origin.name}`, (server, options) =>
    load(server, origin, options),
  );
}

export function openPath(path: string, seriesUid?: string): Promise<void> {
  const name = path === DEMO_PATH ? 'the demo' : (path.split('/').findLast(Boolean) ?? 'the data folder');
  return openSeries({ name, path, seriesUid });
}

export function uploadAndOpen(files: File[]): Promise<void> {
  const [top, ...otherTops] = new Set(files.map((file) => (file.webkitRelativePath || file.name).split('/')[0]!));
  const name = otherTops.length === 0 ? top! : `${files.length} files`;
  return runTask(`Uploading ${name}`, `Could not upload ${name}`, async (server, options) => {
    const upload = await server.uploadFiles(files, options);
    lastUpload?.releaseSessionResources().catch(reportError);
    lastUpload = upload;
    if (offer.peek()?.isUpload) offer.value = undefined;
    void openSeries({ name, path: upload.path, isUpload: true });
  });
}

/** Opens what the address names. With nothing named and nothing to choose from, that is the demo. */
export async function openAddress(server: ServerContext): Promise<void> {
  const { open, series } = readAddress();
  if (study.peek()?.server !== server) show(undefined);
  if (open !== undefined) return openPath(open, series);
  const entries = await server.browse().catch(() => undefined);
  if (entries?.length === 0 && !study.peek() && !task.peek()) await openPath(DEMO_PATH);
}
