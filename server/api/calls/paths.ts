import { VoxcastError } from '../../../shared/errors.js';
import type { Catalog } from '../../formats/catalog.js';
import type { DataFolder } from '../../formats/data-folder.js';
import { isPacsPath } from '../../formats/dicomweb/pacs.js';
import { quote } from '../../formats/faults.js';
import { Upload } from '../../formats/files/upload.js';
import type { Call } from './call.js';

const UPLOAD_PATH = /^(upload:(\d+)-\w+)(?:\/|$)/;

export const uploadPath = (handle: number, { mark }: Upload): string => `upload:${handle}-${mark}`;

export const isInDataFolder = (path: string): boolean => !UPLOAD_PATH.test(path) && !isPacsPath(path);

/** The folder to write a client's path in. */
export function writableFolder({ services }: Call, path: string): DataFolder {
  if (isInDataFolder(path)) return services.catalog.folderFor(path);
  throw new VoxcastError('invalid-argument', `${quote(path)} cannot be written. Give a path in the data folder.`);
}

/** Where a client's path leads: into the data folder, or into one of its own uploads, which `prefix` then names. */
export async function resolvePath(
  call: Call,
  path: string,
): Promise<{ catalog: Catalog; within: string; prefix: string }> {
  const [start, prefix, handle] = UPLOAD_PATH.exec(path) ?? [];
  if (!start) return { catalog: call.services.catalog, within: path, prefix: '' };
  const upload = call.handles.get(Number(handle), Upload);
  if (prefix !== uploadPath(Number(handle), upload)) {
    throw new VoxcastError('not-found', `${prefix} was made on another connection. Upload the files again.`);
  }
  return { catalog: await upload.open(), within: path.slice(start.length), prefix: `${prefix}/` };
}
