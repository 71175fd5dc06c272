import { VoxcastError } from '../../../shared/errors.js';
import type { Keyword } from '../dicom/tags.js';
import { statusOf, type PacsHttp } from './http.js';
import type { JsonAttributes } from './json.js';
import { meets, type Filter } from './matching.js';
import { findMatches } from './paging.js';

const MAX_SIFTED_STUDIES = 5000;
/** What cannot stand in an address as it is. */
const ESCAPED = /[^\w.*~!'()-]+/g;
const WILDCARD = /[*?]/;
const FIELDS: Keyword[] = ['StudyDescription', 'ModalitiesInStudy'];

/** For each PACS, the filters that it has been seen to ignore. Every page of a search must be made the same way. */
const ignoredFilters = new WeakMap<PacsHttp, Set<Keyword>>();

/** The first word of a name, as far as it is spelt out. */
const firstWord = (name: string): string => name.split(/[*?^ ,=]/)[0]!;

/** A PACS may refuse a query that is wider than the user's. That is no failure of the user's search. */
function unlessRefused(error: unknown): undefined {
  if (![400, 403, 413, 500].includes(statusOf(error) ?? 0)) throw error;
  return undefined;
}

/** Finds the studies that meet some filters. What a PACS cannot match itself, it is asked more widely for and sifted here. */
export class StudyFinder {
  constructor(
    private readonly http: PacsHttp,
    private readonly filters: Filter[],
    private readonly signal?: AbortSignal,
  ) {}

  async find(offset: number, count: number): Promise<JsonAttributes[]> {
    const { filters } = this;
    let found: JsonAttributes[] = [];
    let wider: JsonAttributes[] | undefined;
    try {
      found = await this.ask(filters, count, offset);
    } catch (error) {
      if (statusOf(error) !== 400 || filters.length === 0) throw error;
      // These two are not keys on every PACS.
      const common = filters.filter(([keyword]) => !FIELDS.includes(keyword));
      wider = await this.withoutWildcards(common);
    }
    if (found.length > 0 && (await this.ignoresFilters(found))) wider = await this.askForAll(filters);
    if (found.length === 0) wider ??= await this.workAround().catch(unlessRefused);
    if (!wider) return found;
    return wider.filter((study) => filters.every((filter) => meets(study, filter))).slice(offset, offset + count);
  }

  private async ask(filters: Filter[], count: number, offset = 0, more: string[] = []): Promise<JsonAttributes[]> {
    // The trip through a Buffer mends half a surrogate pair, which cannot be escaped.
    const parameters = filters.map(
      ([keyword, text]) => `${keyword}=${encodeURIComponent(Buffer.from(text).toString())}`,
    );
    const search = { resource: 'studies', parameters: [...parameters, ...more], fields: FIELDS, offset, count };
    return (await findMatches(this.http, { ...search, key: 'StudyInstanceUID' }, this.signal)).found;
  }

  private async askForAll(filters: Filter[], more?: string[]): Promise<JsonAttributes[]> {
    const found = await this.ask(filters, MAX_SIFTED_STUDIES + 1, 0, more);
    if (found.length <= MAX_SIFTED_STUDIES) return found;
    const message = `${this.http.title} cannot search for this text. Add a date or a whole patient id.`;
    throw new VoxcastError('limit-exceeded', message);
  }

  /** The first match of a query that only tests the PACS, which may refuse it. */
  private async probe(filters: Filter[], more?: string[]): Promise<JsonAttributes | undefined> {
    return (await this.ask(filters, 1, 0, more).catch(unlessRefused))?.[0];
  }

  /** Static files answer every query alike. A PACS that only matches loosely finds nothing for a value that no study has. */
  private async ignoresFilters(found: JsonAttributes[]): Promise<boolean> {
    const ignored = ignoredFilters.get(this.http) ?? new Set();
    ignoredFilters.set(this.http, ignored);
    for (const filter of this.filters) {
      const [keyword] = filter;
      if (ignored.has(keyword)) return true;
      if (found.every((study) => meets(study, filter))) continue;
      if (await this.probe([[keyword, keyword === 'StudyDate' ? '18000101' : '9.8.7.6.5.4.3']])) {
        ignored.add(keyword);
        return true;
      }
    }
    return false;
  }

  /** Nothing was found. Gives more candidates where that may be because the PACS misread the filters. */
  private async workAround(): Promise<JsonAttributes[] | undefined> {
    const { filters } = this;
    const wild = filters.filter(([, pattern]) => WILDCARD.test(pattern));
    const hasEscapes = filters.some(([, pattern]) => pattern.search(ESCAPED) >= 0);
    if (wild.length === 0 && !hasEscapes) return undefined;
    const example = await this.probe([]);
    const findsExample = async (keyword: Keyword, star: string): Promise<boolean> => {
      const start = /^\w?/.exec(example?.text(keyword) ?? '')![0];
      return (await this.probe([], [`${keyword}=${start}${star}`])) !== undefined;
    };
    for (const [keyword] of wild) if (!(await findsExample(keyword, '*'))) return this.withoutWildcards(filters);
    // Some servers (Orthanc 1.10 on Debian 12 is one) take escapes literally, and so find no `Doe^John`.
    if (!hasEscapes || (await findsExample('PatientID', '%2A'))) return undefined;
    return this.askForAll(filters.map(([keyword, pattern]) => [keyword, pattern.replace(ESCAPED, '*')]));
  }

  /** Azure's service has no wildcards, but with `fuzzymatching` it finds a name by the start of a word. */
  private async withoutWildcards(filters: Filter[]): Promise<JsonAttributes[]> {
    const exact = filters.filter(([, pattern]) => !WILDCARD.test(pattern));
    const [, name = ''] = filters.find((filter) => filter[0] === 'PatientName' && !exact.includes(filter)) ?? [];
    const [start, fuzzy] = [firstWord(name), ['fuzzymatching=true']];
    if (start) {
      const known = firstWord((await this.probe([]))?.text('PatientName') ?? '');
      const tried = known.length > 1 ? known.slice(0, -1) : start;
      if (await this.probe([['PatientName', tried]], fuzzy))
        return this.askForAll([...exact, ['PatientName', start]], fuzzy);
    }
    return this.askForAll(exact);
  }
}
