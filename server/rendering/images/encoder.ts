import sharp from 'sharp';
import type { Compression, RenderStage } from '../../../shared/frame.js';

const DEFAULT_QUALITY: Record<RenderStage, number> = { interactive: 75, final: 92 };
/** From here up, JPEG keeps colour at full resolution: thin coloured vessels bleed otherwise. */
const FULL_CHROMA_QUALITY = 90;

/** A picture of more pixels takes long enough to encode that it could hold up a drag: in any format, and as PNG or WebP. */
const [LARGE_PIXELS, SLOW_PIXELS] = [2 ** 21, 2 ** 18];
const LIBUV_THREADS = Number(process.env.UV_THREADPOOL_SIZE) || 4;

type Encoding = () => Promise<Uint8Array>;

/** Runs at most so many encodings at once, in the order of asking. */
function limitedTo(count: number): (encoding: Encoding) => Promise<Uint8Array> {
  const waiting: (() => void)[] = [];
  return async (encoding) => {
    if (--count < 0) await new Promise<void>((resolve) => waiting.push(resolve));
    try {
      return await encoding();
    } finally {
      count++;
      waiting.shift()?.();
    }
  };
}

/** Large pictures get half of libuv's threads, and all slow ones leave one free for drags and for reading files. */
const [asLarge, asSlow] = [limitedTo(Math.ceil(LIBUV_THREADS / 2)), limitedTo(Math.max(LIBUV_THREADS - 1, 1))];

export interface Picture {
  width: number;
  height: number;
  /** RGBA, top row first. */
  pixels: Uint8Array;
}

/** Compresses on libuv's threads, not on the event loop. */
export function encodePicture(...order: Parameters<typeof encode>): Promise<Uint8Array> {
  const [{ width, height }, compression, stage] = order;
  const encoding = (): Promise<Uint8Array> => encode(...order);
  if (width * height > LARGE_PIXELS) return asLarge(() => asSlow(encoding));
  return width * height > SLOW_PIXELS && compression !== 'jpeg' && stage === 'final' ? asSlow(encoding) : encoding();
}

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
