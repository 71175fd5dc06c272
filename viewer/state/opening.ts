import { batch, signal } from '@preact/signals';
import type {
  CallOptions,
  ConnectionStatus,
  SeriesInfo,
  ServerContext,
  VolumeDataContext,
} from '../../client-sdk/index.js';
import { addressOf, readAddress, writeAddress } from '../address.js';
import { phasesIn, releaseAll, resourcesOf, SCAN } from '../workspace/content.js';
import { followLink } from '../workspace/link.js';
import { rescue, restore, type Wish } from '../workspace/restoring.js';
import { savingOf } from '../workspace/saving.js';
import { scanOf } from '../workspace/versions.js';
import { makeRoomForViews, openPanelId } from './layout.js';
import { dismiss, hasCode, notices, notify, reportError } from './notices.js';
import { ask } from './question.js';
import { Study, type Origin } from './study.js';
import { runTask, task } from './task.js';

export const DEMO_PATH = 'demo:torso';

export const study = signal<Study | undefined>();
/** The series of a path that holds several, for the user to choose among. */
export const offer = signal<(Origin & { series: SeriesInfo[] }) | undefined>();
let lastOpening: AbortController | undefined;

type Options = Required<CallOptions>;

/** Closes the study that is shown, but for volumes that the next one takes over. */
async function closeStudy(kept?: VolumeDataContext[]): Promise<void> {
  const previous = study.peek();
  study.value = undefined;
  document.title = 'Voxcast';
  await previous?.close(kept).catch(reportError);
}

/** Writes the address of what is shown. */
function updateAddress(shown: Study): void {
  writeAddress({ ...addressOf(shown.origin), workspace: savingOf(shown).name.peek(), view: undefined });
}

function connectionChanged(shown: Study, status: ConnectionStatus): void {
  const lost = status.state === 'connected' ? status.lost : [];
  const [workspace, parts] = [savingOf(shown).name.peek(), [...shown.phases, ...resourcesOf(shown)]];
  const ofVolume = lost.find(({ resource }) => resource === shown.volume);
  const damaged = lost.filter(({ resource }) => parts.includes(resource));
  const canRestore = workspace !== undefined && damaged.some(({ error }) => !error.details?.editsLost);
  if (canRestore || ofVolume) {
    rescue(shown);
    void closeStudy();
  }
  if (canRestore) {
    void (shown.origin.isUpload ? openSaved(workspace) : openSeries(shown.origin, { workspace }));
  } else if (ofVolume) {
    const title = `Reconnected, but ${shown.origin.name} must be opened again`;
    notify({ kind: 'warning', title, details: [ofVolume.error.message] });
  } else if (lost[0]) {
    // The saved labels may be later than those that came back.
    if (damaged[0]) savingOf(shown).setApart();
    notify({ kind: 'warning', title: 'Reconnected, but not everything is back', details: [lost[0].error.message] });
  }
}

/** Saves the open study, and asks if that fails. */
async function mayLeave(): Promise<boolean> {
  const shown = study.peek();
  if (!shown) return true;
  const saving = savingOf(shown);
  await saving.flush();
  if (!saving.hasUnsavedWork) return true;
  const status = saving.status.peek();
  const text = `Your latest work on ${shown.title} is not saved. ${status.state === 'failed' ? status.reason : ''}`;
  if (await ask({ title: 'Discard your work?', text, yes: 'Discard' })) return true;
  updateAddress(shown);
  return false;
}

