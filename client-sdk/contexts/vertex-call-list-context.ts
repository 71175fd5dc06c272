import { allocateMesh, bytesOfMesh, type MeshArrays, type MeshFormat, type MeshParams } from '../../shared/polygons.js';
import type { MadeMesh } from '../../shared/protocol/methods/meshes.js';
import type { CallOptions, Connection } from '../connection.js';
import { finishJob, startJob } from '../jobs.js';
import { fetchPieces, joinPieces } from '../polygons/pieces.js';
import { handleOn, ResourceContext } from './resource-context.js';
import type { SaveOptions, VolumeDataContext } from './volume-data-context.js';

/** How a list is written as a file. */
export interface MeshFileOptions {
  /** `stl` is binary. By default it is what a path ends in, or else `stl`. */
  format?: MeshFormat;
  /** Needed for a list in volume space, since files are in patient space. */
  volume?: VolumeDataContext;
}

/** Triangles and lines on the daemon. They never change; colour, opacity and transform are set where they are shown. */
export class VertexCallListContext extends ResourceContext {
  /** Its space, its counts and its bounds. */
  readonly params: MeshParams;
  /** @internal */
  isReleased = false;

  /** @internal */
  constructor(connection: Connection, { list, params }: MadeMesh) {
    super(connection, list);
    this.params = params;
  }

  /** Reads the list back, in a form that `createVertexCallList` takes. */
  async getArrays({ onProgress, signal }: CallOptions = {}): Promise<MeshArrays> {
    const { connection, handle: list } = this;
    const pieces = await fetchPieces((piece) => connection.call('readMesh', { list, piece }, { signal }), onProgress);
    const arrays = allocateMesh(this.params, (bytes) => new ArrayBuffer(bytes));
    let rest: Uint8Array = joinPieces(pieces);
    for (const target of bytesOfMesh(arrays)) {
      target.set(rest.subarray(0, target.length));
      rest = rest.subarray(target.length);
    }
    return arrays;
  }

  /** The bytes of an STL or OBJ file, in patient millimetres. */
  async export({ onProgress, signal, ...options }: MeshFileOptions & CallOptions = {}): Promise<
    Uint8Array<ArrayBuffer>
  > {
    const args = { ...this.naming(options), format: options.format ?? 'stl' };
    return joinPieces(
      await fetchPieces((piece) => this.connection.call('exportMesh', { ...args, piece }, { signal }), onProgress),
    );
  }

  /** Writes a `.stl` or `.obj` file in the daemon's data folder: all of it, or nothing. */
  async save(
    path: string,
    { onProgress, signal, ...options }: MeshFileOptions & SaveOptions & CallOptions = {},
  ): Promise<void> {
    await this.connection.call('saveMesh', { ...this.naming(options), path }, { onProgress, signal });
  }

  /** Starts {@link save} as a job, and gives the job's id. */
  async startJobSave(path: string, options: MeshFileOptions & SaveOptions = {}): Promise<number> {
    return startJob(this.connection, 'saveMesh', { ...this.naming(options), path });
  }

  /** Waits for the job of {@link startJobSave}, and ends as the plain call would. */
  finishJobSave(jobId: number): Promise<void> {
    return finishJob(this.connection, 'saveMesh', jobId);
  }

  override releaseSessionResources(): Promise<void> {
    // The call first sends what queues hold back, which may still name this list.
    const released = super.releaseSessionResources();
    this.isReleased = true;
    return released;
  }

  private naming({ volume, ...options }: MeshFileOptions): { list: number; volume?: number; format?: MeshFormat } {
    return { ...options, list: this.handle, volume: volume && handleOn(this.connection, volume, 'volume') };
  }
}
