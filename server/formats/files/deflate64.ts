import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Duplex } from 'node:stream';
import { crc32 } from 'node:zlib';
import { VoxcastError } from '../../../shared/errors.js';
import type { ArchiveEntry } from './stored-file.js';

const BUFFER_BYTES = 64 << 10;
const STREAM_END = 1;

/** zlib's Deflate64 decoder, as zip.js builds it. These names are not documented, so package.json pins its version. */
interface Decoder {
  memory: WebAssembly.Memory;
  malloc(bytes: number): number;
  free(address: number): void;
  inflate9_new(): number;
  inflate9_init_raw(stream: number): number;
  /** Gives zlib's status in the top byte, and the count of bytes written in the others. */
  inflate9_process(stream: number, input: number, inputBytes: number, output: number, room: number, flush: 0): number;
  inflate9_last_consumed(stream: number): number;
  inflate9_end(stream: number): number;
}

let loaded: Decoder | undefined;

function loadDecoder(): Decoder {
  const binary = readFileSync(createRequire(import.meta.url).resolve('@zip.js/zip.js/dist/zip-module.wasm'));
  return new WebAssembly.Instance(new WebAssembly.Module(binary)).exports as unknown as Decoder;
}

/**
 * Unpacks a zip entry in Deflate64, which Node's zlib cannot, and checks its size and checksum. It decodes one buffer
 * for each turn of the event loop, and only as it is read: a few bytes of Deflate64 can give 64 KiB.
 */
export class Inflate64 extends Duplex {
  private readonly decoder = (loaded ??= loadDecoder());
  /** The input, and then the output. */
  private readonly buffers = this.decoder.malloc(2 * BUFFER_BYTES);
  private readonly stream = this.decoder.inflate9_new();
  private input?: { rest: Buffer; taken(): void };
  private isWanted = false;
  private size = 0;
  private sum = 0;

  constructor(private readonly entry: ArchiveEntry) {
    super();
    if (!this.buffers || !this.stream || this.decoder.inflate9_init_raw(this.stream) !== 0) {
      this.destroy(
        new VoxcastError('limit-exceeded', 'Too many Deflate64 files are being read at once. Try again later.'),
      );
    }
  }

  override _write(rest: Buffer, _encoding: string, taken: () => void): void {
    this.input = { rest, taken };
    setImmediate(() => this.step());
  }

  /** Reached only if the input has ended and the stream has not. */
  override _final(done: (error?: Error) => void): void {
    done(Object.assign(new Error('it ends early'), { code: 'Z_BUF_ERROR' }));
  }

  override _read(): void {
    this.isWanted = true;
    setImmediate(() => this.step());
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    if (this.stream) this.decoder.inflate9_end(this.stream);
    this.decoder.free(this.buffers);
    done(error);
  }

  private step(): void {
    const { decoder, stream, buffers, input, entry } = this;
    if (this.destroyed || !this.isWanted || !input) return;
    const [heap, output] = [Buffer.from(decoder.memory.buffer), buffers + BUFFER_BYTES];
    const offered = input.rest.copy(heap, buffers, 0, BUFFER_BYTES);
    const result = decoder.inflate9_process(stream, buffers, offered, output, BUFFER_BYTES, 0);
    const [status, count] = [result >> 24, result & 0xffffff];
    // With no input left, zlib's complaint only means that it has given all that it held.
    if (status < 0 && offered > 0) return void this.destroy(new Error(`zlib's status is ${status}`));
    if (status < 0 || (offered === 0 && count === 0 && status !== STREAM_END)) {
      this.input = undefined;
      return input.taken();
    }
    input.rest = input.rest.subarray(decoder.inflate9_last_consumed(stream));
    const chunk = Buffer.from(Buffer.from(decoder.memory.buffer, output, count));
    [this.size, this.sum] = [this.size + count, count > 0 ? crc32(chunk, this.sum) : this.sum];
    const isLast = status === STREAM_END;
    if (this.size > entry.size || (isLast && (this.size < entry.size || this.sum !== entry.crc32))) {
      return void this.destroy(new Error('it does not match its checksum'));
    }
    if (isLast) this.input = undefined;
    if (count > 0) {
      this.isWanted = false;
      this.push(chunk);
    } else setImmediate(() => this.step());
    if (isLast) this.push(null);
  }
}
