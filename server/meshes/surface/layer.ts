import type { Thread } from '../../threads/task.js';
import type { InsideBits } from './inside.js';

function countBits(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

const lowestBit = (word: number): number => 31 - Math.clz32(word & -word);

/** The 32 points that follow those of a word along x. A row ends outside, and so does the start of the next. */
const shifted = (words: Int32Array, at: number): number => (words[at]! >>> 1) | (words[at + 1]! << 31);

/**
 * The edges that leave the points of one layer and cross the surface; each carries one vertex. Their numbers follow
 * from the bits alone, so threads on neighbouring layers agree on them without a word.
 */
export class LayerEdges {
  vertexCount = 0;
  /** For each word of points, a mask of crossings along x, y and z, and the number of the first vertex of each. */
  private readonly masks: Int32Array;
  private readonly firsts: Int32Array;

  constructor(
    private readonly bits: InsideBits,
    thread: Thread,
  ) {
    thread.charge(2 * bits.layerWords * 3 * Int32Array.BYTES_PER_ELEMENT);
    this.masks = new Int32Array(bits.layerWords * 3);
    this.firsts = new Int32Array(bits.layerWords * 3);
  }

  find(z: number, firstVertex: number): this {
    const { masks, firsts } = this;
    const { words, rowWords, layerWords } = this.bits;
    for (let word = 0, at = z * layerWords; word < layerWords; word++, at++) {
      masks[word * 3] = words[at]! ^ shifted(words, at);
      masks[word * 3 + 1] = words[at]! ^ words[at + rowWords]!;
      masks[word * 3 + 2] = words[at]! ^ words[at + layerWords]!;
    }
    let next = firstVertex;
    for (let at = 0; at < masks.length; at++) {
      firsts[at] = next;
      if (masks[at] !== 0) next += countBits(masks[at]!);
    }
    this.vertexCount = next - firstVertex;
    return this;
  }

  vertexOn(x: number, y: number, axis: number): number {
    const at = (y * this.bits.rowWords + (x >> 5)) * 3 + axis;
    return this.firsts[at]! + countBits(this.masks[at]! & ~(-1 << x));
  }

  forEach(visit: (vertex: number, x: number, y: number, axis: number) => void): void {
    const { rowWords } = this.bits;
    for (let at = 0; at < this.masks.length; at++) {
      for (let mask = this.masks[at]!, vertex = this.firsts[at]!; mask !== 0; mask &= mask - 1) {
        const word = Math.floor(at / 3);
        visit(vertex++, (word % rowWords) * 32 + lowestBit(mask), Math.floor(word / rowWords), at % 3);
      }
    }
  }
}

/** Visits the cells between layers z and z + 1 that the surface passes through. */
export function forEachCutCell(
  { words, rowWords, layerWords }: InsideBits,
  z: number,
  visit: (insideCorners: number, x: number, y: number) => void,
): void {
  const corners = new Int32Array(8);
  for (let word = 0; word < layerWords - rowWords; word++) {
    let some = 0;
    let every = -1;
    for (let pair = 0; pair < 4; pair++) {
      const at = (z + (pair >> 1)) * layerWords + word + (pair & 1) * rowWords;
      const lower = (corners[2 * pair] = words[at]!);
      const upper = (corners[2 * pair + 1] = shifted(words, at));
      some |= lower | upper;
      every &= lower & upper;
    }
    for (let cut = some & ~every; cut !== 0; cut &= cut - 1) {
      const bit = lowestBit(cut);
      let insideCorners = 0;
      for (let corner = 0; corner < 8; corner++) insideCorners |= ((corners[corner]! >> bit) & 1) << corner;
      visit(insideCorners, (word % rowWords) * 32 + bit, Math.floor(word / rowWords));
    }
  }
}
