import { isUtf8 } from 'node:buffer';
import type { Entry } from 'yauzl';
import { VoxcastError } from '../../../shared/errors.js';
import { damaged, unsupported } from '../faults.js';
import type { Bytes } from '../files/bytes.js';
import type { ArchiveEntry } from '../files/stored-file.js';
import { checkLimit } from '../limits.js';

const METHODS = new Map<number, ArchiveEntry['method']>([
  [0, 'stored'],
  [8, 'deflate'],
  [9, 'deflate64'],
]);
const UTF8_FLAG = 1 << 11;

export function isZip(head: Buffer): boolean {
  return ['PK\x03\x04', 'PK\x05\x06'].includes(head.toString('latin1', 0, 4));
}

/** macOS and others write UTF-8 without saying so. Names in a code page are hardly ever valid UTF-8. */
const flagsOf = ({ generalPurposeBitFlag, fileNameRaw }: Entry): number =>
  generalPurposeBitFlag | (isUtf8(fileNameRaw) ? UTF8_FLAG : 0);

export async function* zipEntries(bytes: Bytes, zipSize: number): AsyncGenerator<[path: string, entry: ArchiveEntry]> {
  const { name } = bytes;
  const { default: yauzl } = await import('yauzl');
  class Reader extends yauzl.RandomAccessReader {
    override read(
      into: Buffer,
      at: number,
      length: number,
      position: number,
      done: (error: Error | null) => void,
    ): void {
      bytes
        .fill(into.subarray(at, at + length), position)
        .then((count) => done(count < length ? new Error('it ends early') : null))
        .catch(done);
    }
  }
  try {
    const options = { autoClose: false, decodeStrings: false };
    const zip = await yauzl.fromRandomAccessReaderPromise(new Reader(), zipSize, options);
    checkLimit(name, zip.entryCount, 'files', 'files');
    for await (const entry of zip.eachEntry()) {
      const { compressionMethod, compressedSize: storedSize, uncompressedSize: size, crc32 } = entry;
      if (size === 0) continue;
      if (entry.isEncrypted()) throw unsupported(name, 'it is encrypted. Unpack it with its password first');
      const method = METHODS.get(compressionMethod);
      if (!method) throw unsupported(name, `it is packed by zip method ${compressionMethod}. Unpack it first`);
      const { fileDataStart: start } = await zip.readLocalFileHeaderPromise(entry, { minimal: true });
      const path = yauzl.getFileNameLowLevel(flagsOf(entry), entry.fileNameRaw, entry.extraFields, false);
      yield [path, { start, storedSize, method, size, crc32 }];
    }
  } catch (error) {
    if (error instanceof VoxcastError) throw error;
    throw damaged(name, `the zip archive is truncated or corrupt (${(error as Error).message})`);
  }
}
