import earcut from 'earcut';

/** Cuts a flat face into triangles that keep its sense. Both are given as vertex numbers. */
export function triangulateFace(face: number[], positions: Float32Array): number[] {
  if (face.length === 3) return face;
  const coordinate = (rank: number, axis: number): number => positions[face[rank % face.length]! * 3 + (axis % 3)]!;
  /** Twice the area of three corners, as seen along an axis. */
  const turn = (axis: number, a: number, b: number, c: number): number =>
    (coordinate(b, axis + 1) - coordinate(a, axis + 1)) * (coordinate(c, axis + 2) - coordinate(a, axis + 2)) -
    (coordinate(b, axis + 2) - coordinate(a, axis + 2)) * (coordinate(c, axis + 1) - coordinate(a, axis + 1));
  const fan = face.slice(2).map((_, at) => [0, at + 1, at + 2] as const);
  const areas = [0, 1, 2].map((axis) => fan.reduce((sum, corners) => sum + turn(axis, ...corners), 0));
  const axis = areas.map(Math.abs).indexOf(Math.max(...areas.map(Math.abs)));
  const runsBackwards = (a: number, b: number, c: number): boolean => turn(axis, a, b, c) * areas[axis]! < 0;
  if (!fan.some((corners) => runsBackwards(...corners))) return fan.flat().map((rank) => face[rank]!);

  const ranks = earcut(face.flatMap((_, rank) => [coordinate(rank, axis + 1), coordinate(rank, axis + 2)]));
  const triangles: number[] = [];
  for (let at = 0; at < ranks.length; at += 3) {
    const [a, b, c] = ranks.slice(at, at + 3) as [number, number, number];
    triangles.push(...(runsBackwards(a, b, c) ? [a, c, b] : [a, b, c]).map((rank) => face[rank]!));
  }
  return triangles;
}
