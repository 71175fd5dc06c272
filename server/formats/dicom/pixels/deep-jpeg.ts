import { createRequire } from 'node:module';
import type * as Library from 'dcmjs-codecs';
import type { StreamHeader } from './stream-header.js';

const require = createRequire(import.meta.url);
/** What libjpeg has said during one decoding. */
const remarks: string[] = [];

/** Loaded when this thread first needs it, and again after a failure, which may leave it in any state. */
async function loadLibrary(): Promise<typeof Library> {
  const library = require('dcmjs-codecs') as typeof Library;
  if (library.NativeCodecs.isInitialized()) return library;
  // libjpeg fills in what a damaged stream lacks, and says so only in its log.
  library.log.info = (remark: string): void => void remarks.push(remark);
  await library.NativeCodecs.initializeAsync({ logCodecsInfo: true });
  return library;
}

/** Decodes the JPEG processes that ordinary decoders lack: lossless, and lossy with 12 bits. */
export async function decodeDeepJpeg(stream: Buffer, header: StreamHeader): Promise<Uint8Array> {
  const { Context, NativeCodecs } = await loadLibrary();
  const context = new Context({
    width: header.columns,
    height: header.rows,
    bitsAllocated: header.bits > 8 ? 16 : 8,
    bitsStored: header.bits,
    samplesPerPixel: header.components,
    pixelRepresentation: 0,
    planarConfiguration: 0,
    photometricInterpretation: header.components === 1 ? 'MONOCHROME2' : 'RGB',
    encodedBuffer: stream,
  });
  remarks.length = 0;
  try {
    const decoded = NativeCodecs.decodeJpeg(context).getDecodedBuffer()!;
    if (remarks.some((remark) => /premature end|bad huffman|instead of RST/i.test(remark)))
      throw new Error('it is corrupt');
    return decoded;
  } catch (error) {
    NativeCodecs.release();
    throw error;
  }
}
