// Browsers cannot set headers on a WebSocket, and addresses end up in logs. So the protocol version and the token
// travel as subprotocols: `voxcast.1, bearer.<the token's UTF-8 in base64url>`.

const VERSION_PREFIX = 'voxcast.';
const TOKEN_PREFIX = 'bearer.';
const SESSION_PREFIX = 'session.';

export function versionSubprotocol(version: number): string {
  return `${VERSION_PREFIX}${version}`;
}

export function tokenSubprotocol(token: string): string {
  const base64 = btoa(String.fromCharCode(...new TextEncoder().encode(token)));
  return TOKEN_PREFIX + base64.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
}

/** Asks for a session that can be resumed: the one with this key, or a new one. */
export function sessionSubprotocol(key = 'new'): string {
  return SESSION_PREFIX + key;
}

export function offeredSession(subprotocols: string[]): string | undefined {
  return subprotocols.find((name) => name.startsWith(SESSION_PREFIX))?.slice(SESSION_PREFIX.length);
}

export function offeredVersions(subprotocols: string[]): string[] {
  return subprotocols.filter((name) => name.startsWith(VERSION_PREFIX));
}

export function offeredToken(subprotocols: string[]): string | undefined {
  const encoded = subprotocols.find((name) => name.startsWith(TOKEN_PREFIX))?.slice(TOKEN_PREFIX.length);
  if (encoded === undefined) return undefined;
  try {
    const binary = atob(encoded.replaceAll('-', '+').replaceAll('_', '/'));
    return new TextDecoder().decode(Uint8Array.from(binary, (character) => character.charCodeAt(0)));
  } catch {
    return undefined;
  }
}
