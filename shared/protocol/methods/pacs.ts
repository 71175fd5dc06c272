import { z } from 'zod';
import { method, pathSchema } from '../method.js';

const pattern = z.string().max(256).optional();

const studyQuerySchema = z.strictObject({
  /** As DICOM writes it, `Family^Given`. Here and in the other texts, `*` and `?` are wildcards. */
  patientName: pattern,
  patientId: pattern,
  accessionNumber: pattern,
  modality: pattern,
  studyDescription: pattern,
  studyUid: pattern,
  /** As `YYYY-MM-DD`; both ends count. */
  dateFrom: z.iso.date().optional(),
  dateTo: z.iso.date().optional(),
  /** 100 by default. */
  limit: z.int().min(1).max(1000).optional(),
  offset: z.int().nonnegative().optional(),
});

export type StudyQuery = z.infer<typeof studyQuerySchema>;

export interface PacsStudy {
  /** For `searchSeries`, `scan` and `loadVolume`. */
  path: string;
  studyUid: string;
  /** As `YYYY-MM-DD`. */
  studyDate?: string;
  studyDescription?: string;
  patientName?: string;
  patientId?: string;
  accessionNumber?: string;
  modalities: string[];
}

export interface StudyPage {
  studies: PacsStudy[];
  /** Whether a higher `offset` would give further studies. */
  more: boolean;
}

export interface PacsSeries {
  /** For `scan` and `loadVolume`. */
  path: string;
  seriesUid: string;
  modality: string;
  description: string;
  seriesNumber?: number;
  instanceCount?: number;
}

export const pacsMethods = {
  listPacs: method({}).returns<string[]>(),
  searchStudies: method({ pacs: z.string().max(256), ...studyQuerySchema.shape }).returns<StudyPage>(),
  searchSeries: method({ path: pathSchema }).returns<PacsSeries[]>(),
};
