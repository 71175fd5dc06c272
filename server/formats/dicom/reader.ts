import { openBytes, type Bytes } from '../files/bytes.js';
import { InflatedBytes } from '../files/inflated-bytes.js';
import { scratchBytes } from '../samples.js';
import type { Samples, Slice, SliceReader } from '../source.js';
import type { Tile, ValueMapping } from './image.js';
import { withBlanks, type Stored } from './pixels/padding.js';
import { readFrame, type FrameLocation } from './pixels/read-frame.js';
import { blend, cutTile, lookUp, shift } from './pixels/resample.js';

export interface PlannedFrame extends FrameLocation, Omit<ValueMapping, 'units'> {
  tile?: Tile;
  /** Pixels along i and j by which the frame lies off its place in the volume. */
  displacement?: [number, number];
}

/** Slice `index` of the volume is a frame, or lies `weight` of the way from it to the next. */
export interface PlannedSlice {
  index: number;
  frame: number;
  weight: number;
}

export interface DicomPlan {
  /** In order of position. */
  frames: PlannedFrame[];
  parts: PlannedSlice[][];
}

type Picture = Omit<Slice, 'index'>;

const BEYOND_MAPPING =
  'Some stored values lie beyond the range of their RealWorldValueMapping, which is extended to them.';

function exceeds(samples: Samples, [min, max]: [number, number]): boolean {
  for (let n = 0; n < samples.length; n++) if (samples[n]! < min || samples[n]! > max) return true;
  return false;
}

const freshBytes = (length: number): Buffer => Buffer.allocUnsafeSlow(length);

/** Reads frames, keeping the last file open and the last few pictures for the slices between them. */
class FrameReader {
  private open?: { name: string; bytes: Bytes; mosaic?: Stored };
  private readonly recent = new Map<PlannedFrame, Picture>();

  constructor(private readonly checkpoint: () => void) {}

  async read(frame: PlannedFrame, room: (length: number) => Buffer): Promise<Picture> {
    const { slope, intercept, table, range, tile, displacement, format } = frame;
    let stored = await (tile ? this.readTile(frame, tile) : readFrame(this.bytesOf(frame), frame, room));
    const doubt = range && exceeds(withBlanks(stored), range) ? BEYOND_MAPPING : stored.doubt;
    if (table) stored = { samples: lookUp(withBlanks(stored), table) };
    if (displacement) stored = { samples: shift(withBlanks(stored), (tile ?? format).columns, displacement) };
    return { ...stored, slope, intercept, doubt };
  }

  async readAndKeep(frame: PlannedFrame): Promise<Picture> {
    const picture = this.recent.get(frame) ?? (await this.read(frame, freshBytes));
    this.recent.delete(frame);
    if (this.recent.set(frame, picture).size > 3) this.recent.delete(this.recent.keys().next().value!);
    return picture;
  }

  close(): void {
    this.open?.bytes.close();
  }

  private async readTile(frame: PlannedFrame, tile: Tile): Promise<Stored> {
    const bytes = this.bytesOf(frame);
    const mosaic = (this.open!.mosaic ??= await readFrame(bytes, frame, freshBytes));
    return { ...mosaic, samples: cutTile(mosaic.samples, frame.format.columns, tile) };
  }

  private bytesOf({ file, deflatedFrom }: PlannedFrame): Bytes {
    const name = `${file.name} ${file.entry?.start}`;
    if (this.open?.name === name) return this.open.bytes;
    this.close();
    const stored = openBytes(file, this.checkpoint);
    const bytes =
      deflatedFrom === undefined ? stored : new InflatedBytes(stored, deflatedFrom, 'bare', this.checkpoint);
    this.open = { name, bytes };
    return bytes;
  }
}

export const dicomReader: SliceReader<DicomPlan> = {
  name: 'dicom',
  async readPart({ frames, parts }, part, sink, thread) {
    const slices = parts[part]!;
    const reader = new FrameReader(() => thread.checkpoint());
    try {
      for (const { index, frame, weight } of slices) {
        thread.checkpoint();
        const near = frames[frame]!;
        const picture = await (slices.length === 1 && weight === 0
          ? reader.read(near, scratchBytes)
          : reader.readAndKeep(near));
        sink({
          index,
          ...(weight === 0 ? picture : blend(picture, await reader.readAndKeep(frames[frame + 1]!), weight)),
          doubt: picture.doubt,
        });
      }
    } finally {
      reader.close();
    }
  },
};
