import { createRequire } from 'node:module';
import { buffer } from 'node:stream/consumers';
import sharp from 'sharp';
import { ZipFile } from 'yazl';
import { COLUMNS, ROWS } from './phantom.js';

const require = createRequire(import.meta.url);

async function encoderOf(entry, className, prepare = () => {}) {
  const module = await require(`@cornerstonejs/${entry}/wasmjs`)({ print() {} });
  return (pixels, { bitsPerSample = 16, isSigned = false } = {}) => {
    const encoder = new module[className]();
    const frame = {
      width: COLUMNS,
      height: ROWS,
      bitsPerSample,
      componentCount: 1,
      isSigned,
      isUsingColorTransform: false,
    };
    encoder.getDecodedBuffer(frame).set(pixels);
    prepare(encoder);
    encoder.encode();
    return Buffer.from(encoder.getEncodedBuffer());
  };
}

/** Each takes one slice of the phantom. */
export const encodeJpegLs = await encoderOf('codec-charls', 'JpegLSEncoder');
export const encodeJpeg2000 = await encoderOf('codec-openjpeg', 'J2KEncoder', (coder) => coder.setDecompositions(1));
export const encodeHtj2k = await encoderOf('codec-openjph', 'HTJ2KEncoder', (coder) => coder.setDecompositions(1));
export const encodeJpeg = (pixels, channels = 1) =>
  sharp(pixels, { raw: { width: COLUMNS, height: ROWS, channels } })
    .toColourspace(channels === 1 ? 'b-w' : 'srgb')
    .jpeg({ quality: 100 })
    .toBuffer();

/** Lossless JPEG with predictor 1 or 7, five-bit codes, and a restart after every `stripRows` rows. */
export function encodeLosslessJpeg(values, stripRows = ROWS, predictor = 1) {
  const predict = (samples, n) => {
    const [left, above] = [samples[n - 1], samples[n - COLUMNS]];
    return n % COLUMNS === 0 ? above : predictor === 7 && n > COLUMNS ? (left + above) >> 1 : left;
  };
  const strip = (samples) => {
    const bits = samples.map((value, n) => {
      const difference = ((value - (n === 0 ? 32768 : predict(samples, n))) << 16) >> 16;
      const size = 32 - Math.clz32(Math.abs(difference));
      const extra = (difference < 0 ? difference + 2 ** size - 1 : difference).toString(2).padStart(size, '0');
      return size.toString(2).padStart(5, '0') + (size % 16 ? extra : '');
    });
    const bytes = bits
      .join('')
      .match(/.{1,8}/g)
      .map((byte) => parseInt(byte.padEnd(8, '1'), 2));
    return bytes.flatMap((byte) => (byte === 0xff ? [0xff, 0] : [byte]));
  };
  const strips = Array.from({ length: Math.ceil(ROWS / stripRows) }, (_, n) => [
    ...(n > 0 ? [0xff, 0xd0 + n - 1] : []),
    ...strip(values.slice(n * stripRows * COLUMNS, (n + 1) * stripRows * COLUMNS)),
  ]);
  const segment = (marker, ...body) => [0xff, marker, 0, body.length + 2, ...body];
  return Buffer.from([
    ...[0xff, 0xd8],
    ...segment(0xc3, 16, 0, ROWS, 0, COLUMNS, 1, 1, 0x11, 0),
    ...segment(0xc4, 0, ...Array(16).fill(0).with(4, 17), ...Array(17).keys()),
    ...(stripRows < ROWS ? segment(0xdd, 0, stripRows * COLUMNS) : []),
    ...segment(0xda, 1, 1, 0, predictor, 0, 0),
    ...strips.flat(),
    ...[0xff, 0xd9],
  ]);
}

export function zipOf(files, options = {}) {
  const zip = new ZipFile();
  for (const [name, content] of Object.entries(files))
    zip.addBuffer(Buffer.from(content), name, { mtime: new Date(2020, 0), ...options });
  zip.end();
  return buffer(zip.outputStream);
}
