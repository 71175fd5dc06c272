import { createHash, type Hash } from 'node:crypto';
import { open, type FileHandle } from 'node:fs/promises';
import { join } from 'node:path';
import { VoxcastError } from '../../../shared/errors.js';
import type { Work } from '../../threads/task.js';
import type { DataFolder } from '../data-folder.js';
import { fileFault } from '../faults.js';
import { checkLimit } from '../limits.js';
import { digest } from '../series.js';
import type { PacsHttp, Reply } from './http.js';
import { boundaryOf, partsOf } from './multipart.js';

const DICOM_PARTS = 'multipart/related; type="application/dicom"';
const PARTIAL_CONTENT = 206;

/** The files as they are stored; from a PACS that will not have that, uncompressed. */
async function request(http: PacsHttp, resource: string, signal?: AbortSignal): Promise<Reply> {
  try {
    return await http.get(resource, `${DICOM_PARTS}; transfer-syntax=*`, signal);
  } catch (error) {
    if (!(error instanceof VoxcastError) || ![400, 406].includes(error.details?.status as number)) throw error;
    return http.get(resource, DICOM_PARTS, signal);
  }
}

export interface Retrieval {
  /** How the client knows the series. */
  name: string;
  resource: string;
  /** As the PACS counts them, for progress. */
  instanceCount?: number;
  into: DataFolder;
}

/** WADO-RS: streams a series into a folder, a file for each instance, and gives a digest of their content. */
export async function retrieveSeries(http: PacsHttp, retrieval: Retrieval, work: Work): Promise<string> {
  const { name, resource, instanceCount = 0, into } = retrieval;
  const { status, contentType, body } = await request(http, resource, work.signal);
  const boundary = boundaryOf(contentType);
  if (!boundary || status === PARTIAL_CONTENT) {
    // Beginning to read and stopping is what closes the connection.
    for await (const chunk of body) if (chunk) break;
    throw http.unavailable(boundary ? 'sends only part of the series' : 'does not answer with DICOM files');
  }
  const hashes: Hash[] = [];
  let current: { part: number; file: FileHandle } | undefined;
  let size = 0;
  try {
    for await (const { part, piece } of partsOf(name, body, boundary)) {
      checkLimit(name, (size += piece.length), 'receivedBytes', 'or more bytes');
      if (part !== current?.part) {
        await current?.file.close();
        checkLimit(name, hashes.push(createHash('sha256')), 'files', 'or more instances');
        current = { part, file: await open(join(into.root, `instance ${part + 1}`), 'wx') };
        work.report?.(part / Math.max(instanceCount, part + 1));
      }
      hashes.at(-1)!.update(piece);
      await current.file.appendFile(piece);
    }
  } catch (error) {
    throw fileFault(name, error);
  } finally {
    await current?.file.close();
  }
  return digest(hashes.map((hash) => hash.digest('base64')).sort());
}
