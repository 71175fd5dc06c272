import { VoxcastError } from '../../../shared/errors.js';
import type { Manifest, VolumeSource } from '../../../shared/workspaces.js';
import { notGranted, readOnly } from '../../formats/data-folder.js';
import { TORSO_PATH } from '../../formats/demo/torso.js';
import { isPacsPath } from '../../formats/dicomweb/pacs.js';
import { WorkspaceStore } from '../../state/workspaces/store.js';
import type { Services } from '../calls/call.js';

type Sourced = { source?: VolumeSource };

function pathsOf({ source }: Sourced): string[] {
  if (!source) return [];
  return 'raw' in source ? source.raw.files.map(({ fileName }) => fileName) : [source.path];
}

/** The path need not exist. */
async function reaches({ user, pacs, catalog }: Services, path: string): Promise<boolean> {
  if (!user.paths || path === TORSO_PATH) return true;
  if (isPacsPath(path)) return pacs.reaches(path);
  if (!catalog.folder) return false;
  return catalog.folder.locate(path).then(
    () => true,
    (error: VoxcastError) => error.code === 'not-found',
  );
}

async function firstBeyond(services: Services, paths: string[]): Promise<string | undefined> {
  for (const path of new Set(paths)) if (!(await reaches(services, path))) return path;
  return undefined;
}

/** Labels and meshes show their scan, and a copy may come from any path that its saver could open. */
async function isWithinReach(services: Services, { volumes, grantedPaths }: Manifest): Promise<boolean> {
  if (!services.user.paths) return true;
  if (!grantedPaths && volumes.some(({ part }) => part)) return false;
  return (await firstBeyond(services, [...volumes.flatMap(pathsOf), ...(grantedPaths ?? [])])) === undefined;
}

/** For volumes that are about to be saved: refuses paths beyond the token, and gives the manifest's `grantedPaths`. */
export async function grantFor(services: Services, volumes: Sourced[]): Promise<string[] | undefined> {
  const beyond = await firstBeyond(services, volumes.flatMap(pathsOf));
  if (beyond !== undefined) throw notGranted(beyond);
  return volumes.some(({ source }) => !source) ? services.user.paths : undefined;
}

/** The workspaces of a client. */
export function workspacesOf(services: Services, use: 'read' | 'write'): WorkspaceStore {
  const { state, user } = services;
  if (!state) {
    throw new VoxcastError(
      'invalid-state',
      'The daemon has no state folder to keep work in. Start it with --state DIR.',
    );
  }
  if (user.isSigned && user.subject === undefined) {
    throw new VoxcastError('forbidden', 'The token names no subject that work could belong to. Issue it with "sub".');
  }
  if (use === 'write' && user.readOnly) throw readOnly();
  return new WorkspaceStore(state, user.subject, (manifest) => isWithinReach(services, manifest));
}
