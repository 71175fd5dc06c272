import { damaged, unsupported } from '../faults.js';
import { checkLimit } from '../limits.js';
import { integerType, type SampleType } from '../samples.js';
import type { Directory } from './directory.js';

export const PHOTOMETRIC = { whiteIsZero: 0, blackIsZero: 1, rgb: 2, palette: 3 };
export const COMPRESSION = { none: 1, lzw: 5, jpeg: 7, deflate: 8, packBits: 32773, oldDeflate: 32946 };
export const PREDICTOR = { none: 1, differences: 2, floats: 3 };
const SAMPLE_FORMAT = { unsigned: 1, signed: 2, float: 3, undefined: 4 };

/** What the pages of one volume must agree on. */
export interface PageFormat {
  columns: number;
  rows: number;
  type: SampleType;
  /** 1, or 3 or 4 for RGB. */
  channels: number;
  photometric: number;
  orientation: number;
}

function typeOf(bits: number, format: number): SampleType | undefined {
  if (format === SAMPLE_FORMAT.float) return bits === 32 || bits === 64 ? `float${bits}` : undefined;
  const isWhole = bits === 8 || bits === 16 || bits === 32 || bits === 64;
  return isWhole && format <= SAMPLE_FORMAT.undefined ? integerType(bits, format === SAMPLE_FORMAT.signed) : undefined;
}

/** Refuses a page that could not be read. */
export async function formatOf(page: Directory): Promise<PageFormat> {
  const { name } = page.file.bytes;
  const [columns, rows] = [await page.number('ImageWidth', 0), await page.number('ImageLength', 0)];
  if (![columns, rows].every((size) => Number.isInteger(size) && size > 0)) throw damaged(name, 'a page has no size');
  checkLimit(name, columns * rows, 'pixelsPerSlice', 'pixels a slice');
  const [bits, sampleFormat] = [await page.number('BitsPerSample', 1), await page.number('SampleFormat', 1)];
  const type = typeOf(bits, sampleFormat);
  if (!type) throw unsupported(name, `its samples have ${bits} bits and the SampleFormat ${sampleFormat}`);
  const channels = await page.number('SamplesPerPixel', 1);
  const photometric = await page.number('PhotometricInterpretation', PHOTOMETRIC.blackIsZero);
  const isRgb = photometric === PHOTOMETRIC.rgb && (await page.number('PlanarConfiguration', 1)) === 1;
  if (isRgb ? channels !== 3 && channels !== 4 : channels !== 1 || photometric > PHOTOMETRIC.palette) {
    throw unsupported(name, `it has ${channels} channel(s) and the PhotometricInterpretation ${photometric}`);
  }
  const [compression, predictor] = [await page.number('Compression', 1), await page.number('Predictor', 1)];
  if (
    !Object.values(COMPRESSION).includes(compression) ||
    (compression === COMPRESSION.jpeg && bits * channels !== 8)
  ) {
    throw unsupported(name, `its Compression is ${compression}. Save it uncompressed, or with LZW or Deflate`);
  }
  if (!Object.values(PREDICTOR).includes(predictor) || (predictor === PREDICTOR.differences && bits === 64)) {
    throw unsupported(name, `its Predictor is ${predictor}, on ${bits} bits`);
  }
  if ((await page.number('FillOrder', 1)) !== 1)
    throw unsupported(name, 'its FillOrder reverses the bits of each byte');
  if ((await page.number('ImageDepth', 1)) !== 1) throw unsupported(name, 'its pages have an ImageDepth');
  return { columns, rows, type, channels, photometric, orientation: await page.number('Orientation', 1) };
}