/** Shows volumes in place of the open study, with the work on them. It takes them over, unless it gives `false`. */
async function present(
  server: ServerContext,
  phases: VolumeDataContext[],
  origin: Origin,
  wish: Wish,
  options: Options,
): Promise<boolean> {
  const [identity, next] = await Promise.all([phases[0]!.getIdentity(), Study.start(server, phases, origin)]);
  if (options.signal.aborted || !(await mayLeave())) {
    await next.close(phases);
    return false;
  }
  // First, since the daemon may not have room for the labels of both.
  await closeStudy(phases);
  notices.peek().forEach(dismiss);
  next.view('3d').queue.on('connection', (status) => connectionChanged(next, status));
  const told = await restore(next, identity, wish, options);
  if (next.signal.aborted) return true;
  updateAddress(next);
  document.title = `${next.title} · Voxcast`;
  batch(() => {
    study.value = next;
    makeRoomForViews();
  });
  const details = [...new Set(phases.flatMap(({ params }) => params.warnings))];
  if (details.length > 0) notify({ kind: 'warning', title: 'Check this before you rely on the picture', details });
  told.forEach(notify);
  return true;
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

/** Whether these are the unchanged files of a study. A series has many names: its folder, its file, or a folder above. */
async function isShownIn(shown: Study, phases: VolumeDataContext[], origin: Origin): Promise<boolean> {
  const [first] = phases as [VolumeDataContext];
  const [a, b] = [origin, shown.origin].map(({ path, seriesUid = path }) => `${seriesUid}/`) as [string, string];
  const { seriesUid } = first.params;
  const isSameSeries = seriesUid ? seriesUid === shown.volume.params.seriesUid : a.startsWith(b) || b.startsWith(a);
  if (!isSameSeries || !origin.isUpload !== !shown.origin.isUpload || phases.length > shown.phases.length) return false;
  return (await first.getIdentity()) === savingOf(shown).identity;
}

async function load(server: ServerContext, origin: Origin, wish: Wish, options: Options): Promise<void> {
  const phases = await loadPhases(server, origin, options).catch((error: unknown) => {
    if (!hasCode(error, 'ambiguous-series')) throw error;
    offer.value = { ...origin, series: error.details!.series as SeriesInfo[] };
    openPanelId.value = 'series';
    notify({ kind: 'info', title: `There are several series in ${origin.name}. Choose one.` });
  });
  if (!phases) return;
  let isTaken = false;
  try {
    const shown = study.peek();
    const isSameWork = shown && [undefined, savingOf(shown).name.peek()].includes(wish.workspace);
    if (!isSameWork || !(await isShownIn(shown, phases, origin))) {
      isTaken = await present(server, phases, origin, wish, options);
    } else {
      updateAddress(shown);
      makeRoomForViews();
      if (wish.view) await followLink(shown, wish.view, options);
    }
  } finally {
    if (!isTaken) await Promise.all(phases.map((phase) => phase.releaseSessionResources()));
  }
}

/** It cancels the opening before it. */
function opening(name: string, work: (server: ServerContext, options: Options) => Promise<unknown>): Promise<void> {
  lastOpening?.abort();
  lastOpening = new AbortController();
  return runTask(`Opening ${name}`, `Could not open ${name}`, work, lastOpening.signal);
}

/** The series that is open stays as it is. */
export function openSeries(origin: Origin, wish: Wish = {}): Promise<void> {
  const shown = study.peek();
  const isOpen =
    shown &&
    (origin.seriesUid ? origin.seriesUid === shown.volume.params.seriesUid : origin.path === shown.origin.path);
  const suv = origin.suv ?? (isOpen ? shown.origin.suv : undefined);
  return opening(origin.name, (server, options) => load(server, { ...origin, suv }, wish, options));
}

function nameOf(path: string): string {
  return path === DEMO_PATH ? 'the demo' : (path.split('/').findLast(Boolean) ?? 'the data folder');
}

export function openPath(path: string, seriesUid?: string): Promise<void> {
  return openSeries({ name: nameOf(path), path, seriesUid });
}

/** Shows the open scan with other work, or with none. */
export function reopen({ phases, origin }: Study, wish: Wish): Promise<void> {
  return opening(origin.name, (server, options) => present(server, phases, origin, wish, options));
}

/** Opens saved work by its name, on the scan that it names or on its copy of an upload. */
export function openSaved(workspace: string): Promise<void> {
  return opening(workspace, async (server, options) => {
    const info = (await server.listWorkspaces()).find(({ name }) => name === workspace);
    const [scan, shown] = [info && scanOf(info), study.peek()];
    if (!scan)
      throw new Error(info ? 'It was not saved by the viewer.' : 'There is no such saved work for this token.');
    if (shown && scan.identity === savingOf(shown).identity) {
      return present(server, shown.phases, shown.origin, { workspace }, options);
    }
    if (scan.source && 'path' in scan.source) {
      const { path, seriesUid, suv } = scan.source;
      return load(server, { name: nameOf(path), path, seriesUid, suv }, { workspace }, options).catch(
        (error: unknown) => {
          if (!hasCode(error, 'not-found')) throw error;
          throw new Error(
            `${error.message} Open or drop the scan wherever it is now, and the work comes back with it.`,
          );
        },
      );
    }
    const opened = await server.openWorkspace(workspace, { ...options, partial: true });
    let isTaken = false;
    try {
      if (!opened.volumes[SCAN]) throw opened.missing[0]!.error;
      const origin = { name: scan.description || workspace.replace(/ \S+( \(\d+\))?$/, ''), path: '', isUpload: true };
      isTaken = await present(server, phasesIn(opened), origin, { workspace, opened }, options);
    } finally {
      if (!isTaken) await releaseAll(opened);
    }
  });
}

/** Opens what the address names. With nothing named and nothing to choose from, that is the demo. */
export async function openAddress(server: ServerContext): Promise<void> {
  const [{ open, series, suv, workspace, view }, shown] = [readAddress(), study.peek()];
  if (shown && shown.server !== server) {
    rescue(shown);
    void closeStudy();
  }
  if (open !== undefined) {
    return openSeries({ name: nameOf(open), path: open, seriesUid: series, suv: suv === '1' }, { workspace, view });
  }
  if (workspace !== undefined) return openSaved(workspace);
  const entries = await server.browse().catch(() => undefined);
  if (entries?.length === 0 && !study.peek() && !task.peek()) await openPath(DEMO_PATH);
}
