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
export const encodeJpeg = (pixels) =>
  sharp(pixels, { raw: { width: COLUMNS, height: ROWS, channels: 1 } })
    .toColourspace('b-w')
    .jpeg({ quality: 100 })
    .toBuffer();

export function zipOf(files, options = {}) {
  const zip = new ZipFile();
  for (const [name, content] of Object.entries(files))
    zip.addBuffer(Buffer.from(content), name, { mtime: new Date(2020, 0), ...options });
  zip.end();
  return buffer(zip.outputStream);
}
