import { isAscii, isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';
import type * as CharacterSets from 'dicom-character-set';
import type * as DicomParser from 'dicom-parser';
import type { Attributes } from './attributes.js';
import { TAG, type Keyword } from './tags.js';

const require = createRequire(import.meta.url);
let parser: typeof DicomParser | undefined;
/** Loaded on first use, and only by the threads that parse. */
const dicomParser = (): typeof DicomParser => (parser ??= require('dicom-parser') as typeof DicomParser);

export interface Encoding {
  explicit: boolean;
  bigEndian: boolean;
}

export type Element = DicomParser.Element;
type Elements = Record<string, Element>;

export const UNDEFINED_LENGTH = 0xffffffff;
const IMPLICIT: Encoding = { explicit: false, bigEndian: false };
const LONG_VRS = new Set(['OB', 'OD', 'OF', 'OL', 'OV', 'OW', 'SQ', 'SV', 'UC', 'UN', 'UR', 'UT', 'UV']);
const WANTED = new Map<number, string>(Object.values(TAG).map((tag) => [parseInt(tag.slice(1), 16), tag]));
const ESCAPE = 0x1b;

/** Binary attributes, as dicom-parser locates them. */
export class DataSet implements Attributes {
  constructor(
    private readonly bytes: Buffer,
    private readonly encoding: Encoding,
    private readonly elements: Elements = {},
  ) {}

  /**
   * Takes in the top-level elements from `position`, and stops at the first whose tag is not `within` the wanted range,
   * or where the bytes end or stop making sense. Sequences of known length are stepped over until they are asked for,
   * so that a vendor's broken private one does no harm.
   */
  readWhile(position: number, within: (tag: number) => boolean): { position: number; next?: Element } {
    const { bytes, encoding } = this;
    while (position + 8 <= bytes.length) {
      const tag = this.uint(position, 2) * 0x10000 + this.uint(position + 2, 2);
      const vr = encoding.explicit ? String.fromCharCode(bytes[position + 4]!, bytes[position + 5]!) : undefined;
      const dataOffset = position + (vr && LONG_VRS.has(vr) ? 12 : 8);
      if (dataOffset > bytes.length) break;
      const lengthSize = vr && !LONG_VRS.has(vr) ? 2 : 4;
      const length = this.uint(dataOffset - lengthSize, lengthSize);
      let element: Element = { tag: WANTED.get(tag) ?? '', vr, length, dataOffset };
      if (!within(tag)) return { position, next: element };
      let end = dataOffset + length;
      if (length === UNDEFINED_LENGTH) {
        const stream = this.streamAt(position, encoding);
        try {
          element = vr
            ? dicomParser().readDicomElementExplicit(stream)
            : dicomParser().readDicomElementImplicit(stream);
        } catch {
          break;
        }
        end = stream.position;
      }
      if (end > bytes.length) break;
      if (WANTED.has(tag)) this.elements[element.tag] = element;
      position = end;
    }
    return { position };
  }

  text(keyword: Keyword): string | undefined {
    const element = this.elements[TAG[keyword]];
    if (!element) return undefined;
    const bytes = this.bytes.subarray(element.dataOffset, element.dataOffset + element.length);
    const plain = keyword === 'SpecificCharacterSet' || (isAscii(bytes) && !bytes.includes(ESCAPE));
    const text = plain ? bytes.toString('latin1') : this.decode(bytes, keyword === 'PatientName' ? 'PN' : 'LO');
    return text.replaceAll('\0', '').trim() || undefined;
  }

  short(keyword: Keyword, index = 0): number | undefined {
    const element = this.elements[TAG[keyword]];
    return element && element.length >= 2 * index + 2 ? this.uint(element.dataOffset + 2 * index, 2) : undefined;
  }

  binary(keyword: Keyword, vr: 'UL' | 'FD'): number | undefined {
    const element = this.elements[TAG[keyword]];
    if (!element || element.length < (vr === 'UL' ? 4 : 8)) return undefined;
    if (vr === 'UL') return this.uint(element.dataOffset, 4);
    return this.bytes[this.encoding.bigEndian ? 'readDoubleBE' : 'readDoubleLE'](element.dataOffset);
  }

  items(keyword: Keyword): Attributes[] {
    const element = this.elements[TAG[keyword]];
    if (!element) return [];
    // A sequence that passed through a system which did not know it is marked UN, and holds implicit VR (PS3.5 6.2.2).
    const encoding = element.vr === 'SQ' ? this.encoding : IMPLICIT;
    if (!element.items) {
      const stream = this.streamAt(element.dataOffset, encoding);
      dicomParser()[encoding.explicit ? 'readSequenceItemsExplicit' : 'readSequenceItemsImplicit'](stream, element);
    }
    return element.items!.map((item) => new DataSet(this.bytes, encoding, item.dataSet!.elements));
  }

  private decode(bytes: Buffer, vr: string): string {
    const declared = this.text('SpecificCharacterSet');
    try {
      if (declared)
        return (require('dicom-character-set') as typeof CharacterSets).convertBytes(declared, bytes, { vr });
    } catch {
      // An unknown character set is no reason to refuse the pictures.
    }
    return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
  }

  private uint(position: number, size: 2 | 4): number {
    return this.encoding.bigEndian ? this.bytes.readUIntBE(position, size) : this.bytes.readUIntLE(position, size);
  }

  private streamAt(position: number, { bigEndian }: Encoding): DicomParser.ByteStream {
    const { ByteStream, bigEndianByteArrayParser, littleEndianByteArrayParser } = dicomParser();
    const stream = new ByteStream(
      bigEndian ? bigEndianByteArrayParser : littleEndianByteArrayParser,
      this.bytes,
      position,
    );
    // dicom-parser predates the 64-bit VRs, and would misread their lengths. It is told one with the same layout.
    const readVr = stream.readFixedString.bind(stream);
    stream.readFixedString = (length) => readVr(length).replace(/^[OSU]V$/, 'OB');
    return stream;
  }
}
