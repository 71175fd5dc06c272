import { toErrorInfo, VoxcastError } from '../../../shared/errors.js';
import type { Task } from '../../threads/task.js';
import type { Attributes } from '../dicom/attributes.js';
import { describeImage } from '../dicom/describe-image.js';
import type { Image } from '../dicom/image.js';
import type { Reject } from '../dicom/read-header.js';
import { TAG, type Keyword } from '../dicom/tags.js';

/** A data set in the DICOM JSON model (PS3.18 F.2). Nothing is taken on trust. */
class JsonAttributes implements Attributes {
  constructor(private readonly json: unknown) {}

  text(keyword: Keyword): string | undefined {
    const texts = this.values(keyword).map((value) => {
      const plain: unknown = (value as { Alphabetic?: unknown } | null)?.Alphabetic ?? value;
      return typeof plain === 'string' || typeof plain === 'number' ? plain : '';
    });
    return texts.join('\\').trim() || undefined;
  }

  short(keyword: Keyword, index = 0): number | undefined {
    const value = this.values(keyword)[index];
    return typeof value === 'number' ? value & 0xffff : undefined;
  }

  binary(keyword: Keyword): number | undefined {
    const [value] = this.values(keyword);
    return typeof value === 'number' ? value : undefined;
  }

  items(keyword: Keyword): Attributes[] {
    return this.values(keyword).map((item) => new JsonAttributes(item));
  }

  private values(keyword: Keyword): unknown[] {
    const values = (this.json as Record<string, { Value?: unknown } | null> | null)?.[jsonKey(keyword)]?.Value;
    return Array.isArray(values) ? values : [];
  }
}

export const jsonKey = (keyword: Keyword): string => TAG[keyword].slice(1).toUpperCase();

export function parseDataSets(title: string, bytes: Uint8Array): Attributes[] {
  try {
    const list: unknown = bytes.length > 0 ? JSON.parse(new TextDecoder().decode(bytes)) : [];
    if (Array.isArray(list)) return list.map((json) => new JsonAttributes(json));
  } catch {
    // The parser's message would quote the answer.
  }
  throw new VoxcastError(
    'unavailable',
    `${title} does not answer in DICOM JSON. The operator should check its address.`,
  );
}

/** Understands the WADO-RS metadata of a series as it would the headers of its files. */
export const describeMetadata: Task<{ title: string; bytes: Uint8Array }, (Image | Reject)[]> = {
  name: 'describe-metadata',
  prepare:
    ({ title, bytes }) =>
    () =>
      parseDataSets(title, bytes)
        .filter((top) => top.short('Rows') !== undefined)
        .map((top) => {
          const name = top.text('SOPInstanceUID') ?? 'an instance';
          try {
            return describeImage(name, top);
          } catch (error) {
            return { name, fault: toErrorInfo(error), seriesUid: top.text('SeriesInstanceUID') };
          }
        }),
};
