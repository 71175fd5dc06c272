import type { CallOptions, Workspace, WorkspaceInfo } from '../../client-sdk/index.js';
import { openPanelId } from '../state/layout.js';
import { hasCode, messageOf, type Notice } from '../state/notices.js';
import type { Study } from '../state/study.js';
import { describeState, hasWork, keyedPhases, pageParts, restoreContent } from './content.js';
import type { SavedState } from './format.js';
import { followLink } from './link.js';
import { savingOf } from './saving.js';
import { byLatestWork, forgetOldViews, formatTime, isOfEarlierScan, scanOf } from './versions.js';

/** What to show of a scan. By default it is the latest work on it. */
export interface Wish {
  /** The name of a version. */
  workspace?: string;
  /** That version, where it had to be opened to get at the scan. */
  opened?: Workspace;
  isAfresh?: boolean;
  /** What a link holds. */
  view?: string;
}

/** What the page had of a study that the daemon lost before it was saved. */
let rescued: { identity: string; state: SavedState } | undefined;

const action = { title: 'Show saved work', run: (): void => void (openPanelId.value = 'work') };
const warning = (title: string, ...details: string[]): Notice => ({ kind: 'warning', title, details });

/** Keeps a study's unsaved measurements, trace and key frames until its scan is open again. */
export function rescue(study: Study): void {
  const { hasUnsavedWork, identity } = savingOf(study);
  if (hasUnsavedWork) rescued = { identity, state: describeState(study) };
}

export const hasRescuedWork = (): boolean => rescued !== undefined;

/** The version to bring back, and what the user should know about the others. */
function choose(
  study: Study,
  identity: string,
  all: WorkspaceInfo[],
  wish: Wish,
): [WorkspaceInfo | undefined, Notice[]] {
  const versions = all.filter((info) => scanOf(info)!.identity === identity);
  const chosen = versions.find(({ name }) => name === wish.workspace) ?? versions[0];
  if (!chosen && all.some((info) => isOfEarlierScan(info, study))) {
    const details = 'That work is kept, but is not laid over this scan. It comes back if the files are put back.';
    return [undefined, [{ ...warning('The scan has changed since your work on it was saved', details), action }]];
  }
  const details = 'It was deleted, has expired, is damaged, or belongs to another token.';
  const isGone = wish.workspace !== undefined && all.every(({ name }) => name !== wish.workspace);
  return [chosen, isGone ? [warning(`The saved work "${wish.workspace}" is not there`, details)] : []];
}

async function restoreSaved(study: Study, identity: string, wish: Wish, options: CallOptions): Promise<Notice[]> {
  const [saving, { server, phases }] = [savingOf(study), study];
  let faults: string[];
  try {
    const all = byLatestWork(await server.listWorkspaces());
    forgetOldViews(server, all, identity);
    const [chosen, told] = wish.isAfresh ? [undefined, []] : choose(study, identity, all, wish);
    if (!chosen) {
      saving.begin({ identity });
      return told;
    }
    const workspace =
      wish.opened ??
      (await server.openWorkspace(chosen.name, { ...options, volumes: keyedPhases(phases), partial: true }));
    faults = await restoreContent(study, workspace);
    if (faults.length === 0) {
      saving.begin({ identity, restored: workspace.info });
      const others = all.filter((info) => info !== chosen && scanOf(info)!.identity === identity);
      const details = [
        formatTime(workspace.info.revisedAt),
        ...(others[0] ? ['This scan has other versions too.'] : []),
      ];
      return hasWork(study) ? [{ kind: 'info', title: 'Your work is back', details, action }, ...told] : told;
    }
  } catch (error) {
    if (hasCode(error, 'invalid-state', 'forbidden')) {
      saving.begin({ identity, refusal: error.message });
      return [];
    }
    faults = [messageOf(error)];
  }
  saving.begin({ identity, isApart: true });
  const comfort = 'It stays as it was saved. What you do now is saved as another version.';
  return [{ ...warning('Not all of your saved work is back', ...faults, comfort), action }];
}

/** Brings back the work on a study that has just started, and has it saved from then on. Gives what the user should be told. */
export async function restore(study: Study, identity: string, wish: Wish, options: CallOptions): Promise<Notice[]> {
  const told = await restoreSaved(study, identity, wish, options);
  if (wish.isAfresh) savingOf(study).revise();
  if (rescued?.identity === identity) {
    for (const restorePart of Object.values(pageParts(study, rescued.state))) restorePart();
    rescued = undefined;
    const details = 'Measurements, the trace and key frames are kept. Check your last changes to labels and surfaces.';
    told.push(warning('The connection was lost before all was saved', details));
  }
  if (wish.view) {
    await followLink(study, wish.view, options).catch((error: unknown) =>
      told.push(warning('The link could not be followed in full', messageOf(error))),
    );
  }
  return told;
}
