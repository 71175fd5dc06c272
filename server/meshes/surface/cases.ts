// The 256 cases of marching cubes, worked out from one rule instead of typed in.
// Bit n of a corner's number is its place along axis n. An edge is `corner · 3 + axis`, from its lower corner.

const AXES = [0, 1, 2];

const edgeBetween = (a: number, b: number): number => Math.min(a, b) * 3 + Math.log2(a ^ b);

/** The corners of each face, anticlockwise as seen from outside the cell. */
const FACES = AXES.flatMap((axis) => {
  const [u, v] = [1 << ((axis + 1) % 3), 1 << ((axis + 2) % 3)];
  return [[0, v, u | v, u], [0, u, u | v, v].map((corner) => corner | (1 << axis))];
});

const EDGES_OF_FACES = FACES.map((face) => face.map((corner, at) => edgeBetween(corner, face[(at + 1) % 4]!)));

/**
 * The closed outlines that the surface leaves on a cell's faces. On each face, every run of inside corners is cut off
 * by itself. That depends on the face alone, so the cell beyond it draws the same lines, and no hole can open.
 */
function loopsOf(insideCorners: number): number[][] {
  const next = new Map<number, number>();
  FACES.forEach((face, index) => {
    const isInside = (at: number): boolean => ((insideCorners >> face[at % 4]!) & 1) === 1;
    for (let entry = 0; entry < 4; entry++) {
      if (isInside(entry) || !isInside(entry + 1)) continue;
      let exit = entry + 1;
      while (isInside(exit + 1)) exit++;
      next.set(EDGES_OF_FACES[index]![entry]!, EDGES_OF_FACES[index]![exit % 4]!);
    }
  });
  const loops: number[][] = [];
  for (const start of next.keys()) {
    if (loops.flat().includes(start)) continue;
    const loop = [start];
    while (next.get(loop.at(-1)!) !== start) loop.push(next.get(loop.at(-1)!)!);
    loops.push(loop);
  }
  return loops;
}

const middleOf = (edge: number): number[] =>
  AXES.map((axis) => (axis === edge % 3 ? 0.5 : (Math.floor(edge / 3) >> axis) & 1));

/** A diagonal may not lie in a face: the next cell could choose it too, and four triangles would share it. */
function diagonalCost(a: number, b: number): number {
  if (EDGES_OF_FACES.some((edges) => edges.includes(a) && edges.includes(b))) return Infinity;
  return Math.hypot(...AXES.map((axis) => middleOf(a)[axis]! - middleOf(b)[axis]!));
}

/** The triangles of a loop whose diagonals are shortest. */
function triangulate(loop: number[]): { edges: number[]; cost: number } {
  if (loop.length < 3) return { edges: [], cost: 0 };
  const closing = (part: number[]): number => (part.length > 2 ? diagonalCost(part[0]!, part.at(-1)!) : 0);
  const choices = loop.slice(1, -1).map((apex, at) => {
    const [before, after] = [loop.slice(0, at + 2), loop.slice(at + 1)];
    const [first, second] = [triangulate(before), triangulate(after)];
    return {
      edges: [loop[0]!, apex, loop.at(-1)!, ...first.edges, ...second.edges],
      cost: first.cost + second.cost + closing(before) + closing(after),
    };
  });
  return choices.reduce((best, choice) => (choice.cost < best.cost ? choice : best));
}

let cases: Uint8Array[] | undefined;

/** For each set of inside corners, the edges that carry its triangles' vertices: anticlockwise, seen from outside. */
export function cellCases(): Uint8Array[] {
  return (cases ??= Array.from({ length: 256 }, (_, insideCorners) =>
    Uint8Array.from(loopsOf(insideCorners).flatMap((loop) => triangulate(loop).edges)),
  ));
}
