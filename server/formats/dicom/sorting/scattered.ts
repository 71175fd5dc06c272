import { posix } from 'node:path';
import { groupBy } from '../collections.js';
import type { Image } from '../image.js';

/** Two pictures may be parallel by chance. */
export const MIN_SCATTERED_SERIES = 3;

const subjectOf = ({ series }: Image): unknown[] => [series.patientId, series.patientName, series.modality];

/**
 * What the slices of one scan still share where each is a series of its own, the surest first. An anonymiser replaces
 * the UIDs and leaves the series number; a cine numbers its slices, in the series number and often in the description.
 */
const SHARED: ((image: Image) => unknown[])[] = [
  ({ series }) => [series.studyUid, series.description, series.seriesNumber],
  ({ series }) => [series.studyUid, series.description.replace(/\d+/g, '')],
  ({ series, name }) => [posix.dirname(name), series.description, series.seriesNumber],
];

/**
 * Tries series that make no volume together with those that are like them. `attempt` gives the series that it could
 * not use, and those that are left in the end are given back.
 */
export function joinScattered(series: Image[][], attempt: (alike: Image[][]) => Image[][]): Image[][] {
  return SHARED.reduce(
    (left, sharedBy) =>
      groupBy(left, ([image]) => JSON.stringify([subjectOf(image!), sharedBy(image!)])).flatMap((alike) =>
        alike.length < MIN_SCATTERED_SERIES ? alike : attempt(alike),
      ),
    series,
  );
}
