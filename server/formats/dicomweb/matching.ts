import { isoDate } from '../dicom/attributes.js';
import type { Keyword } from '../dicom/tags.js';
import type { JsonAttributes } from './json.js';

export type Filter = [keyword: Keyword, pattern: string];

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

/** Whether a study meets a filter, as PS3.4 C.2.2.2 has it. */
export function meets(study: JsonAttributes, [keyword, pattern]: Filter): boolean {
  if (keyword === 'StudyDate') {
    const [from, to] = pattern.split('-');
    const date = isoDate(study.text(keyword))?.replaceAll('-', '');
    return date !== undefined && date >= from! && (!to || date <= to);
  }
  const isList = keyword === 'StudyInstanceUID' || keyword === 'ModalitiesInStudy';
  const patterns = isList ? pattern.split(/[,\\]/) : [pattern];
  // A name may end in empty components.
  const values = study.spellings(keyword).flatMap((value) => [value, value.replace(/\^+$/, '')]);
  return values.some((value) => patterns.some((each) => fits(value, each)));
}
