import { VoxcastError } from '../../shared/errors.js';
import type { Connection } from '../connection.js';

/** Something that the daemon holds for one connection. */
export abstract class ResourceContext {
  /** @internal */
  readonly connection: Connection;
  /** @internal */
  readonly handle: number;
  /** @internal Why it could not be restored after a lost connection. */
  loss?: VoxcastError;

  /** @internal */
  constructor(connection: Connection, handle: number) {
    this.connection = connection;
    this.handle = handle;
    connection.journal.track(this);
  }

  /** Frees it on the daemon. An engine keeps what it uses alive. Releasing twice, or after closing, is harmless. */
  async releaseSessionResources(): Promise<void> {
    const released = this.connection.call('release', { handle: this.handle }).catch((error: VoxcastError) => {
      if (error.code !== 'disconnected') throw error;
    });
    // Nothing depends on the answer, so it is not worth waiting for a lost connection.
    if (this.connection.status.state === 'connected') await released;
    else released.catch(() => undefined);
  }
}

/** The handle of a resource that is passed to a call. On another connection its number would name something else. */
export function handleOn(connection: Connection, resource: ResourceContext, role: string): number {
  if (!(resource instanceof ResourceContext)) {
    throw new VoxcastError('invalid-argument', `The ${role} is not one that the daemon gave. Was an await left out?`);
  }
  if (resource.connection !== connection) {
    throw new VoxcastError('not-found', `The ${role} belongs to another connection. Make it on this one.`);
  }
  if (resource.loss) throw new VoxcastError('not-found', `The ${role} was lost. ${resource.loss.message}`);
  return resource.handle;
}
