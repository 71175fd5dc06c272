import { VoxcastError } from '../errors.js';
import type { ImageSize } from '../render-params/schema.js';

// The layout is that of the WebP container specification, RFC 9649.
const CHUNK_HEADER_BYTES = 8;
const RIFF_HEADER_BYTES = 12;
const MAX_RIFF_BYTES = 2 ** 32 - 10;
const HAS_ANIMATION = 0x02;
const REPLACES_CANVAS = 0x02;
const OPAQUE_BLACK = 0xff000000;
const LOOPS_FOR_EVER = 0;
/** Browsers show a frame of 10 ms or less for 100 ms. */
const SHORTEST_FRAME_MS = 11;
const PICTURE_CHUNKS = ['VP8 ', 'VP8L'];

const ascii = (text: string): number[] => Array.from(text, (letter) => letter.charCodeAt(0));
const littleEndian = (value: number, bytes: number): number[] =>
  Array.from({ length: bytes }, (_, at) => (value >>> (8 * at)) & 0xff);
const chunkHeader = (name: string, bytes: number): number[] => [...ascii(name), ...littleEndian(bytes, 4)];

/** The chunk of a still WebP that holds its compressed picture. */
function pictureOf(still: Uint8Array): Uint8Array {
  const view = new DataView(still.buffer, still.byteOffset, still.length);
  for (let start = RIFF_HEADER_BYTES; ;) {
    const bytes = view.getUint32(start + 4, true);
    const end = start + CHUNK_HEADER_BYTES + bytes + (bytes % 2);
    if (PICTURE_CHUNKS.includes(String.fromCharCode(...still.subarray(start, start + 4)))) {
      return still.subarray(start, end);
    }
    start = end;
  }
}

/** How long a frame is shown, in whole ticks. Roundings do not add up over a movie. */
export function ticksOfFrame(index: number, fps: number, ticksPerSecond: number): number {
  return Math.round(((index + 1) * ticksPerSecond) / fps) - Math.round((index * ticksPerSecond) / fps);
}

/** Joins still WebPs into an animated one as they come, without decoding or keeping them. */
export class WebpAnimation {
  private readonly sides: number[];
  /** Only every nth frame is kept, where they would otherwise be too short to play at their speed. */
  private readonly stride: number;
  private frames = 0;
  private frameBytes = 0;

  constructor(
    { width, height }: ImageSize,
    private readonly fps: number,
  ) {
    this.stride = Math.ceil((fps * SHORTEST_FRAME_MS) / 1000);
    this.sides = [...littleEndian(width - 1, 3), ...littleEndian(height - 1, 3)];
  }

  /** The start of the file, for the frames so far. Its length never changes. */
  get header(): Uint8Array<ArrayBuffer> {
    const canvas = [...littleEndian(HAS_ANIMATION, 4), ...this.sides];
    const playback = [...littleEndian(OPAQUE_BLACK, 4), ...littleEndian(LOOPS_FOR_EVER, 2)];
    const chunks = [
      ...chunkHeader('VP8X', canvas.length),
      ...canvas,
      ...chunkHeader('ANIM', playback.length),
      ...playback,
    ];
    const content = [...ascii('WEBP'), ...chunks];
    if (content.length + this.frameBytes > MAX_RIFF_BYTES) {
      throw new VoxcastError('limit-exceeded', 'A WebP holds at most 4 GiB. Make the movie shorter or smaller.');
    }
    return Uint8Array.from([...chunkHeader('RIFF', content.length + this.frameBytes), ...content]);
  }

  /** The bytes that follow those of the frame before. There are none for a frame that is left out. */
  frame(still: Uint8Array): Uint8Array<ArrayBuffer> {
    const index = this.frames++;
    if (index % this.stride !== 0) return new Uint8Array(0);
    const picture = pictureOf(still);
    const milliseconds = ticksOfFrame(index / this.stride, this.fps / this.stride, 1000);
    const topLeft = [...littleEndian(0, 3), ...littleEndian(0, 3)];
    const fields = [...topLeft, ...this.sides, ...littleEndian(milliseconds, 3), REPLACES_CANVAS];
    const head = [...chunkHeader('ANMF', fields.length + picture.length), ...fields];
    const chunk = new Uint8Array(head.length + picture.length);
    chunk.set(head);
    chunk.set(picture, head.length);
    this.frameBytes += chunk.length;
    return chunk;
  }
}
