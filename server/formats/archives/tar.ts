import { Header, type HeaderData } from 'tar/header';
import { Pax } from 'tar/pax';
import { damaged, quote, truncated, unsupported } from '../faults.js';
import { readUpTo, type Bytes } from '../files/bytes.js';
import type { ArchiveEntry } from '../files/stored-file.js';
import { checkLimit } from '../limits.js';

const BLOCK_BYTES = 512;
const MAGIC_AT = 257;

function headerIn(block: Buffer, extended?: HeaderData): Header | undefined {
  try {
    const header = new Header(block, 0, extended);
    return header.cksumValid ? header : undefined;
  } catch {
    return undefined;
  }
}

/** The oldest kind has no magic, and counts where its name agrees. */
export function isTar(name: string, head: Buffer): boolean {
  const isMarked = head.toString('latin1', MAGIC_AT, MAGIC_AT + 5) === 'ustar';
  return isMarked || (/\.(tar|tar\.gz|tgz)$/i.test(name) && headerIn(head) !== undefined);
}

/** The regular files, and the hard links to them. Of a name that was added twice, the later content counts. */
export async function* tarEntries(bytes: Bytes, tarSize: number): AsyncGenerator<[path: string, entry: ArchiveEntry]> {
  const { name } = bytes;
  const entries = new Map<string, ArchiveEntry>();
  let extended: HeaderData | undefined;
  for (let position = 0, count = 1; ; count++) {
    const block = await readUpTo(bytes, position, BLOCK_BYTES);
    if (block.length < BLOCK_BYTES) throw truncated(name, 'the tar archive ends early');
    if (block.every((byte) => byte === 0)) break;
    const header = headerIn(block, extended);
    if (!header) throw damaged(name, 'a header of the tar archive does not match its checksum');
    checkLimit(name, Math.ceil(count / 3), 'files', 'or more files');
    const { type, path = '', size = 0, linkpath = '' } = header;
    const start = position + BLOCK_BYTES;
    if (start + size > tarSize) throw truncated(name, `the tar archive ends inside ${quote(path)}`);
    position = start + Math.ceil(size / BLOCK_BYTES) * BLOCK_BYTES;
    if (type === 'ExtendedHeader' || type === 'NextFileHasLongPath' || type === 'NextFileHasLongLinkpath') {
      checkLimit(name, size, 'textHeaderBytes', 'bytes of header');
      const text = (await readUpTo(bytes, start, size)).toString();
      if (type === 'ExtendedHeader' && text.includes(' GNU.sparse.')) throw sparse(name);
      const key = type === 'NextFileHasLongPath' ? 'path' : 'linkpath';
      extended = type === 'ExtendedHeader' ? Pax.parse(text, extended) : { ...extended, [key]: text.split('\0')[0] };
      continue;
    }
    if (type === 'SparseFile') throw sparse(name);
    const linked = type === 'Link' && entries.get(extended?.linkpath ?? linkpath);
    // The library puts a header's own prefix before an extended path too.
    const fullPath = extended?.path ?? path;
    if (linked) entries.set(fullPath, linked);
    else if (type.endsWith('File')) entries.set(fullPath, { start, storedSize: size, method: 'stored', size });
    extended = undefined;
  }
  yield* entries;
}

const sparse = (name: string): Error => unsupported(name, 'it holds a sparse file. Unpack it first');
