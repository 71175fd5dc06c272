import { realpathSync } from 'node:fs';

// Node has two realpaths: its own, and the system's. They differ on mapped Windows drives and in letter case, so paths
// that are compared must all come from one. Both of these are the system's.
export { realpath as realPath } from 'node:fs/promises';
export const realPathSync = realpathSync.native;
