import { VoxcastError } from '../shared/errors.js';

/** The sdbm hash, which HAProxy has too: so it can give a `/render` request the key that a viewer of its path has. */
function sdbm(text: string): number {
  return new TextEncoder().encode(text).reduce((hash, byte) => (Math.imul(hash, 65599) + byte) >>> 0, 0);
}

/** Adds the key that balancers go by. It is a hash, since proxies log addresses and paths may name patients. */
export function withDatasetKey(address: string, dataset: string): string {
  if (typeof dataset !== 'string') throw new VoxcastError('invalid-argument', 'dataset must be text, such as a path.');
  return `${address}${address.includes('?') ? '&' : '?'}dataset=${sdbm(dataset)}`;
}
