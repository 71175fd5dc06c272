import { unsupported } from '../faults.js';
import { bytesPerSample, samplesOf } from '../samples.js';
import type { Parts, Samples, Slice, SliceReader } from '../source.js';
import type { SampleLayout } from './grid.js';

/** Small enough to stay in the cache between being filled and being read. */
const SLAB_BYTES = 4 << 20;

export const IN_COLOUR = 'it is in colour, and only grey values make a volume';

/** The grey values of pixels that are stored as colours, or undefined if they are not grey. */
export function greyOf(samples: Samples, channels: number): Samples | undefined {
  const grey = samples.slice(0, samples.length / channels);
  for (let n = 0, at = 0; n < grey.length; n++, at += channels) {
    if (samples[at] !== samples[at + 1] || samples[at] !== samples[at + 2]) return undefined;
    grey[n] = samples[at]!;
  }
  return grey;
}

export function sliceOf(index: number, bytes: Uint8Array, layout: SampleLayout): Slice {
  const { type, bigEndian, slope, intercept, clamp, channels, interleaved } = layout;
  let samples = samplesOf(bytes, type, bigEndian);
  if (channels) {
    const grey = greyOf(samples, channels);
    if (!grey) throw unsupported(`slice ${index + 1}`, IN_COLOUR);
    samples = grey;
  }
  if (interleaved) {
    const { phases, phase } = interleaved;
    const all = samples;
    samples = all.slice(0, all.length / phases);
    for (let n = 0; n < samples.length; n++) samples[n] = all[n * phases + phase]!;
  }
  if (clamp) {
    samples = new Float64Array(samples);
    for (let n = 0; n < samples.length; n++) samples[n] = Math.min(Math.max(samples[n]!, clamp[0]), clamp[1]);
  }
  return { index, samples, slope, intercept };
}

export function sliceBytesOf(
  [columns, rows]: readonly number[],
  { type, channels = 1, interleaved }: SampleLayout,
): number {
  return columns! * rows! * bytesPerSample(type) * channels * (interleaved?.phases ?? 1);
}

interface Slab {
  bytes: Uint8Array;
  sliceBytes: number;
  firstIndex: number;
  layout: SampleLayout;
}

export const slabReader: SliceReader<Slab> = {
  name: 'slab',
  readPart({ bytes, sliceBytes, firstIndex, layout }, part, sink) {
    sink(sliceOf(firstIndex + part, bytes.subarray(part * sliceBytes, (part + 1) * sliceBytes), layout));
  },
};

/** Has `fill` put one slice after another into shared memory, and hands that on a slab at a time. */
export async function* slabsOf(
  dimension: readonly number[],
  layout: SampleLayout,
  fill: (target: Uint8Array, index: number) => Promise<void>,
): AsyncGenerator<Parts> {
  const [sliceBytes, sliceCount] = [sliceBytesOf(dimension, layout), dimension[2]!];
  const slicesPerSlab = Math.min(Math.ceil(SLAB_BYTES / sliceBytes), sliceCount);
  const buffers: Uint8Array[] = [];
  for (let firstIndex = 0, turn = 0; firstIndex < sliceCount; firstIndex += slicesPerSlab, turn = 1 - turn) {
    const bytes = (buffers[turn] ??= new Uint8Array(new SharedArrayBuffer(slicesPerSlab * sliceBytes)));
    const partCount = Math.min(slicesPerSlab, sliceCount - firstIndex);
    for (let n = 0; n < partCount; n++)
      await fill(bytes.subarray(n * sliceBytes, (n + 1) * sliceBytes), firstIndex + n);
    yield { reader: slabReader.name, plan: { bytes, sliceBytes, firstIndex, layout } satisfies Slab, partCount };
  }
}
