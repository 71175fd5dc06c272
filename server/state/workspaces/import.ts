// An exported workspace is its head, followed by its parts in the order of the manifest.
import { createReadStream } from 'node:fs';
import { cancellation, VoxcastError } from '../../../shared/errors.js';
import { fileFault, quote } from '../../formats/faults.js';
import type { StoredFile } from '../../formats/files/stored-file.js';
import type { Work } from '../../threads/task.js';
import { decodeHead, type Head } from './head.js';
import type { AddPart, Draft } from './store.js';

const READ_BYTES = 1 << 20;

function unreadable({ name }: StoredFile): VoxcastError {
  const message = `${quote(name)} is not an exported workspace, or is damaged or incomplete. Export it again.`;
  return new VoxcastError('invalid-data', message);
}

async function* bytesOf(file: StoredFile, start: number, length: number, work: Work): AsyncGenerator<Uint8Array> {
  if (length === 0) return;
  try {
    for await (const piece of createReadStream(file.path, {
      start,
      end: start + length - 1,
      highWaterMark: READ_BYTES,
    })) {
      if (work.signal?.aborted) throw cancellation();
      work.report?.((start += (piece as Buffer).length) / file.size);
      yield piece as Buffer;
    }
  } catch (error) {
    throw error instanceof VoxcastError ? error : fileFault(file.name, error);
  }
}

export function readExportedHead(file: StoredFile, work: Work): Promise<Head> {
  return decodeHead(bytesOf(file, 0, file.size, { ...work, report: undefined })).catch((error: unknown) => {
    throw error instanceof VoxcastError && error.code === 'invalid-data' ? unreadable(file) : error;
  });
}

/** Copies the parts, each checked against its hash. What they mean is checked when they are opened. */
export async function importParts(
  file: StoredFile,
  { manifest, data }: Head,
  addPart: AddPart,
  work: Work,
): Promise<Draft> {
  const { volumes, segmentations, lists, views, parts } = manifest;
  const ids = new Map<string | undefined, string>();
  let start = parts.reduce((rest, { bytes }) => rest - bytes, file.size);
  if (start <= 0) throw unreadable(file);
  for (const part of parts) {
    const copy = await addPart(part, () => bytesOf(file, start, part.bytes, work));
    if (copy.sha256 !== part.sha256) throw unreadable(file);
    ids.set(part.id, copy.id);
    start += part.bytes;
  }
  const renamed = <Entry extends { part?: string }>(entry: Entry): Entry => ({ ...entry, part: ids.get(entry.part) });
  return {
    volumes: volumes.map(renamed),
    segmentations: segmentations.map(renamed),
    lists: lists.map(renamed),
    views,
    data,
  };
}
