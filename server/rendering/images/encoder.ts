import sharp from 'sharp';
import type { Compression, RenderStage } from '../../../shared/frame.js';

const DEFAULT_QUALITY: Record<RenderStage, number> = { interactive: 75, final: 92 };
/** From here up, JPEG keeps colour at full resolution: thin coloured vessels bleed otherwise. */
const FULL_CHROMA_QUALITY = 90;

/** A picture of more pixels takes long enough to encode that it could hold up a drag. */
const LARGE_PIXELS = 2 ** 21;
/** Large pictures get half of libuv's threads. The rest stay free for small ones, and for reading files. */
const largeLanes = Array.from({ length: Math.ceil((Number(process.env.UV_THREADPOOL_SIZE) || 4) / 2) }, () =>
  Promise.resolve<unknown>(undefined),
);

export interface Picture {
  width: number;
  height: number;
  /** RGBA, top row first. */
  pixels: Uint8Array;
}

/** Compresses on libuv's threads, not on the event loop. */
export function encodePicture(...order: Parameters<typeof encode>): Promise<Uint8Array> {
  if (order[0].width * order[0].height <= LARGE_PIXELS) return encode(...order);
  const encoded = largeLanes.shift()!.then(() => encode(...order));
  largeLanes.push(encoded.then(ignore, ignore));
  return encoded;
}

function ignore(): void {}

function encode(
  { width, height, pixels }: Picture,
  compression: Exclude<Compression, 'none'>,
  stage: RenderStage,
  quality = DEFAULT_QUALITY[stage],
): Promise<Uint8Array> {
  const image = sharp(pixels, { raw: { width, height, channels: 4 } }).removeAlpha();
  if (compression === 'png') return image.png({ compressionLevel: 2, adaptiveFiltering: true }).toBuffer();
  if (compression === 'webp') return image.webp({ quality, lossless: quality === 100, effort: 1 }).toBuffer();
  const chromaSubsampling = quality >= FULL_CHROMA_QUALITY ? '4:4:4' : '4:2:0';
  return image.jpeg({ quality, chromaSubsampling, optimiseCoding: false }).toBuffer();
}
