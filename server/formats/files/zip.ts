import { posix } from 'node:path';
import { VoxcastError } from '../../../shared/errors.js';
import type { Task } from '../../threads/task.js';
import { damaged, fileFault, unsupported } from '../faults.js';
import { checkLimit } from '../limits.js';
import { isLitter } from './listing.js';
import type { StoredFile } from './stored-file.js';

const STORED = 0;
const DEFLATED = 8;

export function isZip(head: Buffer): boolean {
  return ['PK\x03\x04', 'PK\x05\x06'].includes(head.toString('latin1', 0, 4));
}

/** Entries are read in place and never unpacked to disk, so their names are only labels and lead nowhere. */
async function entriesOf(archive: StoredFile, checkpoint: () => void): Promise<StoredFile[]> {
  const { default: yauzl } = await import('yauzl');
  const zip = await yauzl.openPromise(archive.path, { autoClose: false, decodeStrings: false });
  try {
    checkLimit(archive.name, zip.entryCount, 'files', 'files');
    const files: StoredFile[] = [];
    let unpackedBytes = 0;
    for await (const entry of zip.eachEntry()) {
      checkpoint();
      const { compressionMethod, compressedSize, uncompressedSize: size, crc32 } = entry;
      const label = yauzl.getFileNameLowLevel(entry.generalPurposeBitFlag, entry.fileNameRaw, entry.extraFields, false);
      if (size === 0 || label.split('/').some(isLitter)) continue;
      if (entry.isEncrypted()) throw unsupported(archive.name, 'it is encrypted. Unpack it with its password first');
      if (compressionMethod !== STORED && compressionMethod !== DEFLATED) {
        throw unsupported(archive.name, `it is packed by zip method ${compressionMethod}. Unpack it first`);
      }
      checkLimit(archive.name, (unpackedBytes += size), 'inflatedBytes', 'or more bytes unpacked');
      const { fileDataStart } = await zip.readLocalFileHeaderPromise(entry, { minimal: true });
      files.push({
        ...archive,
        name: archive.name + posix.join('/', label),
        size,
        entry: { start: fileDataStart, storedSize: compressedSize, deflated: compressionMethod === DEFLATED, crc32 },
      });
    }
    return files;
  } finally {
    zip.close();
  }
}

export const listZip: Task<StoredFile, StoredFile[]> = {
  name: 'list-zip',
  prepare: (archive, thread) => () =>
    entriesOf(archive, () => thread.checkpoint()).catch((error: Error) => {
      const fault = fileFault(archive.name, error);
      if (fault instanceof VoxcastError) throw fault;
      throw damaged(archive.name, `the zip archive is truncated or corrupt (${error.message})`);
    }),
};
