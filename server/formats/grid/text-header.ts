import { isUtf8 } from 'node:buffer';
import { damaged, quote } from '../faults.js';
import { checkLimit } from '../limits.js';

const NEWLINE = 0x0a;
const RETURN = 0x0d;
const UTF8_MARK = Buffer.from([0xef, 0xbb, 0xbf]);

/** A header as its editor may have saved it, brought to UTF-8 without a byte-order mark; and the bytes that went. */
export function plainText(head: Buffer): { text: Buffer; skipped: number } {
  if (head.subarray(0, 3).equals(UTF8_MARK)) return { text: head.subarray(3), skipped: 3 };
  const mark = head.length >= 2 && head.readUInt16BE(0);
  if (mark !== 0xfffe && mark !== 0xfeff) return { text: head, skipped: 0 };
  // Only a detached header can be UTF-16, so no offset into this file is needed.
  return { text: Buffer.from(new TextDecoder(mark === 0xfffe ? 'utf-16le' : 'utf-16be').decode(head)), skipped: NaN };
}

/**
 * The trimmed lines of a header, each with the position in the file at which the next begins. While `mayBeData` holds,
 * a line that does not end is no reason to refuse the header as too long.
 */
export function* linesOf(
  name: string,
  head: Buffer,
  mayBeData: () => boolean,
): Generator<{ line: string; end: number }> {
  const { text, skipped } = plainText(head);
  const [firstReturn, firstNewline] = [text.indexOf(RETURN), text.indexOf(NEWLINE)];
  const bareReturns = firstReturn >= 0 && (firstNewline < 0 || firstReturn < firstNewline - 2);
  for (let start = 0; start < text.length;) {
    const end = text.indexOf(bareReturns ? RETURN : NEWLINE, start) + 1 || text.length;
    if (end === text.length && !mayBeData())
      checkLimit(name, head.length, 'textHeaderBytes', 'or more bytes of header');
    const bytes = text.subarray(start, end);
    yield { line: bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1').trim(), end: end + skipped };
    start = end;
  }
}

/** A decimal number, or NRRD's `nan`. `Number` alone would take an empty string, or hexadecimal. */
export function parseNumber(word: string): number | undefined {
  if (/^nan$/i.test(word)) return NaN;
  return /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i.test(word) ? Number(word) : undefined;
}

/** The fields of a header. Names are compared without case and spaces. */
export class Fields {
  private readonly values = new Map<string, string>();

  constructor(private readonly name: string) {}

  add(field: string, value: string): void {
    const known = this.text(field);
    if (known !== undefined && known !== value.trim())
      throw damaged(this.name, `it gives ${quote(field.trim())} twice`);
    this.values.set(field.toLowerCase().replaceAll(/\s/g, ''), value.trim());
  }

  text(field: string): string | undefined {
    return this.values.get(field.toLowerCase().replaceAll(/\s/g, ''));
  }

  required(field: string): string {
    const text = this.text(field);
    if (!text) throw damaged(this.name, `its header has no ${quote(field)}`);
    return text;
  }

  numbers(field: string, count: number): number[] | undefined {
    const numbers = this.text(field)?.split(/\s+/).map(parseNumber);
    if (numbers && (numbers.length !== count || numbers.includes(undefined)))
      throw this.fault(field, `${count} number(s)`);
    return numbers as number[] | undefined;
  }

  integer(field: string, min: number, max = Number.MAX_SAFE_INTEGER): number | undefined {
    const value = this.numbers(field, 1)?.[0];
    if (value === undefined || (Number.isInteger(value) && value >= min && value <= max)) return value;
    throw this.fault(field, `a whole number from ${min}${max < Number.MAX_SAFE_INTEGER ? ` to ${max}` : ' up'}`);
  }

  fault(field: string, expected: string): Error {
    return damaged(this.name, `its ${quote(field)} is ${quote(this.text(field) ?? '')}, where ${expected} should be`);
  }
}

/** The names that `slice%03d.raw 1 40 1` stands for, or undefined if the text is no such pattern. */
export function expandPattern(name: string, text: string): string[] | undefined {
  if (text.length > 4096) throw damaged(name, 'the name of its data file is too long');
  const match = /^([^%]*)%(0?)(\d?)[di](\S*)\s+(-?\d+)\s+(-?\d+)(?:\s+(-?\d+))?(?:\s+\d+)?$/.exec(text);
  if (!match) return undefined;
  const [, before, zeros, width, after, first, last, step = 1] = match;
  const count = Math.floor((Number(last) - Number(first)) / Number(step)) + 1;
  if (!(count > 0 && count < Infinity)) throw damaged(name, `its pattern ${quote(text)} names no files`);
  checkLimit(name, count, 'files', 'data files');
  const numberOf = (rank: number): string => String(Number(first) + rank * Number(step));
  return Array.from(
    { length: count },
    (_, rank) => before + numberOf(rank).padStart(Number(width), zeros || ' ') + after,
  );
}

/** `end` is where the header stops and any voxels begin. */
export function encodingWarnings(head: Buffer, end?: number): string[] {
  if (isUtf8(plainText(head.subarray(0, end || undefined)).text)) return [];
  return ['The header is not UTF-8, and is read as Latin-1. Its description may be garbled.'];
}
