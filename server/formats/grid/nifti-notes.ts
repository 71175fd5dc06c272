import type { Notes } from './grid.js';
import { EXTENDER_BYTES, VERSIONS, type NiftiFields } from './nifti-layout.js';

/** An extension starts with its size and its code, and its size is a multiple of 16. */
const PREFIX_BYTES = 8;
const SIZE_UNIT = 16;
const COMMENT_CODE = 6;

/** One extension, a comment with a `key:=value` line for each note. It is empty if there are none. */
export function notesExtension(notes: Notes): Buffer {
  if (notes.length === 0) return Buffer.alloc(0);
  const text = Buffer.from(notes.map((note) => `${note.join(':=')}\n`).join(''));
  const bytes = Buffer.alloc(Math.ceil((PREFIX_BYTES + text.length + 1) / SIZE_UNIT) * SIZE_UNIT);
  bytes.writeInt32LE(bytes.length, 0);
  bytes.writeInt32LE(COMMENT_CODE, 4);
  text.copy(bytes, PREFIX_BYTES);
  return bytes;
}

/** Where the extensions of a single file end. It is 0 if there are none. */
export function extensionsEnd(head: Buffer, fields: NiftiFields): number {
  return head[VERSIONS[fields.version].headerBytes] ? fields.get('vox_offset') : 0;
}

/** The `key:=value` lines of the comments that `head` holds whole. */
export function readNotes(head: Buffer, fields: NiftiFields): Notes {
  const numberAt = (at: number): number => (fields.bigEndian ? head.readInt32BE(at) : head.readInt32LE(at));
  const end = Math.min(extensionsEnd(head, fields), head.length);
  let text = '';
  for (let at = VERSIONS[fields.version].headerBytes + EXTENDER_BYTES; at + PREFIX_BYTES <= end; at += numberAt(at)) {
    if (numberAt(at) < PREFIX_BYTES || at + numberAt(at) > end) break;
    if (numberAt(at + 4) === COMMENT_CODE) text += `${head.toString('utf8', at + PREFIX_BYTES, at + numberAt(at))}\n`;
  }
  return [...text.matchAll(/^(\w+):=([^\n\0]*)/gm)].map(([, key, value]) => [key!, value!]);
}
