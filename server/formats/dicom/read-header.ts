import { toErrorInfo, VoxcastError, type ErrorInfo } from '../../../shared/errors.js';
import { damaged, quote, truncated, unsupported } from '../faults.js';
import { readUpTo, type Bytes } from '../files/bytes.js';
import { InflatedBytes, MAX_DEFLATE_RATIO } from '../files/inflated-bytes.js';
import type { StoredFile } from '../files/stored-file.js';
import { checkLimit } from '../limits.js';
import { bytesPerSample } from '../samples.js';
import { DataSet, UNDEFINED_LENGTH, type Element, type Encoding } from './data-set.js';
import { describeImage } from './describe-image.js';
import { locateFrames } from './pixels/fragments.js';
import { LOSSY_DOUBT } from './frames/unapplied.js';
import type { Image, PixelData } from './image.js';
import { TAG } from './tags.js';
import { BIG_ENDIAN_PIXELS, CODECS, DEFLATED, LOSSY } from './transfer-syntax.js';

/** A file that should give an image or a volume, and does not. */
export interface Reject {
  name: string;
  fault: ErrorInfo;
  seriesUid?: string;
  instanceUid?: string;
  /** It is known not to be DICOM, and so is no lost slice of a series beside it. */
  foreign?: boolean;
}

const PREAMBLE_BYTES = 132;
const PIXEL_TAGS = [0x7fe00008, 0x7fe00009, 0x7fe00010];
const DIRECTORY_CLASS = '1.2.840.10008.1.3.10';
/** The storage classes of CT, MR, NM and PET images, classic and enhanced. */
const SLICE_CLASSES = /^1\.2\.840\.10008\.5\.1\.4\.1\.1\.(2|2\.[12]|4|4\.[14]|20|128|128\.1|130)$/;

const isMeta = (tag: number): boolean => tag >>> 16 === 2;
const hasPreamble = (head: Buffer): boolean => head.toString('latin1', 128, PREAMBLE_BYTES) === 'DICM';

/** A file without the DICM mark counts if it starts with one of the first groups, and soon names the standard. */
export function isDicom(head: Buffer): boolean {
  if (hasPreamble(head)) return true;
  if (!head.includes('1.2.840.10008.') && !head.includes('ACR-NEMA')) return false;
  return [0, 2, 8].includes(encodingAt(head, 0).bigEndian ? head.readUInt16BE(0) : head.readUInt16LE(0));
}

export function isDicomdir(head: Buffer): boolean {
  const meta = new DataSet(head, { explicit: true, bigEndian: false });
  meta.readWhile(PREAMBLE_BYTES, isMeta);
  return meta.text('MediaStorageSOPClassUID') === DIRECTORY_CLASS;
}

/** Told from the first element, since files exist whose transfer syntax says otherwise. */
function encodingAt(bytes: Buffer, position: number): Encoding {
  const explicit = /^[A-Z]{2}$/.test(bytes.toString('latin1', position + 4, position + 6));
  return { explicit, bigEndian: explicit && bytes[position] === 0 && bytes[position + 1] !== 0 };
}

interface Parsed {
  attributes: DataSet;
  encoding: Encoding;
  position: number;
  next?: Element;
  /** The bytes that were read, from the start. */
  head: Buffer;
}

/** Parses from `start`, reading ever more of the file until an element that is not `within` or the end is reached. */
async function parse(bytes: Bytes, head: Buffer, start: number, within: (tag: number) => boolean): Promise<Parsed> {
  for (let atEnd = false; ;) {
    const encoding = encodingAt(head, start);
    const attributes = new DataSet(head, encoding);
    const stop = attributes.readWhile(start, within);
    if (stop.next || atEnd) return { attributes, encoding, head, ...stop };
    checkLimit(bytes.name, head.length + 1, 'dicomHeaderBytes', 'or more bytes of header');
    const wanted = Math.max(3 * head.length, 1 << 14);
    const more = await readUpTo(bytes, head.length, wanted);
    atEnd = more.length < wanted;
    head = Buffer.concat([head, more]);
  }
}

type Storage = Omit<PixelData, 'offsets'> & { syntax: string; end: number };

