import type { Keyword } from './tags.js';

/** The attributes of a DICOM data set, whether it came as a file or as JSON. An empty one counts as absent. */
export interface Attributes {
  /** Several values are joined by backslashes. */
  text(keyword: Keyword): string | undefined;
  /** An unsigned short (US). */
  short(keyword: Keyword, index?: number): number | undefined;
  /** An unsigned long (UL) or a double (FD). */
  binary(keyword: Keyword, vr: 'UL' | 'FD'): number | undefined;
  items(keyword: Keyword): Attributes[];
}

/** The values of a decimal or integer string, if there are at least `count` and all are numbers. */
export function numbersOf(attributes: Attributes | undefined, keyword: Keyword, count = 1): number[] | undefined {
  // Some writers follow their locale and put a decimal comma.
  const values = attributes
    ?.text(keyword)
    ?.split('\\')
    .map((value) => (value.trim() === '' ? NaN : Number(value.replace(',', '.'))));
  return values && values.length >= count && values.every(Number.isFinite) ? values : undefined;
}

export function numberOf(attributes: Attributes | undefined, keyword: Keyword): number | undefined {
  return numbersOf(attributes, keyword)?.[0];
}

/** Seconds since midnight of a time (TM), also in the old form with colons. */
export function secondsOf(time: string | undefined): number | undefined {
  const [, hours, minutes = 0, seconds = 0] = /^(\d\d):?(\d\d)?:?(\d\d(?:\.\d*)?)?/.exec(time ?? '') ?? [];
  return hours === undefined ? undefined : Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
}

/** Seconds since 1970 of a date (DA) and a time, in the scanner's own zone. A missing date counts as the first day. */
export function momentOf(date: string | undefined, time: string | undefined): number | undefined {
  const seconds = secondsOf(time);
  return seconds === undefined ? undefined : seconds + (Date.parse(isoDate(date) ?? '') || 0) / 1000;
}

export function isoDate(date: string | undefined): string | undefined {
  return /^(\d{4})\.?(\d\d)\.?(\d\d)/
    .exec(date ?? '')
    ?.slice(1)
    .join('-');
}
