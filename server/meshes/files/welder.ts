import type { Growing } from './draft.js';

/** Gives equal points one number. STL repeats a vertex for each of its triangles, six times on average. */
export class Welder {
  /** Open addressing: a vertex's number plus one, or 0. A Map would hold too few, and be many times slower. */
  private slots = new Uint32Array(1024);
  private readonly point = new Float32Array(3);
  private readonly pointBits = new Int32Array(this.point.buffer);
  /** So that no file can be made whose points all collide. */
  private readonly seed = Math.floor(Math.random() * 2 ** 31);

  constructor(private readonly positions: Growing<Float32Array>) {}

  vertexAt(x: number, y: number, z: number): number {
    const slot = this.slotOf(x, y, z);
    if (this.slots[slot] !== 0) return this.slots[slot]! - 1;
    this.positions.push(this.point[0]!, this.point[1]!, this.point[2]);
    this.slots[slot] = this.positions.count;
    if (this.positions.count * 2 > this.slots.length) this.grow();
    return this.positions.count - 1;
  }

  private slotOf(x: number, y: number, z: number): number {
    const { point, pointBits, slots } = this;
    const { numbers } = this.positions;
    // Adding 0 makes -0 the same as 0.
    point[0] = Math.fround(x) + 0;
    point[1] = Math.fround(y) + 0;
    point[2] = Math.fround(z) + 0;
    let hash = this.seed;
    for (let axis = 0; axis < 3; axis++) {
      hash = Math.imul(hash ^ pointBits[axis]! ^ (pointBits[axis]! >>> 15), 0x9e3779b1);
      hash ^= hash >>> 16;
    }
    for (let slot = hash & (slots.length - 1); ; slot = (slot + 1) & (slots.length - 1)) {
      const at = (slots[slot]! - 1) * 3;
      if (at < 0 || (numbers[at] === point[0] && numbers[at + 1] === point[1] && numbers[at + 2] === point[2]))
        return slot;
    }
  }

  private grow(): void {
    const { numbers, count } = this.positions;
    this.positions.thread.charge(3 * this.slots.byteLength);
    this.slots = new Uint32Array(this.slots.length * 4);
    for (let vertex = 0, at = 0; vertex < count; vertex++, at += 3) {
      this.slots[this.slotOf(numbers[at]!, numbers[at + 1]!, numbers[at + 2]!)] = vertex + 1;
    }
  }
}
