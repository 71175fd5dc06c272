import { VoxcastError } from '../../shared/errors.js';
import { perAxis, type Vector3 } from '../../shared/geometry/vector.js';
import type { MeshArrays, MeshParams } from '../../shared/polygons.js';
import type { ThreadPool } from '../threads/pool.js';
import type { Task, Work } from '../threads/task.js';

/** A kilometre, as for every other coordinate. */
export const MAX_COORDINATE_MM = 1e6;
/** Whole vertices. */
const NUMBERS_PER_ITEM = 3 << 18;

type Box = NonNullable<MeshParams['bounds']>;

function checkIndices(name: string, indices: Uint32Array, first: number, vertexCount: number): void {
  for (let at = first, end = Math.min(first + NUMBERS_PER_ITEM, indices.length); at < end; at++) {
    if (indices[at]! < vertexCount) continue;
    const message = `${name}[${at}] is ${indices[at]}, and there are ${vertexCount} vertices. Count them from 0.`;
    throw new VoxcastError('invalid-argument', message);
  }
}

function checkVectors(name: string, numbers: Float32Array, first: number): void {
  for (let at = first, end = Math.min(first + NUMBERS_PER_ITEM, numbers.length); at < end; at++) {
    if (Math.abs(numbers[at]!) <= MAX_COORDINATE_MM) continue;
    const message = `${name}[${at}] is ${numbers[at]}. Give a number within ±${MAX_COORDINATE_MM}.`;
    throw new VoxcastError('invalid-argument', message);
  }
}

/** Checks a stretch of each array, and gives the box around that stretch of the positions. */
export const surveyMeshTask: Task<MeshArrays, Box> = {
  name: 'survey-mesh',
  prepare:
    ({ positions, normals, triangles, lines }) =>
    (item) => {
      const first = item * NUMBERS_PER_ITEM;
      checkVectors('positions', positions, first);
      if (normals) checkVectors('normals', normals, first);
      checkIndices('triangles', triangles, first, positions.length / 3);
      checkIndices('lines', lines, first, positions.length / 3);
      const [min, max] = [perAxis(() => Infinity), perAxis(() => -Infinity)];
      for (let at = first, end = Math.min(first + NUMBERS_PER_ITEM, positions.length); at < end; at++) {
        const axis = at % 3;
        if (positions[at]! < min[axis]!) min[axis] = positions[at]!;
        if (positions[at]! > max[axis]!) max[axis] = positions[at]!;
      }
      return { min, max };
    },
};

export async function surveyMesh(pool: ThreadPool, arrays: MeshArrays, work: Work): Promise<Box | null> {
  const longest = Math.max(arrays.positions.length, arrays.triangles.length, arrays.lines.length);
  const boxes = await pool.run(surveyMeshTask, arrays, Math.ceil(longest / NUMBERS_PER_ITEM), work);
  const corner = (end: keyof Box): Vector3 => perAxis((axis) => Math[end](...boxes.map((box) => box[end][axis])));
  return arrays.positions.length > 0 ? { min: corner('min'), max: corner('max') } : null;
}
