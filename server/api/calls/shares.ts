import { randomBytes } from 'node:crypto';
import { VoxcastError } from '../../../shared/errors.js';
import type { Kind, Resource } from './handles.js';

interface Shareable extends Resource {
  retain(): this;
}

/** What connections offer each other. A ticket cannot be guessed, so to have it is the right to open it. */
export class Shares {
  private readonly offered = new Map<string, Shareable>();

  /** Holds a reference until the offer is released. */
  offer(resource: Shareable): Resource & { ticket: string } {
    const ticket = randomBytes(24).toString('base64url');
    this.offered.set(ticket, resource.retain());
    const release = (): void => {
      if (this.offered.delete(ticket)) resource.release();
    };
    return { ticket, release };
  }

  /** The caller gets a reference of its own. */
  open<Held extends Shareable>(ticket: string, type: Kind<Held>): Held {
    const resource = this.offered.get(ticket);
    if (resource instanceof type) return resource.retain();
    const message = `No ${type.kind} is shared under that ticket. It may have been released: ask for a new one.`;
    throw new VoxcastError('not-found', message);
  }
}
