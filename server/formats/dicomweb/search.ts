import { VoxcastError } from '../../../shared/errors.js';
import type { PacsSeries, PacsStudy, StudyPage, StudyQuery } from '../../../shared/protocol/methods/pacs.js';
import { isoDate, numberOf, type Attributes } from '../dicom/attributes.js';
import type { Keyword } from '../dicom/tags.js';
import type { PacsHttp } from './http.js';
import { jsonKey } from './json.js';
import { findMatches, type Search } from './paging.js';

const MAX_SERIES = 10_000;
const MAX_SIFTED_STUDIES = 5000;
const DEFAULT_LIMIT = 100;
/** What cannot stand in an address as it is. */
const ESCAPED = /[^\w.*~!'()-]+/g;

type Filter = [keyword: Keyword, pattern: string];

function studySearch(filters: Filter[], offset: number, count: number): Search {
  // The trip through a Buffer mends half a surrogate pair, which cannot be escaped.
  const parameters = filters.map(([keyword, text]) => `${keyword}=${encodeURIComponent(Buffer.from(text).toString())}`);
  parameters.push(`includefield=${jsonKey('StudyDescription')}`);
  return { resource: 'studies', parameters, key: 'StudyInstanceUID', offset, count };
}

/** DICOM's wildcard matching, without regard to case. */
function fits(text: string, pattern: string): boolean {
  const letters = [...text.toLowerCase()];
  // Whether the pattern so far can cover the first n letters.
  let covers = [true, ...letters.map(() => false)];
  for (const sign of pattern.toLowerCase()) {
    const first = covers.indexOf(true);
    covers = covers.map((_, n, before) =>
      sign === '*' ? first >= 0 && n >= first : n > 0 && before[n - 1]! && (sign === '?' || sign === letters[n - 1]),
    );
  }
  return covers.at(-1)!;
}

/**
 * Some servers (Orthanc 1.10 on Debian 12 is one) take escapes in a query literally, and so find no `Doe^John`. They
 * find nothing for an escaped `*` either. Such a one is asked with wildcards instead, and its answer is sifted here.
 */
async function findUnescaped(
  http: PacsHttp,
  filters: Filter[],
  signal?: AbortSignal,
): Promise<Attributes[] | undefined> {
  const awkward = filters.filter(([, pattern]) => pattern.search(ESCAPED) >= 0);
  if (awkward.length === 0) return undefined;
  const probe = { ...studySearch([], 0, 1), parameters: ['PatientID=%2A'] };
  if ((await findMatches(http, probe, signal).catch(() => undefined))?.length !== 0) return undefined;
  const loose = filters.map(([keyword, pattern]): Filter => [keyword, pattern.replace(ESCAPED, '*')]);
  const found = await findMatches(http, studySearch(loose, 0, MAX_SIFTED_STUDIES + 1), signal);
  if (found.length > MAX_SIFTED_STUDIES) {
    throw new VoxcastError('limit-exceeded', `${http.title} cannot search for this text. Add a date or a patient id.`);
  }
  const valuesOf = (study: Attributes, keyword: Keyword): string[] => (study.text(keyword) ?? '').split('\\');
  return found.filter((study) =>
    awkward.every(([keyword, pattern]) => valuesOf(study, keyword).some((value) => fits(value, pattern))),
  );
}

/** QIDO-RS. `root` is the path by which clients know the PACS. */
export async function searchStudies(
  http: PacsHttp,
  root: string,
  query: StudyQuery,
  signal?: AbortSignal,
): Promise<StudyPage> {
  const { limit = DEFAULT_LIMIT, offset = 0, dateFrom, dateTo } = query;
  const filters: Partial<Record<Keyword, string>> = {
    PatientName: query.patientName,
    PatientID: query.patientId,
    AccessionNumber: query.accessionNumber,
    ModalitiesInStudy: query.modality,
    StudyDescription: query.studyDescription,
    StudyInstanceUID: query.studyUid,
    StudyDate: (dateFrom ?? dateTo) && [dateFrom, dateTo].map((date) => date?.replaceAll('-', '')).join('-'),
  };
  const given = Object.entries(filters).filter(([, pattern]) => pattern) as Filter[];
  let found = await findMatches(http, studySearch(given, offset, limit + 1), signal);
  if (found.length === 0) found = (await findUnescaped(http, given, signal))?.slice(offset) ?? [];
  const studies = found.slice(0, limit).map((study): PacsStudy => ({
    path: `${root}/${study.text('StudyInstanceUID')}`,
    studyUid: study.text('StudyInstanceUID')!,
    studyDate: isoDate(study.text('StudyDate')),
    studyDescription: study.text('StudyDescription'),
    patientName: study.text('PatientName'),
    patientId: study.text('PatientID'),
    accessionNumber: study.text('AccessionNumber'),
    modalities: study.text('ModalitiesInStudy')?.split('\\') ?? [],
  }));
  return { studies, more: found.length > limit };
}

export async function searchSeries(
  http: PacsHttp,
  root: string,
  studyUid: string,
  signal?: AbortSignal,
): Promise<PacsSeries[]> {
  const search: Search = {
    resource: `studies/${studyUid}/series`,
    parameters: [],
    key: 'SeriesInstanceUID',
    offset: 0,
    count: MAX_SERIES,
  };
  return (await findMatches(http, search, signal))
    .map((series) => ({
      path: `${root}/${studyUid}/${series.text('SeriesInstanceUID')}`,
      seriesUid: series.text('SeriesInstanceUID')!,
      modality: series.text('Modality') ?? 'OT',
      description: series.text('SeriesDescription') ?? '',
      seriesNumber: numberOf(series, 'SeriesNumber'),
      instanceCount: numberOf(series, 'NumberOfSeriesRelatedInstances'),
    }))
    .sort((a, b) => (a.seriesNumber ?? 0) - (b.seriesNumber ?? 0));
}
