import type { PacsSeries, PacsStudy, StudyPage, StudyQuery } from '../../../shared/protocol/methods/pacs.js';
import { isoDate, numberOf } from '../dicom/attributes.js';
import type { Keyword } from '../dicom/tags.js';
import type { PacsHttp } from './http.js';
import type { Filter } from './matching.js';
import { findMatches, type Search } from './paging.js';
import { StudyFinder } from './study-finder.js';

const MAX_SERIES = 10_000;
const DEFAULT_LIMIT = 100;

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
  const given = Object.entries(filters).filter(([, pattern]) => /[^*]/.test(pattern ?? '')) as Filter[];
  const found = await new StudyFinder(http, given, signal).find(offset, limit + 1);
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
    fields: ['SeriesDescription', 'SeriesNumber', 'NumberOfSeriesRelatedInstances'],
    key: 'SeriesInstanceUID',
    count: MAX_SERIES,
  };
  return (await findMatches(http, search, signal)).found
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
