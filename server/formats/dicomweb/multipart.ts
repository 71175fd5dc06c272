import { damaged, truncated } from '../faults.js';
import type { Reply } from './transport.js';

const HEADERS_END = '\r\n\r\n';
const MAX_HEADER_BYTES = 1 << 16;
/** Enough to hold a first boundary, or the mark of a DICOM file. */
const HEAD_BYTES = 256;

/** Some of the content of a part. */
export interface Piece {
  /** From 0. */
  part: number;
  piece: Buffer;
  /** The part's media type, with its parameters. */
  type: string;
  /** The answer was not multipart. */
  isWhole?: boolean;
}

function boundaryOf(contentType: string): string | undefined {
  const match = /^\s*multipart\/.*;\s*boundary=(?:"([^"]+)"|([^;\s]+))/i.exec(contentType);
  return match?.[1] ?? match?.[2];
}

/**
 * Splits a multipart body (RFC 2046) as it arrives, holding no more than a chunk.
 * A body without its closing boundary is an error.
 */
export async function* partsOf(name: string, body: AsyncIterable<Uint8Array>, boundary: string): AsyncGenerator<Piece> {
  const delimiter = Buffer.from(`\r\n--${boundary}`);
  // The first boundary has no line before it.
  let rest = Buffer.from('\r\n');
  let part = -1;
  let type = '';
  let inHeaders = false;
  for await (const chunk of body) {
    rest = Buffer.concat([rest, chunk]);
    for (;;) {
      if (inHeaders && rest.toString('latin1', 0, 2) === '--') return;
      const mark = inHeaders ? HEADERS_END : delimiter;
      const found = rest.indexOf(mark);
      if (inHeaders && found < 0) {
        if (rest.length > MAX_HEADER_BYTES) throw damaged(name, 'the headers of a part have no end');
        break;
      }
      // What might be the start of a boundary waits for the next chunk.
      const end = found < 0 ? Math.max(rest.length - mark.length + 1, 0) : found;
      if (!inHeaders && part >= 0 && end > 0) yield { part, piece: rest.subarray(0, end), type };
      if (inHeaders) type = /^content-type:(.*)/im.exec(rest.toString('latin1', 0, end))?.[1] ?? '';
      rest = rest.subarray(found < 0 ? end : found + mark.length);
      if (found < 0) break;
      if (inHeaders) part++;
      inHeaders = !inHeaders;
    }
  }
  throw truncated(name, 'the answer of the PACS ends early');
}

/**
 * The parts of an answer, or the whole as one part. Static files are often served without their true type, so the
 * boundary may have to be read from the first line.
 */
export async function* piecesOf(name: string, { headers, body }: Reply): AsyncGenerator<Piece> {
  const type = headers.get('content-type') ?? '';
  const chunks = body[Symbol.asyncIterator]();
  try {
    let head = Buffer.alloc(0);
    for (let next; head.length < HEAD_BYTES && !(next = await chunks.next()).done;)
      head = Buffer.concat([head, next.value]);
    async function* all(): AsyncGenerator<Buffer> {
      yield head;
      for (let next; !(next = await chunks.next()).done;)
        yield Buffer.from(next.value.buffer, next.value.byteOffset, next.value.length);
    }
    const boundary =
      boundaryOf(type) ?? /^(?:\r\n)?--([ -~]{1,70})\r\ncontent-/i.exec(head.toString('latin1', 0, HEAD_BYTES))?.[1];
    if (boundary) yield* partsOf(name, all(), boundary);
    else for await (const piece of all()) yield { part: 0, piece, type, isWhole: true };
  } finally {
    await chunks.return?.();
  }
}
