import type { Band } from '../lumen/rays.js';
import { MAX_NODES, type SearchGrid } from './search-grid.js';

/** The steps to a node's 26 neighbours, the six nearest first: i, j, k and length. */
export const MOVES = Array.from({ length: 27 }, (_, at) => [
  (at % 3) - 1,
  (Math.floor(at / 3) % 3) - 1,
  Math.floor(at / 9) - 1,
])
  .map(([i = 0, j = 0, k = 0]) => ({ i, j, k, length: Math.hypot(i, j, k) }))
  .sort((a, b) => a.length - b.length)
  .slice(1);
const FACES = MOVES.slice(0, 6);

/** In steps. Farther than this from the wall, one place is as good as another. */
const MAX_CLEARANCE = 8;
/** The extra cost of a node at the band's floor, over one at the lumen's level. */
const DARKNESS_WEIGHT = 4;

/** What it costs to pass through each node: little in the middle of a wide, bright lumen, and infinity outside it. */
export class NodeCosts {
  private readonly known = new Float32Array(MAX_NODES);

  constructor(
    readonly grid: SearchGrid,
    private readonly band: Band,
    private readonly level: number,
  ) {}

  of(node: number): number {
    const value = this.grid.values[node]!;
    if (!(value >= this.band.floor && value <= this.band.ceiling)) return Infinity;
    return (this.known[node] ||= this.computeCost(node, value));
  }

  private computeCost(node: number, value: number): number {
    const { grid, band, level } = this;
    const [i, j, k] = grid.placeOf(node);
    // Bone is wrapped in a skin of blurred values that pass for lumen.
    for (const move of FACES) {
      if (grid.values[grid.nodeAt(i + move.i, j + move.j, k + move.k)]! > band.ceiling) return Infinity;
    }
    const darkness = Math.max(level - value, 0) / (level - band.floor);
    // Cubed, so that a long way round is cheaper than the gap where two vessels touch.
    const room = 0.5 + this.clearance(i, j, k, value);
    return (1 + DARKNESS_WEIGHT * darkness ** 2) / (room * room * room);
  }

  /** The steps to the nearest wall in any of the 26 directions. The volume's edge is no wall. */
  private clearance(i: number, j: number, k: number, value: number): number {
    const { grid } = this;
    const { floor, ceiling } = this.band;
    let nearest = MAX_CLEARANCE;
    for (const move of MOVES) {
      for (let steps = 1, before = value; (steps - 1) * move.length < nearest; steps++) {
        const next = grid.values[grid.nodeAt(i + steps * move.i, j + steps * move.j, k + steps * move.k)]!;
        if (next < floor || next > ceiling) {
          const share = (before - (next < floor ? floor : ceiling)) / (before - next);
          nearest = Math.min(nearest, (steps - 1 + share) * move.length);
          break;
        }
        before = next;
      }
    }
    return nearest;
  }
}
