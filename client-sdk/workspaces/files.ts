import { VoxcastError } from '../../shared/errors.js';
import type { WorkspaceInfo } from '../../shared/workspaces.js';
import type { CallOptions, Connection } from '../connection.js';
import { fetchPieces, joinPieces } from '../polygons/pieces.js';
import { transfer, uploadFiles } from '../transfer.js';
import { untilSteady } from './source.js';

/** Under which name `importWorkspace` saves. */
export interface ImportWorkspaceOptions extends CallOptions {
  /** By default, the name that it was exported with. */
  name?: string;
  /** Without it, a workspace of that name is left alone, and the call fails with `already-exists`. */
  overwrite?: boolean;
}

export function exportWorkspace(
  connection: Connection,
  name: string,
  options: CallOptions = {},
): Promise<Uint8Array<ArrayBuffer>> {
  const fetchAll = async ({ onProgress, signal }: CallOptions): Promise<Uint8Array<ArrayBuffer>> => {
    const { head, parts } = await connection.call('exportWorkspace', { name }, { signal });
    const [pieces, total] = [[head], parts.reduce((sum, { bytes }) => sum + bytes, 1)];
    let fetched = 0;
    for (const { id: part, bytes } of parts) {
      const report = (percent: number): void => onProgress?.(Math.floor((100 * fetched + percent * bytes) / total));
      const own = await fetchPieces(
        (piece) => connection.call('exportWorkspacePart', { name, part, piece }, { signal }),
        report,
      );
      if (own.reduce((sum, { length }) => sum + length, 0) !== bytes) {
        throw new VoxcastError('invalid-data', `The workspace ${JSON.stringify(name)} is damaged. Save it again.`);
      }
      pieces.push(...own);
      fetched += bytes;
    }
    return joinPieces(pieces);
  };
  return transfer(connection, options, (steady) => untilSteady(() => fetchAll(steady)));
}

export async function importWorkspace(
  connection: Connection,
  file: Blob | Uint8Array | string,
  { name, overwrite, onProgress, signal }: ImportWorkspaceOptions = {},
): Promise<WorkspaceInfo> {
  const from = (path: string, options: CallOptions): Promise<WorkspaceInfo> =>
    connection.call('importWorkspace', { path, name, overwrite }, options);
  if (typeof file === 'string') return from(file, { onProgress, signal });
  const upload = await uploadFiles(connection, [{ name: 'upload.voxcast', data: file }], { onProgress, signal });
  return from(`${upload.path}/upload.voxcast`, { signal }).finally(() => upload.releaseSessionResources());
}
