import { damaged, truncated } from '../faults.js';

const HEADERS_END = '\r\n\r\n';
const MAX_HEADER_BYTES = 1 << 16;

export function boundaryOf(contentType: string): string | undefined {
  const match = /^\s*multipart\/.*;\s*boundary=(?:"([^"]+)"|([^;\s]+))/i.exec(contentType);
  return match?.[1] ?? match?.[2];
}

/**
 * Splits a multipart body (RFC 2046) as it arrives, holding no more than a chunk. It gives the pieces of each part's
 * content, with the part's number from 0. A body without its closing boundary is an error.
 */
export async function* partsOf(
  name: string,
  body: AsyncIterable<Uint8Array>,
  boundary: string,
): AsyncGenerator<{ part: number; piece: Buffer }> {
  const delimiter = Buffer.from(`\r\n--${boundary}`);
  // The first boundary has no line before it.
  let rest = Buffer.from('\r\n');
  let part = -1;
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
      if (!inHeaders && part >= 0 && end > 0) yield { part, piece: rest.subarray(0, end) };
      rest = rest.subarray(found < 0 ? end : found + mark.length);
      if (found < 0) break;
      if (inHeaders) part++;
      inHeaders = !inHeaders;
    }
  }
  throw truncated(name, 'the answer of the PACS ends early');
}
