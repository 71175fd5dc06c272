import { toErrorInfo, VoxcastError } from '../../../shared/errors.js';
import type { Task } from '../../threads/task.js';
import { readBinary, type Attributes, type BinaryVr } from '../dicom/attributes.js';
import { describeImage } from '../dicom/describe-image.js';
import type { Image } from '../dicom/image.js';
import { TagFinder, type AnyKeyword } from '../dicom/private-tags.js';
import type { Reject } from '../dicom/read-header.js';
import { TAG, type Keyword } from '../dicom/tags.js';

interface JsonElement {
  vr?: unknown;
  Value?: unknown;
  InlineBinary?: unknown;
}

const valuesOf = (element: JsonElement | undefined): unknown[] => (Array.isArray(element?.Value) ? element.Value : []);

/** A data set in the DICOM JSON model (PS3.18 F.2). Nothing is taken on trust. */
class JsonAttributes implements Attributes {
  private readonly finder = new TagFinder((tag) => this.textOf(this.elementAt(tag)));

  constructor(private readonly json: unknown) {}

  text(keyword: AnyKeyword): string | undefined {
    return this.textOf(this.find(keyword));
  }

  short(keyword: AnyKeyword, index = 0): number | undefined {
    const value = valuesOf(this.find(keyword))[index];
    return typeof value === 'number' ? value & 0xffff : undefined;
  }

  binary(keyword: AnyKeyword, vr: BinaryVr): number[] {
    const element = this.find(keyword);
    if (element?.InlineBinary) return readBinary(this.bytes(keyword), vr);
    // A tag (AT) is written as eight hexadecimal digits.
    const values = valuesOf(element).flatMap((value) =>
      element?.vr === 'AT' ? (String(value).match(/.{4}/g) ?? []).map((digits) => parseInt(digits, 16)) : value,
    );
    return values.filter((value) => typeof value === 'number').map((value) => (vr === 'US' ? value & 0xffff : value));
  }

  bytes(keyword: AnyKeyword): Buffer | undefined {
    const inline = this.find(keyword)?.InlineBinary;
    return typeof inline === 'string' ? Buffer.from(inline, 'base64') : undefined;
  }

  items(keyword: AnyKeyword): Attributes[] {
    return valuesOf(this.find(keyword)).map((item) => new JsonAttributes(item));
  }

  private find(keyword: AnyKeyword): JsonElement | undefined {
    return this.elementAt(this.finder.tagOf(keyword));
  }

  private elementAt(tag: string): JsonElement | undefined {
    return (this.json as Record<string, JsonElement | null> | null)?.[tag.slice(1).toUpperCase()] ?? undefined;
  }

  private textOf(element: JsonElement | undefined): string | undefined {
    const texts = valuesOf(element).map((value) => {
      const plain: unknown = (value as { Alphabetic?: unknown } | null)?.Alphabetic ?? value;
      return typeof plain === 'string' || typeof plain === 'number' ? plain : '';
    });
    return texts.join('\\').trim() || undefined;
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
