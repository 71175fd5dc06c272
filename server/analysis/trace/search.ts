// The cheapest route between two points, by Dijkstra's method from both ends at once. The ends take turns, so a small
// space that is sealed off is known to be so as soon as it is filled, however large the other is.
import FlatQueue from 'flatqueue';
import type { ReadonlyVector3, Vector3 } from '../../../shared/geometry/vector.js';
import { MAX_NODES } from './search-grid.js';
import { MOVES, type NodeCosts } from './node-costs.js';

const MAX_VISITS = 600_000;
const VISITS_PER_CHECKPOINT = 4096;
/** Where a route begins, in place of a move. */
const ORIGIN = 255;

/** All that has been reached from one end. */
class Frontier {
  /** Zero where the node has not been reached. */
  readonly costs = new Float32Array(MAX_NODES);
  /** The index of the move that led to each node. */
  private readonly arrivals = new Uint8Array(MAX_NODES);
  private readonly queue = new FlatQueue<number>();

  constructor(
    private readonly nodeCosts: NodeCosts,
    point: ReadonlyVector3,
  ) {
    const [i, j, k] = nodeCosts.grid.placeNear(point);
    const around = [{ i: 0, j: 0, k: 0 }, ...MOVES].map((move) =>
      nodeCosts.grid.nodeAt(i + move.i, j + move.j, k + move.k),
    );
    const first = around.find((node) => nodeCosts.of(node) < Infinity);
    if (first !== undefined) this.reach(first, nodeCosts.of(first) / 2, ORIGIN);
  }

  /** No node that is still to be visited is cheaper. */
  get leastCost(): number {
    return this.queue.peekValue() ?? Infinity;
  }

  /** Goes on from the cheapest node that is still to be visited, and gives that node. */
  visit(): number {
    const { nodeCosts, costs } = this;
    const cost = this.leastCost;
    const node = this.queue.pop()!;
    if (cost > costs[node]!) return node;
    const [i, j, k] = nodeCosts.grid.placeOf(node);
    const ownCost = nodeCosts.of(node);
    for (let index = 0; index < MOVES.length; index++) {
      const move = MOVES[index]!;
      const next = nodeCosts.grid.nodeAt(i + move.i, j + move.j, k + move.k);
      const total = Math.fround(cost + (move.length * (ownCost + nodeCosts.of(next))) / 2);
      if (total < (costs[next] || Infinity)) this.reach(next, total, index);
    }
    return node;
  }

  /** From a node back to this frontier's end. */
  routeFrom(node: number): Vector3[] {
    const { grid } = this.nodeCosts;
    const route = [grid.pointOf(node)];
    for (let move; (move = MOVES[this.arrivals[node]!]); route.push(grid.pointOf(node))) {
      const [i, j, k] = grid.placeOf(node);
      node = grid.nodeAt(i - move.i, j - move.j, k - move.k);
    }
    return route;
  }

  private reach(node: number, cost: number, arrival: number): void {
    this.costs[node] = cost;
    this.arrivals[node] = arrival;
    this.queue.push(node, this.costs[node]);
  }
}

/** `too-large` means that the budget ran out before there was an answer. `progress` is told the share of it spent. */
export function findRoute(
  nodeCosts: NodeCosts,
  ends: [ReadonlyVector3, ReadonlyVector3],
  progress: (share: number) => void,
): Vector3[] | 'apart' | 'too-large' {
  const [ahead, behind] = [new Frontier(nodeCosts, ends[0]), new Frontier(nodeCosts, ends[1])];
  let best = { cost: Infinity, node: 0 };
  for (let visits = 0; ahead.leastCost + behind.leastCost < best.cost; visits++) {
    if (visits === MAX_VISITS || nodeCosts.grid.isFull) return 'too-large';
    if (visits % VISITS_PER_CHECKPOINT === 0) progress(visits / MAX_VISITS);
    const node = (visits & 1 ? behind : ahead).visit();
    const cost = (ahead.costs[node] || Infinity) + (behind.costs[node] || Infinity);
    if (cost < best.cost) best = { cost, node };
  }
  if (best.cost === Infinity) return 'apart';
  return [...ahead.routeFrom(best.node).reverse(), ...behind.routeFrom(best.node).slice(1)];
}
