import { posix } from 'node:path';
import type { Task } from '../../threads/task.js';
import { openBytes, withBytes } from '../files/bytes.js';
import { isLitter } from '../files/listing.js';
import { toPages, type Pages } from '../files/pages.js';
import type { StoredFile } from '../files/stored-file.js';
import { checkLimit } from '../limits.js';
import { zipEntries } from './zip.js';
import { tarEntries } from './tar.js';

export interface Archive {
  kind: 'zip' | 'tar';
  file: StoredFile;
}

/** Formats that are known by their first bytes, so that their refusal can say what they are. */
const UNREAD: [magic: string, kind: string][] = [
  ['7z\xbc\xaf\x27\x1c', 'a 7z archive'],
  ['Rar!\x1a\x07', 'a RAR archive'],
  ['\xfd7zXZ\0', 'packed with xz'],
  ['\x28\xb5\x2f\xfd', 'packed with Zstandard'],
  ['PK\x07\x08', 'a part of a split zip archive'],
];

export function unreadArchiveKind(head: Buffer): string | undefined {
  const start = head.toString('latin1', 0, 10);
  return /^BZh\d1AY&SY/.test(start) ? 'packed with bzip2' : UNREAD.find(([magic]) => start.startsWith(magic))?.[1];
}

/** The archive must not be compressed itself. The names of its entries are only labels, and never become paths on disk. */
export const listArchive: Task<Archive, Pages<StoredFile>> = {
  name: 'list-archive',
  prepare:
    ({ kind, file }, thread) =>
    () =>
      withBytes(
        openBytes(file, () => thread.checkpoint()),
        async (bytes) => {
          const files: StoredFile[] = [];
          let unpackedBytes = 0;
          for await (const [path, entry] of (kind === 'zip' ? zipEntries : tarEntries)(bytes, file.size)) {
            thread.checkpoint();
            const { size, start } = entry;
            if (size === 0 || path.split('/').some(isLitter)) continue;
            checkLimit(file.name, (unpackedBytes += size), 'inflatedBytes', 'or more bytes unpacked');
            const name = file.name + posix.join('/', path);
            files.push({ ...file, name, size, entry: { ...entry, start: (file.entry?.start ?? 0) + start } });
          }
          return toPages(files);
        },
      ),
};
