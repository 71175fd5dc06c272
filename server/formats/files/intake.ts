import { cancellation, VoxcastError } from '../../../shared/errors.js';
import { MAX_CHUNKS_IN_FLIGHT } from '../../../shared/protocol/methods/transfer.js';

interface Chunk {
  rest: Uint8Array;
  taken(): void;
  refused(error: Error): void;
}

/** An announced number of bytes that a client sends in chunks. Each is answered once it has been taken. */
export class Intake {
  private readonly chunks: Chunk[] = [];
  private received = 0;
  private failure?: Error;
  private wake?: () => void;

  constructor(private readonly expected: number) {}

  async put(data: Uint8Array): Promise<void> {
    if (this.received + data.length > this.expected) {
      this.fail(new VoxcastError('invalid-argument', `More came than the ${this.expected} bytes announced.`));
    } else if (this.chunks.length >= MAX_CHUNKS_IN_FLIGHT) {
      this.fail(
        new VoxcastError('limit-exceeded', `Send at most ${MAX_CHUNKS_IN_FLIGHT} chunks ahead of the replies.`),
      );
    }
    this.checkpoint();
    if (data.length === 0) return;
    this.received += data.length;
    await new Promise<void>((taken, refused) => {
      this.chunks.push({ rest: data, taken, refused });
      this.wake?.();
    });
  }

  /** The next bytes: at least one, and at most `limit`. */
  async take(limit: number): Promise<Uint8Array> {
    while (!this.failure && this.chunks.length === 0) await new Promise<void>((wake) => (this.wake = wake));
    this.checkpoint();
    const chunk = this.chunks[0]!;
    const piece = chunk.rest.subarray(0, limit);
    chunk.rest = chunk.rest.subarray(piece.length);
    if (chunk.rest.length === 0) this.chunks.shift()!.taken();
    return piece;
  }

  async fill(target: Uint8Array): Promise<void> {
    for (let filled = 0; filled < target.length;) {
      const piece = await this.take(target.length - filled);
      target.set(piece, filled);
      filled += piece.length;
    }
  }

  checkpoint(): void {
    if (this.failure) throw this.failure;
  }

  checkComplete(): void {
    this.checkpoint();
    if (this.received === this.expected) return;
    throw new VoxcastError(
      'invalid-state',
      `Only ${this.received} of ${this.expected} bytes have come. Send the rest.`,
    );
  }

  fail(error: Error): void {
    this.failure ??= error;
    for (const chunk of this.chunks.splice(0)) chunk.refused(this.failure);
    this.wake?.();
  }

  cancel(): void {
    this.fail(cancellation());
  }
}
