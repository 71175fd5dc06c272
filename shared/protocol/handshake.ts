// Browsers cannot set headers on a WebSocket, and addresses end up in logs. So the protocol version and the token
// travel as subprotocols: `voxcast.1, bearer.<the token's UTF-8 in base64url>`.

const VERSION_PREFIX = 'voxcast.';
const TOKEN_PREFIX = 'bearer.';

export function versionSubprotocol(version: number): string {
  return `${VERSION_PREFIX}${version}`;
}

export function tokenSubprotocol(token: string): string {
  const base64 = btoa(String.fromCharCode(...new TextEncoder().encode(token)));
  return TOKEN_PREFIX + base64.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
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
