// sharp writes an animation only from all of its frames at once. So it makes a still GIF of each, and they are joined here.
import { open } from 'node:fs/promises';
import type { Frame, ImageSize } from '../../../client-sdk/index.js';
import { ticksOfFrame } from '../../../shared/movie/webp.js';
import type { MovieFormat } from './writer.js';

/** Browsers slow down a frame that is shorter than two ticks. */
export const MAX_GIF_FPS = 50;
const TICKS_PER_SECOND = 100;

const [EXTENSION, TRAILER] = [0x21, 0x3b];
const [GRAPHIC_CONTROL, APPLICATION] = [0xf9, 0xff];
const SCREEN = { flagsAt: 10, bytes: 13 };
const DESCRIPTOR = { flagsAt: 9, bytes: 10 };
const [HAS_PALETTE, PALETTE_SIZE_BITS] = [0x80, 0x07];
const EIGHT_BITS_A_COLOR = 0x70;
const KEEPS_FRAME = 0x04;

const word = (value: number): number[] => [value & 0xff, value >> 8];
const extension = (label: number, ...blocks: Iterable<number>[]): number[] => [
  EXTENSION,
  label,
  ...blocks.flatMap((block) => [[...block].length, ...block]),
  0,
];

function header({ width, height }: ImageSize): Uint8Array {
  const loopsForEver = extension(APPLICATION, Buffer.from('NETSCAPE2.0'), [1, ...word(0)]);
  const screen = [...word(width), ...word(height), EIGHT_BITS_A_COLOR, 0, 0];
  return Uint8Array.from([...Buffer.from('GIF89a'), ...screen, ...loopsForEver]);
}

/** The image of a still GIF, with the file's palette made its own. */
function imageOf(still: Buffer): Buffer {
  const flags = still[SCREEN.flagsAt]!;
  const paletteBytes = flags & HAS_PALETTE ? 3 * (2 << (flags & PALETTE_SIZE_BITS)) : 0;
  let at = SCREEN.bytes + paletteBytes;
  while (still[at] === EXTENSION) {
    for (at += 2; still[at]! > 0;) at += still[at]! + 1;
    at++;
  }
  const image = still.subarray(at, -1);
  if (image[DESCRIPTOR.flagsAt]! & HAS_PALETTE) return image;
  image[DESCRIPTOR.flagsAt]! |= HAS_PALETTE | (flags & PALETTE_SIZE_BITS);
  const palette = still.subarray(SCREEN.bytes, SCREEN.bytes + paletteBytes);
  return Buffer.concat([image.subarray(0, DESCRIPTOR.bytes), palette, image.subarray(DESCRIPTOR.bytes)]);
}

async function encode({ data, width, height }: Frame): Promise<Buffer> {
  const { default: sharp } = await import('sharp');
  // Dithering would crawl from frame to frame.
  return sharp(data, { raw: { width, height, channels: 4 } })
    .removeAlpha()
    .gif({ effort: 3, dither: 0 })
    .toBuffer();
}

export const gif: MovieFormat = {
  makes: 'file',
  async open(path, { size, fps }) {
    const file = await open(path, 'w');
    return {
      request: { compression: 'none' },
      async add(frame) {
        if (frame.index === 0) await file.writeFile(header(size));
        const delay = word(ticksOfFrame(frame.index, fps, TICKS_PER_SECOND));
        const control = Uint8Array.from(extension(GRAPHIC_CONTROL, [KEEPS_FRAME, ...delay, 0]));
        await file.writeFile(Buffer.concat([control, imageOf(await encode(frame))]));
      },
      finish: () => file.writeFile(Uint8Array.of(TRAILER)),
      close: () => file.close(),
    };
  },
};
