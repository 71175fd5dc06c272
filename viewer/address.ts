import type { Origin } from './state/study.js';

/** What the page's address asks for: `#token=T&open=PATH&series=UID`. A fragment is never sent to a server. */
export interface Address {
  token?: string;
  open?: string;
  series?: string;
  /** `1` opens PET as standardised uptake values. */
  suv?: string;
  /** The name of the saved work to bring back. */
  workspace?: string;
  /** What "Copy link" has packed. */
  view?: string;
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
    .map((pair) => /^(token|open|series|suv|workspace|view)=(.+)$/s.exec(pair))
    .filter((match) => match !== null);
  return Object.fromEntries(pairs.map(([, name, value]) => [name!, decoded(value!)]));
}

export function fragmentOf(address: Address): string {
  return Object.entries({ ...address })
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}=${encodeURIComponent(value).replaceAll('%2F', '/').replaceAll('%3A', ':')}`)
    .join('&');
}

/** Changes the given parts, so that reloading the page shows the same series. */
export function writeAddress(change: Address): void {
  history.replaceState(null, '', `#${fragmentOf({ ...readAddress(), ...change })}`);
}

/** The parts that name a series. An upload has none. */
export function addressOf({ path, seriesUid, suv, isUpload }: Origin): Address {
  if (isUpload) return { open: undefined, series: undefined, suv: undefined };
  return { open: path, series: seriesUid, suv: suv ? '1' : undefined };
}

/** The daemon is where the page came from, under the same path prefix. */
export function daemonUrl(): string {
  return new URL('.', location.href).href.replace(/^http/, 'ws');
}
