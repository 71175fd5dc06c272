import { malformedMessage } from '../../../shared/protocol/messages.js';
import { pastLimit, type Limits } from '../limits.js';

/** How a msgpack type goes on: bytes that state a size, further fixed bytes, and the values that each unit of the size holds. */
type Layout = [sizeBytes: number, fixedBytes: number, valuesPerUnit: number];

const sized = (valuesPerUnit: number, ...widths: number[]): Layout[] =>
  widths.map((width) => [width, 0, valuesPerUnit]);
const fixed = (...lengths: number[]): Layout[] => lengths.map((length) => [0, length, 0]);

const FIRST_LISTED = 0xc0;
const LAYOUTS: Layout[] = [
  ...fixed(0, 0, 0, 0), // nil, unused, false, true
  ...sized(0, 1, 2, 4), // bytes
  ...[1, 2, 4].map((width): Layout => [width, 1, 0]), // extensions
  ...fixed(4, 8, 1, 2, 4, 8, 1, 2, 4, 8), // floats, unsigned and signed integers
  ...fixed(2, 3, 5, 9, 17), // extensions of a fixed length
  ...sized(0, 1, 2, 4), // strings
  ...sized(1, 2, 4), // arrays
  ...sized(2, 2, 4), // maps
];

/**
 * Walks a message without building anything. The decoder has no such limits: it would spend a gigabyte on a few
 * megabytes of nested arrays, or of arrays that claim more than they hold.
 */
export function checkShape(bytes: Uint8Array, limits: Limits): void {
  /** The values still to come, in each open container but the innermost. */
  const open: number[] = [];
  let [at, left, total] = [0, 1, 1];
  while (left > 0) {
    const type = bytes[at++];
    if (type === undefined) throw malformedMessage();
    let inner = 0;
    if (type >= 0x80 && type < 0x90) inner = 2 * (type & 0x0f);
    else if (type >= 0x90 && type < 0xa0) inner = type & 0x0f;
    else if (type >= 0xa0 && type < FIRST_LISTED) at += type & 0x1f;
    else if (type >= FIRST_LISTED && type < 0xe0) {
      const [sizeBytes, fixedBytes, valuesPerUnit] = LAYOUTS[type - FIRST_LISTED]!;
      let size = 0;
      for (const end = at + sizeBytes; at < end; at++) size = size * 256 + (bytes[at] ?? 0);
      inner = size * valuesPerUnit;
      at += fixedBytes + (valuesPerUnit === 0 ? size : 0);
    }
    left--;
    if (inner > 0) {
      if (inner > bytes.length - at) throw malformedMessage();
      if (open.push(left) > limits.messageDepth) {
        throw pastLimit(limits, 'messageDepth', 'The message is nested too deeply', 'Send plain arguments');
      }
      if ((total += inner) > limits.messageValues) {
        throw pastLimit(limits, 'messageValues', 'The message has too many values', 'Send less at a time');
      }
      left = inner;
    }
    while (left === 0 && open.length > 0) left = open.pop()!;
  }
}

/** The id of a message that will not be decoded, if it comes first, where the SDK puts it. */
export function leadingId(bytes: Uint8Array): number | undefined {
  const head = Buffer.from(bytes.subarray(0, 9));
  if (head.length < 9 || head[0]! >> 4 !== 8 || head.toString('latin1', 1, 4) !== '\xa2id') return undefined;
  const type = head[4]!;
  if (type < 0x80) return type;
  return type >= 0xcc && type <= 0xce ? head.readUIntBE(5, 2 ** (type - 0xcc)) : undefined;
}
