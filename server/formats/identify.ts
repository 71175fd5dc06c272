import { posix } from 'node:path';
import { toErrorInfo, VoxcastError } from '../../shared/errors.js';
import type { Task } from '../threads/task.js';
import type { Image } from './dicom/image.js';
import { isDicom, isDicomdir, readDicomHeader, type Reject } from './dicom/read-header.js';
import { damaged, unsupported } from './faults.js';
import { openBytes, readUpTo, withBytes, type Bytes } from './files/bytes.js';
import { InflatedBytes, isGzip } from './files/inflated-bytes.js';
import type { StoredFile } from './files/stored-file.js';
import { isZip } from './files/zip.js';
import type { Grid } from './grid/grid.js';
import { isMetaImage, parseMetaImage } from './grid/metaimage.js';
import { isNifti, niftiHeadBytes, parseNifti } from './grid/nifti.js';
import { isNrrd, parseNrrd } from './grid/nrrd.js';
import { checkLimit, LIMITS } from './limits.js';

/** What a file turned out to be. A file of no known format, or without a picture, has none of the fields. */
export interface Identity {
  image?: Image;
  grid?: Grid;
  zip?: true;
  dicomdir?: true;
  reject?: Reject;
  /** The first bytes, where they were asked for. */
  head?: Uint8Array;
}

export interface Identifying {
  files: StoredFile[];
  showHeads: boolean;
  /** One cell, shared among the threads: a few small files could otherwise fill memory with frames. */
  frameCount: Int32Array;
}

/** Holds the whole header of most DICOM files. */
const HEAD_BYTES = 16 << 10;
/** What a custom loader is shown of a file. */
const SHOWN_BYTES = 1 << 10;

async function identifyContent(
  file: StoredFile,
  bytes: Bytes,
  head: Buffer,
  checkpoint: () => void,
): Promise<Identity> {
  const { name } = file;
  if (isDicom(head)) {
    if (isDicomdir(head)) return { dicomdir: true };
    const header = await readDicomHeader(file, bytes, head, checkpoint);
    return !header ? {} : 'frames' in header ? { image: header } : { reject: header };
  }
  if (isZip(head)) return file.entry ? {} : { zip: true };
  if (isNifti(name, head)) return { grid: parseNifti(name, await readUpTo(bytes, 0, niftiHeadBytes(head)), false) };
  if (isGzip(head)) {
    const inflate = (length: number): Promise<Buffer> =>
      withBytes(new InflatedBytes(openBytes(file, checkpoint), 0, 'gzip-or-zlib', checkpoint), (inner) =>
        readUpTo(inner, 0, length),
      );
    const inflated = await inflate(SHOWN_BYTES);
    if (isNifti(name, inflated)) return { grid: parseNifti(name, await inflate(niftiHeadBytes(inflated)), true) };
    if (isDicom(inflated) || isNrrd(inflated) || isMetaImage(inflated))
      throw unsupported(name, 'it is gzipped. Unpack it');
    return {};
  }
  const parse = isNrrd(head) ? parseNrrd : isMetaImage(head) ? parseMetaImage : undefined;
  if (!parse && /\.dcm$/i.test(name))
    throw damaged(name, file.size === 0 ? 'it is empty' : 'it does not start as DICOM does');
  return parse ? { grid: parse(name, await readUpTo(bytes, 0, Math.min(file.size, LIMITS.textHeaderBytes + 1))) } : {};
}

/** Tells the format of files by their content, and reads their headers. An item is one file. */
export const identifyFiles: Task<Identifying, Identity> = {
  name: 'identify-files',
  prepare:
    ({ files, showHeads, frameCount }, thread) =>
    async (item) => {
      const file = files[item]!;
      const checkpoint = (): void => thread.checkpoint();
      const identity = await withBytes(openBytes(file, checkpoint), async (bytes): Promise<Identity> => {
        const shown: Identity = {};
        let foreign = false;
        try {
          const head = await readUpTo(bytes, 0, HEAD_BYTES);
          foreign = !isDicom(head);
          if (showHeads && !file.entry) shown.head = new Uint8Array(head.subarray(0, SHOWN_BYTES));
          return { ...shown, ...(await identifyContent(file, bytes, head, checkpoint)) };
        } catch (error) {
          if (!(error instanceof VoxcastError) || error.code === 'cancelled') throw error;
          return { ...shown, reject: { name: file.name, fault: toErrorInfo(error), foreign } };
        }
      });
      const frames = identity.image?.frames.length ?? 0;
      checkLimit(posix.dirname(file.name), Atomics.add(frameCount, 0, frames) + frames, 'frames', 'or more frames');
      return identity;
    },
};
