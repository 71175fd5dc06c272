import type { Catalog } from '../formats/catalog.js';
import { isPacsPath } from '../formats/dicomweb/pacs.js';
import { Upload } from '../formats/files/upload.js';
import type { Call } from './call.js';

const UPLOAD_PATH = /^(upload:(\d+))(?:\/|$)/;

export const uploadPath = (handle: number): string => `upload:${handle}`;

export const isInDataFolder = (path: string): boolean => !UPLOAD_PATH.test(path) && !isPacsPath(path);

/** Where a client's path leads: into the data folder, or into one of its own uploads, which `prefix` then names. */
export async function resolvePath(
  call: Call,
  path: string,
): Promise<{ catalog: Catalog; within: string; prefix: string }> {
  const [start, prefix, handle] = UPLOAD_PATH.exec(path) ?? [];
  if (!start) return { catalog: call.services.catalog, within: path, prefix: '' };
  const catalog = await call.handles.get(Number(handle), Upload).open();
  return { catalog, within: path.slice(start.length), prefix: `${prefix}/` };
}
