import type { AnyKeyword } from './private-tags.js';

/** Unsigned shorts and longs, floats and doubles. A tag (AT) is two unsigned shorts. */
export type BinaryVr = 'US' | 'UL' | 'FL' | 'FD';

/** The attributes of a DICOM data set, whether it came as a file or as JSON. An empty one counts as absent. */
export interface Attributes {
  /** Several values are joined by backslashes. */
  text(keyword: AnyKeyword): string | undefined;
  /** An unsigned short (US). */
  short(keyword: AnyKeyword, index?: number): number | undefined;
  /** The caller names the VR, since implicit VR and UN do not. */
  binary(keyword: AnyKeyword, vr: BinaryVr): number[];
  bytes(keyword: AnyKeyword): Buffer | undefined;
  items(keyword: AnyKeyword): Attributes[];
}

const READERS = {
  US: [2, 'readUInt16'],
  UL: [4, 'readUInt32'],
  FL: [4, 'readFloat'],
  FD: [8, 'readDouble'],
} as const;

export function readBinary(bytes: Buffer | undefined, vr: BinaryVr, bigEndian = false): number[] {
  if (!bytes) return [];
  const [size, reader] = READERS[vr];
  const method = `${reader}${bigEndian ? 'BE' : 'LE'}` as const;
  return Array.from({ length: Math.floor(bytes.length / size) }, (_, index) => bytes[method](index * size));
}

/** The values of a decimal or integer string, if there are at least `count` and all are numbers. */
export function numbersOf(attributes: Attributes | undefined, keyword: AnyKeyword, count = 1): number[] | undefined {
  // Some writers follow their locale and put a decimal comma.
  const values = attributes
    ?.text(keyword)
    ?.split('\\')
    .map((value) => (value.trim() === '' ? NaN : Number(value.replace(',', '.'))));
  return values && values.length >= count && values.every(Number.isFinite) ? values : undefined;
}

export function numberOf(attributes: Attributes | undefined, keyword: AnyKeyword): number | undefined {
  return numbersOf(attributes, keyword)?.[0];
}

/** A date (DA) as `YYYY-MM-DD`. */
export function isoDate(date: string | undefined): string | undefined {
  return /^(\d{4})\.?(\d\d)\.?(\d\d)/
    .exec(date ?? '')
    ?.slice(1)
    .join('-');
}