async function locatePixels(bytes: Bytes, image: Image, element: Element, storage: Storage): Promise<PixelData> {
  const { syntax, end, ...pixels } = storage;
  const { name, frames, format } = image;
  const frameCount = frames[0]!.tile ? 1 : frames.length;
  if (element.length === UNDEFINED_LENGTH) {
    const codec = CODECS.get(syntax);
    if (!codec)
      throw unsupported(name, `its transfer syntax ${quote(syntax)} is not supported. Export it uncompressed`);
    return { ...pixels, codec, offsets: await locateFrames(bytes, element.dataOffset, end, frameCount) };
  }
  const sampleBytes = bytesPerSample(format.type);
  const frameBytes = format.rows * format.columns * sampleBytes * (format.color ? 3 : 1);
  const needed = frameBytes * frameCount;
  if (format.color?.hasChroma && element.length < needed) throw unsupported(name, 'it is a subsampled colour image');
  const present = Math.min(element.length, end - element.dataOffset);
  if (present < needed) throw truncated(name, `its pixel data has ${present} of ${needed} bytes`);
  // Some writers pad pixel data. But whole rows or columns too many mean that the stated size is wrong.
  const excess = (element.length - needed) / sampleBytes;
  if (excess > 1 && (excess % format.rows === 0 || excess % format.columns === 0 || element.length > 1.25 * needed)) {
    throw damaged(name, `its pixel data has ${element.length} bytes, where its Rows and Columns make ${needed}`);
  }
  const offsets = Array.from({ length: frameCount + 1 }, (_, frame) => element.dataOffset + frame * frameBytes);
  // In big-endian words (OW), even 8-bit pixels are swapped.
  return {
    ...pixels,
    offsets,
    bigEndian: pixels.bigEndian && (sampleBytes > 1 || element.vr === 'OW'),
  };
}

/** Reads a DICOM file up to its pixel data. Gives nothing for a report, or anything else without a picture. */
export async function readDicomHeader(
  file: StoredFile,
  stored: Bytes,
  head: Buffer,
  checkpoint: () => void,
): Promise<Image | Reject | undefined> {
  const { name } = file;
  const start = hasPreamble(head) ? PREAMBLE_BYTES : 0;
  const meta = await parse(stored, head, start, isMeta);
  const syntax = meta.attributes.text('TransferSyntaxUID') ?? '';
  const inflated = syntax === DEFLATED ? new InflatedBytes(stored, meta.position, 'bare', checkpoint) : undefined;
  let uids: Pick<Reject, 'seriesUid' | 'instanceUid'> = {};
  let image: Image | undefined;
  try {
    const isHeader = (tag: number): boolean => !PIXEL_TAGS.includes(tag);
    const { attributes, encoding, next } = await (inflated
      ? parse(inflated, Buffer.alloc(0), 0, isHeader)
      : parse(stored, meta.head, meta.position, isHeader));
    uids = { seriesUid: attributes.text('SeriesInstanceUID'), instanceUid: attributes.text('SOPInstanceUID') };
    if (!next) {
      const storageClass = attributes.text('SOPClassUID') ?? meta.attributes.text('MediaStorageSOPClassUID');
      if (storageClass ? !SLICE_CLASSES.test(storageClass) : start === 0) return undefined;
      throw truncated(name, 'it ends, or is corrupt, before its pixel data');
    }
    const floatType = next.tag === TAG.PixelData ? undefined : next.tag === TAG.FloatPixelData ? 'float32' : 'float64';
    image = describeImage(name, attributes, floatType);
    const pixels = await locatePixels(inflated ?? stored, image, next, {
      file,
      syntax,
      deflatedFrom: inflated && meta.position,
      bigEndian: encoding.bigEndian || syntax === BIG_ENDIAN_PIXELS,
      end: inflated ? file.size * MAX_DEFLATE_RATIO : file.size,
    });
    if (LOSSY.has(syntax) && !image.doubts.includes(LOSSY_DOUBT)) image.doubts.push(LOSSY_DOUBT);
    return { ...image, pixels };
  } catch (error) {
    // dicom-parser throws strings.
    const fault = toErrorInfo(error instanceof VoxcastError ? error : damaged(name, 'its header cannot be parsed'));
    if (fault.code === 'cancelled') throw error;
    return image ? { ...image, fault } : { name, fault, ...uids };
  } finally {
    inflated?.close();
  }
}
