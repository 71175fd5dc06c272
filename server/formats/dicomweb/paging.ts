import type { Keyword } from '../dicom/tags.js';
import { statusOf, type PacsHttp } from './http.js';
import { jsonKey, parseDataSets, type JsonAttributes } from './json.js';

/** The most that Azure's service takes. */
const PAGE_SIZE = 200;
const MAX_PAGE_BYTES = 16 << 20;

export interface Search {
  resource: string;
  /** Each as `name=value`, escaped. */
  parameters?: string[];
  /** Attributes that not every PACS sends unasked. */
  fields?: Keyword[];
  /** The attribute that tells matches apart. */
  key: Keyword;
  offset?: number;
  count: number;
}

export interface Matches {
  found: JsonAttributes[];
  /** The PACS ignores `offset`. If it also caps its answers, there may be more than were found. */
  isUnpaged: boolean;
}

/** Gathers up to `count` matches. A PACS may cap its pages without saying so, so only a page with nothing new ends it. */
export async function findMatches(http: PacsHttp, search: Search, signal?: AbortSignal): Promise<Matches> {
  const { resource, parameters = [], key, offset = 0, count } = search;
  let fields = search.fields ? [`includefield=${search.fields.map(jsonKey).join(',')}`] : [];
  const pageAt = async (from: number, limit: number): Promise<JsonAttributes[]> => {
    const query = [...parameters, ...fields, `limit=${limit}`, `offset=${from}`].join('&');
    try {
      return parseDataSets(http.title, await http.getJson(`${resource}?${query}`, MAX_PAGE_BYTES, signal));
    } catch (error) {
      if (statusOf(error) !== 400 || fields.length === 0) throw error;
      fields = [];
      return pageAt(from, limit);
    }
  };
  const found = new Map<string, JsonAttributes>();
  const add = (page: JsonAttributes[]): void => {
    for (const match of page) if (match.text(key)) found.set(match.text(key)!, match);
  };

  let firstKey = offset > 0 ? (await pageAt(0, 1))[0]?.text(key) : undefined;
  let isUnpaged = false;
  for (let from = offset, before = -1; found.size > before && found.size < count;) {
    before = found.size;
    const page = await pageAt(from, Math.min(count - found.size, PAGE_SIZE));
    if (from === 0) firstKey = page[0]?.text(key);
    else if ((isUnpaged = firstKey !== undefined && page[0]?.text(key) === firstKey)) break;
    from += page.length;
    add(page);
  }
  // One long page takes the place of several, unless the first was already all that the PACS gives.
  if (isUnpaged && (offset > 0 || found.size === PAGE_SIZE)) add(await pageAt(0, offset + count));
  return { found: [...found.values()].slice(isUnpaged ? offset : 0).slice(0, count), isUnpaged };
}
