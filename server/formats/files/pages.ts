import { setImmediate } from 'node:timers/promises';
import { deserialize, serialize } from 'node:v8';

const ITEMS_PER_PAGE = 1000;

/** A long list on its way from a thread. Taken in as one message, it would hold up the event loop. */
export interface Pages<Item> {
  length: number;
  pages: Uint8Array[];
  /** Never set: it carries the type. */
  item?: Item;
}

export function toPages<Item>(items: Item[]): Pages<Item> {
  const pages = [];
  for (let first = 0; first < items.length; first += ITEMS_PER_PAGE) {
    pages.push(serialize(items.slice(first, first + ITEMS_PER_PAGE)));
  }
  return { length: items.length, pages };
}

export async function fromPages<Item>({ pages }: Pages<Item>): Promise<Item[]> {
  const items: Item[] = [];
  for (const page of pages) {
    if (items.length > 0) await setImmediate();
    items.push(...(deserialize(page) as Item[]));
  }
  return items;
}
