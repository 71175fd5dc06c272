import type { Attributes } from '../dicom/attributes.js';
import type { Keyword } from '../dicom/tags.js';
import type { PacsHttp } from './http.js';
import { parseDataSets } from './json.js';

const PAGE_SIZE = 200;
const MAX_PAGE_BYTES = 16 << 20;

export interface Search {
  resource: string;
  /** Each as `name=value`, escaped. */
  parameters: string[];
  /** The attribute that tells matches apart. */
  key: Keyword;
  offset: number;
  count: number;
}

/** Gathers up to `count` matches. A PACS may cap its pages without saying so, so only a page with nothing new ends it. */
export async function findMatches(http: PacsHttp, search: Search, signal?: AbortSignal): Promise<Attributes[]> {
  const { resource, parameters, key, count } = search;
  const found = new Map<string, Attributes>();
  for (let { offset } = search, before = -1; found.size > before && found.size < count;) {
    before = found.size;
    const query = [...parameters, `limit=${Math.min(count - found.size, PAGE_SIZE)}`, `offset=${offset}`].join('&');
    const page = parseDataSets(http.title, await http.getJson(`${resource}?${query}`, MAX_PAGE_BYTES, signal));
    offset += page.length;
    for (const match of page) if (match.text(key)) found.set(match.text(key)!, match);
  }
  return [...found.values()];
}
