import type { Task } from '../../threads/task.js';
import type { PolygonScene } from './scene.js';

export const VERTICES_PER_ITEM = 1 << 16;
/** In perspective, polygons are cut off this far before the eye. A power of two, so that floats hold it exactly. */
export const NEAR_MM = 1 / 64;

/**
 * Writes the column, row and depth of every vertex. Pixel centres are whole numbers. A vertex nearer than `NEAR_MM` in
 * perspective has no place on the screen: its column and row are left undivided by the depth, for clipping.
 */
export const projectVerticesTask: Task<{ scene: PolygonScene; points: Float32Array }, void> = {
  name: 'project-vertices',
  prepare:
    ({ scene: { parts, isPerspective }, points }) =>
    (item) => {
      for (const { arrays, firstVertex, screenFromMesh: m } of parts) {
        const { positions } = arrays;
        const first = Math.max(item * VERTICES_PER_ITEM - firstVertex, 0) * 3;
        const end = Math.min(((item + 1) * VERTICES_PER_ITEM - firstVertex) * 3, positions.length);
        for (let from = first, to = firstVertex * 3 + first; from < end; from += 3, to += 3) {
          const x = positions[from]!;
          const y = positions[from + 1]!;
          const z = positions[from + 2]!;
          const depth = Math.fround(m[2]! * x + m[6]! * y + m[10]! * z + m[14]!);
          const gain = isPerspective && depth >= NEAR_MM ? 1 / depth : 1;
          points[to] = (m[0]! * x + m[4]! * y + m[8]! * z + m[12]!) * gain;
          points[to + 1] = (m[1]! * x + m[5]! * y + m[9]! * z + m[13]!) * gain;
          points[to + 2] = depth;
        }
      }
    },
};
