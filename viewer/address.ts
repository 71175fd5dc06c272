/** What the page's address asks for: `#token=T&open=PATH&series=UID`. A fragment is never sent to a server. */
export interface Address {
  token?: string;
  open?: string;
  series?: string;
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Not `URLSearchParams`, which would turn the plus signs of tokens and file names into spaces. */
export function readAddress(): Address {
  const pairs = location.hash
    .slice(1)
    .split('&')
    .map((pair) => /^(token|open|series)=(.+)$/s.exec(pair))
    .filter((match) => match !== null);
  return Object.fromEntries(pairs.map(([, name, value]) => [name!, decoded(value!)]));
}

/** Changes the given parts, so that reloading the page shows the same series. */
export function writeAddress(change: Address): void {
  const pairs = Object.entries({ ...readAddress(), ...change })
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}=${encodeURIComponent(value).replaceAll('%2F', '/').replaceAll('%3A', ':')}`);
  history.replaceState(null, '', `#${pairs.join('&')}`);
}

/** The daemon is where the page came from, under the same path prefix. */
export function daemonUrl(): string {
  return new URL('.', location.href).href.replace(/^http/, 'ws');
}
