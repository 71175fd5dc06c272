import type { ServerContext, WorkspaceInfo, WorkspaceVolume } from '../../client-sdk/index.js';
import type { Study } from '../state/study.js';
import { SCAN } from './content.js';

/** The revision of a scan that has only been looked at. Any page may replace it. */
export const NO_WORK = 'no work';

const MOST_WITHOUT_WORK = 100;

export function newRevision(): string {
  return crypto.getRandomValues(new BigUint64Array(1))[0]!.toString(36);
}

/** Text that can begin the name of a workspace. */
export function shortened(text: string): string {
  return [...text.replace(/\p{C}/gu, ' ')].slice(0, 54).join('').trim();
}

/** All pages come to the same names for a scan, counted from 1, and so meet each other's saves. */
export function versionName({ title }: Study, identity: string, version: number): string {
  return `${shortened(title)} ${identity.slice(0, 8)}${version > 1 ? ` (${version})` : ''}`.trim();
}

/** Nothing for the workspace of another program. */
export function scanOf({ volumes }: WorkspaceInfo): WorkspaceVolume | undefined {
  return volumes.find(({ key }) => key === SCAN);
}

/** The viewer's workspaces, those with the latest work first. */
export function byLatestWork(all: WorkspaceInfo[]): WorkspaceInfo[] {
  const timeOf = ({ revision, revisedAt }: WorkspaceInfo): number => (revision === NO_WORK ? 0 : Date.parse(revisedAt));
  return all.filter(scanOf).sort((a, b) => timeOf(b) - timeOf(a));
}

/** Whether it is work on what was once in the place of this scan, with other values or another geometry. */
export function isOfEarlierScan(info: WorkspaceInfo, { origin, volume }: Study): boolean {
  const { source, seriesUid, units } = scanOf(info)!;
  const isAtPath = source && 'path' in source && source.path === origin.path && source.seriesUid === origin.seriesUid;
  const isInPlace = isAtPath || (seriesUid !== undefined && seriesUid === volume.params.seriesUid);
  return isInPlace && units === volume.params.units && info.revision !== NO_WORK;
}

/** Scans that were only looked at would otherwise pile up. `all` has those last saved first. */
export function forgetOldViews(server: ServerContext, all: WorkspaceInfo[], openIdentity: string): void {
  const others = all.filter((info) => info.revision === NO_WORK && scanOf(info)!.identity !== openIdentity);
  for (const { name } of others.slice(MOST_WITHOUT_WORK)) {
    server.deleteWorkspace(name, { revision: NO_WORK }).catch(() => undefined);
  }
}

export function formatTime(iso: string): string {
  return new Date(iso).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
}
