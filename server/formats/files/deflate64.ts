import { createRequire } from 'node:module';
import { Duplex } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { crc32 } from 'node:zlib';
import type { ArchiveEntry } from './stored-file.js';

/** Deflate64 can grow 29,000-fold, and the decoder holds all that one input gives. */
const INPUT_BYTES = 1 << 9;
/** The decoder is JavaScript, and may be on the event loop. */
const BYTES_BETWEEN_PAUSES = 1 << 18;

type Decoder = new (format: 'deflate64-raw') => TransformStream<Uint8Array, Uint8Array>;

/** zip.js does not export its decoder, which is why package.json names its exact version. */
async function loadDecoder(): Promise<Decoder> {
  const entry = pathToFileURL(createRequire(import.meta.url).resolve('@zip.js/zip.js/package.json'));
  const address = new URL('lib/core/streams/zlib-js/zlib-streams.min.js', entry).href;
  return ((await import(address)) as { DecompressionStreamZlib: Decoder }).DecompressionStreamZlib;
}

async function* decoded(input: AsyncIterable<Buffer>): AsyncGenerator<Uint8Array> {
  const { readable, writable } = new (await loadDecoder())('deflate64-raw');
  const [reader, writer] = [readable.getReader(), writable.getWriter()];
  const feed = async (): Promise<void> => {
    for await (const chunk of input) {
      for (let at = 0; at < chunk.length; at += INPUT_BYTES) await writer.write(chunk.subarray(at, at + INPUT_BYTES));
    }
    await writer.close();
  };
  // A failure to feed reaches the reader.
  feed().catch((error) => writer.abort(error).catch(() => undefined));
  for (let next; !(next = await reader.read()).done;) yield next.value;
}

/** A stream that unpacks a zip entry in Deflate64, which zlib cannot, and checks its size and checksum. */
export function createInflate64(entry: ArchiveEntry): Duplex {
  return Duplex.from(async function* (input: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    let [size, sum, pausedAt] = [0, 0, 0];
    for await (const chunk of decoded(input)) {
      sum = crc32(chunk, sum);
      if ((size += chunk.length) > entry.size) break;
      yield Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
      if (size - pausedAt > BYTES_BETWEEN_PAUSES) pausedAt = await setImmediate(size);
    }
    if (size !== entry.size || sum !== entry.crc32) throw new Error('it does not match its checksum');
  });
}
