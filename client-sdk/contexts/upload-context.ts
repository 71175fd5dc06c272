import type { Connection } from '../connection.js';
import { ResourceContext } from './resource-context.js';

/** Files that this connection has sent. The daemon deletes them when they are released; volumes loaded from them stay. */
export class UploadContext extends ResourceContext {
  /** Names the files, as a folder, wherever a path is read. */
  readonly path: string;

  /** @internal */
  constructor(connection: Connection, handle: number, path: string) {
    super(connection, handle);
    this.path = path;
  }
}
