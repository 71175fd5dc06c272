import { damaged, quote, truncated } from '../faults.js';
import { openBytes, readUpTo, withBytes, type Bytes } from '../files/bytes.js';
import type { StoredFile } from '../files/stored-file.js';
import type { SliceReader } from '../source.js';
import type { SampleLayout } from './grid.js';
import { sliceOf } from './slices.js';
import { parseNumber } from './text-header.js';

const CHUNK_BYTES = 1 << 16;

/** Consecutive slices of the volume that one file holds as decimal numbers. */
export interface TextRun {
  file: StoredFile;
  offset: number;
  /** Slices of earlier phases. */
  skipped: number;
  firstIndex: number;
  count: number;
}

async function* wordsOf(bytes: Bytes, offset: number): AsyncGenerator<string[]> {
  let unfinished = '';
  for (let position = offset; ; position += CHUNK_BYTES) {
    const chunk = await readUpTo(bytes, position, CHUNK_BYTES);
    const words = (unfinished + chunk.toString('latin1')).split(/[\s,]+/);
    if (chunk.length < CHUNK_BYTES) return void (yield words.filter(Boolean));
    unfinished = words.pop()!;
    if (unfinished.length > CHUNK_BYTES) throw damaged(bytes.name, 'its voxels are not text');
    yield words.filter(Boolean);
  }
}

/** A part is one run. */
export const textReader: SliceReader<{ samplesPerSlice: number; layout: SampleLayout; runs: TextRun[] }> = {
  name: 'text',
  readPart({ samplesPerSlice, layout, runs }, part, sink, thread) {
    const { file, offset, skipped, firstIndex, count } = runs[part]!;
    const values = new Float64Array(samplesPerSlice);
    const asDoubles: SampleLayout = { ...layout, type: 'float64', bigEndian: false };
    return withBytes(
      openBytes(file, () => thread.checkpoint()),
      async (bytes) => {
        let [slice, filled] = [-skipped, 0];
        for await (const words of wordsOf(bytes, offset)) {
          thread.checkpoint();
          for (const word of words) {
            const value = /^[-+]?inf/i.test(word) ? NaN : parseNumber(word);
            if (value === undefined) throw damaged(file.name, `${quote(word)} stands among its voxels`);
            values[filled++] = value;
            if (filled < values.length) continue;
            if (slice >= 0) sink(sliceOf(firstIndex + slice, new Uint8Array(values.buffer), asDoubles));
            if (++slice === count) return;
            filled = 0;
          }
        }
        throw truncated(file.name, 'it ends inside its voxels');
      },
    );
  },
};
