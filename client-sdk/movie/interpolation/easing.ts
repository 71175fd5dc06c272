import type { Around, Neighbor } from './neighbors.js';

function numbersIn(value: unknown): number[] {
  if (typeof value === 'number') return [value];
  return typeof value === 'object' && value ? Object.values(value).flatMap(numbersIn) : [];
}

/**
 * The pace at `at`, as a multiple of the mean pace from there `towards` the other end. It is 0 where a value turns back
 * or holds. The weights are those of monotone cubic interpolation (Fritsch and Butland), which keep it below 3.
 */
function paceAt(at: unknown, towards: unknown, behind?: Neighbor<unknown>): number {
  const [earlier, here, later] = [behind?.value, at, towards].map(numbersIn) as [number[], number[], number[]];
  if (!behind || earlier.length !== here.length || later.length !== here.length) return 0;
  const arriving = here.map((number, index) => (number - earlier[index]!) / behind.duration);
  const leaving = later.map((number, index) => number - here[index]!);
  const [arrivingPace, leavingPace] = [Math.hypot(...arriving), Math.hypot(...leaving)];
  const agreement = arriving.reduce((sum, step, index) => sum + step * leaving[index]!, 0);
  if (!(agreement > 0)) return 0;
  const weight = (2 + behind.duration) / (3 + 3 * behind.duration);
  return agreement / (arrivingPace * leavingPace) / ((weight * leavingPace) / arrivingPace + 1 - weight);
}

/** How far a value has come on a smooth stretch, at a share of its time. It never overshoots. */
export function easedShare([from, to]: [unknown, unknown], share: number, { before, after }: Around<unknown>): number {
  const rest = 1 - share;
  const [start, end] = [paceAt(from, to, before) / 3, 1 - paceAt(to, from, after) / 3];
  return Math.min(3 * share * rest * (rest * start + share * end) + share ** 3, 1);
}
