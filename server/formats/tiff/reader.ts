import type { Task, Thread } from '../../threads/task.js';
import { unsupported } from '../faults.js';
import { openBytes, withBytes } from '../files/bytes.js';
import { greyOf, IN_COLOUR } from '../grid/slices.js';
import type { Samples, SliceReader } from '../source.js';
import { TiffFile } from './directory.js';
import type { PageFormat } from './page.js';
import { readPixels } from './pixels.js';
import type { TiffPlane } from './stack.js';

function readPlane({ file, directoryAt, skipped }: TiffPlane, format: PageFormat, thread: Thread): Promise<Samples> {
  return withBytes(
    openBytes(file, () => thread.checkpoint()),
    async (bytes) => {
      const page = await (await TiffFile.open(bytes)).directoryAt(directoryAt);
      const samples = await readPixels(page, format, skipped);
      const grey = format.channels > 1 ? greyOf(samples, format.channels) : samples;
      if (!grey) throw unsupported(file.name, IN_COLOUR);
      return grey;
    },
  );
}

/** A part is one slice. */
export const tiffReader: SliceReader<{ format: PageFormat; planes: TiffPlane[] }> = {
  name: 'tiff',
  async readPart({ format, planes }, index, sink, thread) {
    const plane = planes[index]!;
    sink({ index, samples: await readPlane(plane, format, thread), slope: plane.slope, intercept: plane.intercept });
  },
};

/** Fails as reading the plane in a load would. */
export const tryTiffPlane: Task<{ format: PageFormat; plane: TiffPlane }, void> = {
  name: 'try-tiff-plane',
  prepare:
    ({ format, plane }, thread) =>
    async () =>
      void (await readPlane(plane, format, thread)),
};
