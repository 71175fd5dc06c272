import type { Task } from '../../threads/task.js';
import { BEYOND, halfPixelsOf, OUTSIDE } from './cells.js';
import type { Part, PolygonScene } from './scene.js';

export const VERTICES_PER_ITEM = 1 << 16;
/** In perspective, polygons are cut off this far before the eye. A power of two, so that floats hold it exactly. */
export const NEAR_MM = 1 / 64;

export interface Projected {
  /**
   * The column, row and depth of every vertex. Pixel centres are whole numbers. A vertex nearer than `NEAR_MM` in
   * perspective has no place on the screen: its column and row are left undivided by the depth, for clipping.
   */
  points: Float32Array;
  /** For each vertex, its word of cells.ts. */
  cells: Int32Array;
}

function project(scene: PolygonScene, part: Part, { points, cells }: Projected, first: number, end: number): void {
  const { isPerspective, width, height } = scene;
  const { positions } = part.arrays;
  const m = part.screenFromMesh;
  const frontMm = isPerspective ? NEAR_MM : scene.slabMm[0];
  const rearMm = scene.slabMm[1];
  const dividerMm = Number.isNaN(scene.outlineMm) ? frontMm : scene.outlineMm;
  for (let vertex = first, from = (first - part.firstVertex) * 3; vertex < end; vertex++, from += 3) {
    const x = positions[from]!;
    const y = positions[from + 1]!;
    const z = positions[from + 2]!;
    const depth = Math.fround(m[2]! * x + m[6]! * y + m[10]! * z + m[14]!);
    const gain = isPerspective && depth >= NEAR_MM ? 1 / depth : 1;
    const column = Math.fround((m[0]! * x + m[4]! * y + m[8]! * z + m[12]!) * gain);
    const row = Math.fround((m[1]! * x + m[5]! * y + m[9]! * z + m[13]!) * gain);
    points[vertex * 3] = column;
    points[vertex * 3 + 1] = row;
    points[vertex * 3 + 2] = depth;
    const zone = (depth < frontMm || depth > rearMm ? OUTSIDE : 0) | (depth >= dividerMm ? BEYOND : 0);
    cells[vertex] = (halfPixelsOf(row, height) << 16) | zone | halfPixelsOf(column, width);
  }
}

export const projectVerticesTask: Task<Projected & { scene: PolygonScene }, void> = {
  name: 'project-vertices',
  prepare: (input) => (item) => {
    for (const part of input.scene.parts) {
      const first = Math.max(item * VERTICES_PER_ITEM, part.firstVertex);
      const end = Math.min((item + 1) * VERTICES_PER_ITEM, part.firstVertex + part.arrays.positions.length / 3);
      if (first < end) project(input.scene, part, input, first, end);
    }
  },
};
