import { damaged, truncated } from '../../faults.js';
import { readUpTo, type Bytes } from '../../files/bytes.js';
import { checkLimit } from '../../limits.js';

// Encapsulated pixel data is a list of items (PS3.5 A.4): an offset table, which may be empty, then the fragments.
const ITEM = 0xe000fffe;
const DELIMITER = 0xe0ddfffe;
const ITEM_HEADER_BYTES = 8;
/** The first two bytes of a JPEG or JPEG-LS stream, and of a JPEG 2000 one. */
const STREAM_STARTS = [0xffd8, 0xff4f];

/** The length of the item that `bytes` starts with, or undefined at the end of the list. */
function itemLength(name: string, bytes: Buffer): number | undefined {
  if (bytes.length < ITEM_HEADER_BYTES || bytes.readUInt32LE(0) === DELIMITER) return undefined;
  if (bytes.readUInt32LE(0) !== ITEM) throw damaged(name, 'its compressed pixel data is not a list of fragments');
  return bytes.readUInt32LE(4);
}

/** Where the fragments of each frame start, and then where the last ends. Only the items' headers are read. */
export async function locateFrames(bytes: Bytes, start: number, end: number, frameCount: number): Promise<number[]> {
  const { name } = bytes;
  const tableBytes = itemLength(name, await readUpTo(bytes, start, ITEM_HEADER_BYTES));
  const first = start + ITEM_HEADER_BYTES + (tableBytes ?? Infinity);
  if (first >= end) throw truncated(name, 'it ends before its pixel data');
  if (frameCount === 1) return [first, end];

  const table =
    tableBytes === 4 * frameCount ? await readUpTo(bytes, start + ITEM_HEADER_BYTES, tableBytes) : undefined;
  const fragments: number[] = [];
  const streams: number[] = [];
  let position = first;
  for (;;) {
    const head = await readUpTo(bytes, position, ITEM_HEADER_BYTES + 2);
    const length = itemLength(name, head);
    if (length === undefined) break;
    checkLimit(name, fragments.push(position) / 64, 'frames', "or more frames' worth of fragments");
    if (head.length > ITEM_HEADER_BYTES + 1 && STREAM_STARTS.includes(head.readUInt16BE(ITEM_HEADER_BYTES))) {
      streams.push(position);
    }
    position += ITEM_HEADER_BYTES + length;
  }
  if (position > end || fragments.length < frameCount) throw truncated(name, `it ends before all ${frameCount} frames`);
  const known = new Set(fragments);
  const listed = table ? Array.from({ length: frameCount }, (_, frame) => first + table.readUInt32LE(4 * frame)) : [];
  const tabled = listed.filter((offset, frame) => known.has(offset) && offset > (listed[frame - 1] ?? -1));
  const starts = [fragments, tabled, streams].find((candidate) => candidate.length === frameCount);
  if (!starts) throw damaged(name, `its ${fragments.length} fragments do not make ${frameCount} frames`);
  return [...starts, position];
}

/** Joins the fragments of one frame. */
export function joinFragments(name: string, items: Buffer): Buffer {
  const fragments: Buffer[] = [];
  for (let rest = items, length; (length = itemLength(name, rest)) !== undefined;) {
    if (ITEM_HEADER_BYTES + length > rest.length) throw truncated(name, 'it ends inside its pixel data');
    fragments.push(rest.subarray(ITEM_HEADER_BYTES, ITEM_HEADER_BYTES + length));
    rest = rest.subarray(ITEM_HEADER_BYTES + length);
  }
  return fragments.length === 1 ? fragments[0]! : Buffer.concat(fragments);
}
