import type { VoxcastError } from '../../../shared/errors.js';
import { damaged, quote } from '../../formats/faults.js';
import type { Bytes } from '../../formats/files/bytes.js';
import { MAX_COORDINATE_MM } from '../survey.js';
import type { ReadingThread } from './draft.js';

const CHUNK_BYTES = 1 << 20;
export const MAX_LINE_LENGTH = 1 << 24;
const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** The formats begin with ASCII, so UTF-16 shows by its zero bytes. Other code pages can change only names. */
export function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0 && second !== 0) || (first === 0xfe && second === 0xff)) return 'utf-16be';
  return (first !== 0 && second === 0) || (first === 0xff && second === 0xfe) ? 'utf-16le' : 'utf-8';
}

/** The lines of a text file, which is never held whole. Its faults name the line that is being read. */
export class TextLines {
  private lineNumber = 0;

  constructor(
    readonly bytes: Bytes,
    readonly thread: ReadingThread,
  ) {}

  /** Lines come trimmed, and blank ones are left out. */
  async forEach(visit: (line: string) => void): Promise<void> {
    const chunk = new Uint8Array(CHUNK_BYTES);
    let decoder: TextDecoder | undefined;
    let rest = '';
    for (let position = 0, count = -1; count !== 0; position += count) {
      this.thread.checkpoint();
      count = await this.bytes.fill(chunk, position);
      decoder ??= new TextDecoder(encodingOf(chunk));
      // A CR at the end of a chunk may be half of a CRLF.
      const lines = (rest + decoder.decode(chunk.subarray(0, count), { stream: count > 0 })).split(/\r?\n|\r(?!$)/);
      rest = count > 0 ? lines.pop()! : '';
      for (const line of lines) {
        this.lineNumber++;
        const trimmed = line.trim();
        // DOS ended files with this character.
        if (trimmed !== '' && trimmed !== '\x1a') visit(trimmed);
      }
      if (rest.length > MAX_LINE_LENGTH) throw this.fault('is followed by a line that does not end');
    }
  }

  fault(cause: string): VoxcastError {
    return damaged(this.bytes.name, `line ${this.lineNumber} ${cause}`);
  }

  number(word: string): number {
    if (!DECIMAL.test(word)) throw this.fault(`has ${quote(word)} where a number such as -1.5 belongs`);
    const value = Number(word);
    if (Math.abs(value) > MAX_COORDINATE_MM) throw this.fault(`has ${quote(word)}, beyond ±${MAX_COORDINATE_MM}`);
    return value;
  }
}
