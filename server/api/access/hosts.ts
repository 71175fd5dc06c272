import { isIP } from 'node:net';

const bare = (host: string): string => host.toLowerCase().replace(/^\[(.*)\]$|\.$/, '$1');

export function isLoopback(host: string): boolean {
  const name = bare(host);
  return isIP(name) ? /^(::ffff:)?127\.|^::1$/.test(name) : name === 'localhost' || name.endsWith('.localhost');
}

/**
 * Whether the daemon answers to a Host header. A site can point a name of its own at the daemon's address, and its
 * pages are then of the same origin. It cannot do that with an address, or with localhost.
 */
export function answersTo(header: string | undefined, listensOn: string, allowedHosts: string[]): boolean {
  if (header === undefined || (allowedHosts.length === 0 && !isLoopback(listensOn))) return true;
  const name = bare(header.replace(/:\d+$/, ''));
  return isIP(name) !== 0 || isLoopback(name) || [listensOn, ...allowedHosts].map(bare).includes(name);
}
