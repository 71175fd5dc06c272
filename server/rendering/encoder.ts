import sharp from 'sharp';
import type { Compression, RenderStage } from '../../shared/frame.js';

const DEFAULT_QUALITY: Record<RenderStage, number> = { interactive: 75, final: 92 };
/** From here up, JPEG keeps colour at full resolution: thin coloured vessels bleed otherwise. */
const FULL_CHROMA_QUALITY = 90;

export interface Picture {
  width: number;
  height: number;
  /** RGBA, top row first. */
  pixels: Uint8Array;
}

/** Compresses on libuv's threads, not on the event loop. */
export function encodePicture(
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
