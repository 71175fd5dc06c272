import type { MadeShare } from '../../shared/protocol/methods/shares.js';
import type { Connection } from '../connection.js';
import { ResourceContext } from './resource-context.js';

/** An offer of a volume or a list to other connections. Releasing it ends the offer; what they have opened stays theirs. */
export class ShareContext extends ResourceContext {
  /** A secret: any client of the same daemon that has it can open what is shared. */
  readonly ticket: string;

  /** @internal */
  constructor(connection: Connection, { share, ticket }: MadeShare) {
    super(connection, share);
    this.ticket = ticket;
  }
}
