/** The grid of most phantoms here. */
export const CUBE = { dimension: [32, 32, 32], spacing: [1, 1, 1], Samples: Int16Array };

export const tripleAt = (numbers, at) => [...numbers.subarray(at * 3, at * 3 + 3)];

/** The corners of each triangle, whatever numbers the vertices have. */
export const cornersOf = ({ positions, triangles }) => [...triangles].flatMap((vertex) => tripleAt(positions, vertex));

/**
 * The edges that are not run exactly once in each direction. With none, a surface is closed, has no seam at which more
 * than two triangles meet, and faces one way.
 */
export function faultyEdges({ triangles }) {
  const runs = new Map();
  triangles.forEach((from, at) => {
    const edge = from * 2 ** 26 + triangles[at % 3 === 2 ? at - 2 : at + 1];
    runs.set(edge, (runs.get(edge) ?? 0) + 1);
  });
  const reverseOf = (edge) => (edge % 2 ** 26) * 2 ** 26 + Math.floor(edge / 2 ** 26);
  return [...runs].filter(([edge, count]) => count !== 1 || runs.get(reverseOf(edge)) !== 1);
}

/** In mm³. It is negative for a surface that faces inwards. */
export function enclosedVolume({ positions, triangles }) {
  let sum = 0;
  for (let at = 0; at < triangles.length; at += 3) {
    const [a, b, c] = [0, 1, 2].map((rank) => tripleAt(positions, triangles[at + rank]));
    for (const x of [0, 1, 2]) sum += a[x] * (b[(x + 1) % 3] * c[(x + 2) % 3] - b[(x + 2) % 3] * c[(x + 1) % 3]);
  }
  return sum / 6;
}

/** A square across the z axis. */
export const square = (z, half = 8, [x, y] = [0, 0]) => ({
  positions: [x - half, y - half, z, x + half, y - half, z, x + half, y + half, z, x - half, y + half, z],
  triangles: [0, 1, 2, 0, 2, 3],
});

/** The camera looks along z from `z`. */
export const cameraAt = (z) => [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, z, 1];

export function countPixels({ data }, test) {
  let count = 0;
  for (let at = 0; at < data.length; at += 4) count += Number(test(data[at], data[at + 1], data[at + 2]));
  return count;
}
