import { VoxcastError } from '../../shared/errors.js';
import {
  allocateMesh,
  MAX_MESH_ELEMENTS,
  type MeshArrays,
  type MeshParams,
  type MeshShape,
} from '../../shared/polygons.js';
import type { Work } from '../threads/task.js';
import { claimMemory, type MeshServices } from './memory.js';
import { surveyMesh } from './survey.js';

export function byteLengthOf({ vertexCount, triangleCount, lineCount, hasNormals, hasColors }: MeshShape): number {
  return vertexCount * (12 + (hasNormals ? 12 : 0) + (hasColors ? 3 : 0)) + triangleCount * 12 + lineCount * 8;
}

export function checkElementCount(count: number, what: 'vertices' | 'normals' | 'triangles' | 'lines'): void {
  if (count <= MAX_MESH_ELEMENTS) return;
  const message = `The mesh has ${count} ${what} or more, and the limit is ${MAX_MESH_ELEMENTS}. Simplify or split it.`;
  throw new VoxcastError('limit-exceeded', message);
}

/** Arrays that every thread can reach. */
export function allocateShared(shape: MeshShape): MeshArrays {
  return allocateMesh(shape, (bytes) => new SharedArrayBuffer(bytes));
}

/** Triangles and lines that never change once they are finished. Counted by reference; its maker holds the first. */
export class Mesh {
  static readonly kind = 'vertex call list';
  readonly arrays: MeshArrays;
  readonly params: MeshParams;
  /** Known to be watertight and to face outwards. */
  isClosed = false;
  private readonly free: () => void;
  private references = 1;

  /** A mesh past the limits is refused before anything is allocated. */
  constructor(
    readonly services: MeshServices,
    shape: MeshShape,
    filled?: MeshArrays,
  ) {
    checkElementCount(shape.vertexCount, 'vertices');
    checkElementCount(shape.triangleCount, 'triangles');
    checkElementCount(shape.lineCount, 'lines');
    this.free = claimMemory(services, byteLengthOf(shape));
    this.params = { ...shape, bounds: null };
    try {
      this.arrays = filled ?? allocateShared(shape);
    } catch (error) {
      this.free();
      throw error;
    }
  }

  /**
   * Waits for the arrays to be filled. Then it checks that every number is finite and every index names a vertex, so
   * that nothing later has to. A failure gives up the caller's reference.
   */
  async finish(work: Work, filling?: Promise<unknown>): Promise<this> {
    try {
      await filling;
      this.params.bounds = await surveyMesh(this.services.pool, this.arrays, work);
      return this;
    } catch (error) {
      this.release();
      throw error;
    }
  }

  retain(): this {
    this.references++;
    return this;
  }

  release(): void {
    if (--this.references === 0) this.free();
  }
}
