import { bytesOfMesh, type MeshShape } from '../../shared/polygons.js';
import { Intake } from '../formats/files/intake.js';
import type { Work } from '../threads/task.js';
import type { MeshServices } from './memory.js';
import { byteLengthOf, Mesh } from './mesh.js';

/** A mesh whose arrays a client is still sending. */
export class IncomingMesh {
  static readonly kind = 'incoming vertex call list';
  readonly intake: Intake;
  private readonly mesh: Mesh;
  private readonly filled: Promise<void>;

  constructor(services: MeshServices, shape: MeshShape) {
    this.mesh = new Mesh(services, shape);
    this.intake = new Intake(byteLengthOf(shape));
    this.filled = this.fill();
    this.filled.catch((error: Error) => this.intake.fail(error));
  }

  /** The caller gets a reference of its own. */
  finish(work: Work): Promise<Mesh> {
    this.intake.checkComplete();
    return this.mesh.retain().finish(work, this.filled);
  }

  release(): void {
    this.intake.cancel();
    this.mesh.release();
  }

  private async fill(): Promise<void> {
    for (const target of bytesOfMesh(this.mesh.arrays)) await this.intake.fill(target);
  }
}
