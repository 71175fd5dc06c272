import type { Piece } from '../../shared/protocol/methods/meshes.js';
import type { CallOptions } from '../connection.js';

const PIECES_AHEAD = 8;

/** All pieces of something, in order, with several on their way at a time. */
export async function fetchPieces(
  ask: (piece: number) => Promise<Piece>,
  onProgress: CallOptions['onProgress'],
): Promise<Uint8Array[]> {
  const { pieceCount, data } = await ask(0);
  const pieces = [data];
  const unanswered: Promise<Piece>[] = [];
  while (pieces.length < pieceCount) {
    while (unanswered.length < Math.min(PIECES_AHEAD, pieceCount - pieces.length)) {
      const reply = ask(pieces.length + unanswered.length);
      // Its failure is met when it is the oldest.
      reply.catch(() => undefined);
      unanswered.push(reply);
    }
    onProgress?.(Math.floor((100 * pieces.length) / pieceCount));
    pieces.push((await unanswered.shift()!).data);
  }
  onProgress?.(100);
  return pieces;
}

export function joinPieces(pieces: Uint8Array[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(pieces.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const piece of pieces) {
    whole.set(piece, at);
    at += piece.length;
  }
  return whole;
}
