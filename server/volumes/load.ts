import { BORDER } from '../../native/constants.js';
import { VoxcastError } from '../../shared/errors.js';
import type { VolumeHeader } from '../../shared/volume-params.js';
import { readerNamed } from '../formats/readers.js';
import type { VolumeSource } from '../formats/source.js';
import type { ThreadPool } from '../threads/pool.js';
import { stageOf, type Task, type Work } from '../threads/task.js';
import { leaseVolumeBlock, type Allocators } from './allocators.js';
import { commonCoding, type Coding, type SliceCoding } from './coding.js';
import { surveyValues } from './histogram.js';
import { bytesNeeded, planLayout, sliceView, type Storage } from './layout.js';
import { SliceWriter } from './slice-writer.js';
import { Volume } from './volume.js';

/** The share of a load's progress that reading takes. */
const READING = 0.95;

export const readSlicesTask: Task<{ storage: Storage; reader: string; plan: unknown }, SliceCoding[]> = {
  name: 'read-slices',
  prepare({ storage, reader, plan }, thread) {
    const writer = new SliceWriter(storage, thread);
    return async (part) => {
      const codings: SliceCoding[] = [];
      await readerNamed(reader).readPart(plan as never, part, (slice) => codings.push(writer.write(slice)), thread);
      return codings;
    };
  },
};

export const recodeSlicesTask: Task<{ storage: Storage; slices: SliceCoding[]; coding: Coding }, void> = {
  name: 'recode-slices',
  prepare({ storage, slices, coding }, thread) {
    const writer = new SliceWriter(storage, thread);
    return (item) => writer.recode(slices[item]!, coding);
  },
};

/** Repeats the first and the last slice into the border. */
export const capEndsTask: Task<Storage, void> = {
  name: 'cap-ends',
  prepare: (storage) => () => {
    const last = storage.layout.dimension[2] - 1;
    for (let beyond = 1; beyond <= BORDER; beyond++) {
      sliceView(storage, -beyond).set(sliceView(storage, 0));
      sliceView(storage, last + beyond).set(sliceView(storage, last));
    }
  },
};

/** Makes volumes. */
export class VolumeLoader {
  constructor(
    private readonly pool: ThreadPool,
    private readonly allocators: Allocators,
  ) {}

  /** `files` are those that the source reads, for the memory-mapped allocator. */
  load({ header, reader, plan, partCount }: VolumeSource, work: Work, files: string[] = []): Promise<Volume> {
    return this.build(header, files, work, async (storage, reading) =>
      (await this.pool.run(readSlicesTask, { storage, reader, plan }, partCount, reading)).flat(),
    );
  }

  /** Allocates a volume, has `fill` put in every slice with a `SliceWriter`, and makes it ready for use. */
  async build(
    header: VolumeHeader,
    files: string[],
    work: Work,
    fill: (storage: Storage, work: Work) => Promise<SliceCoding[]>,
  ): Promise<Volume> {
    const { pool } = this;
    const lease = leaseVolumeBlock(this.allocators, bytesNeeded(header.dimension, pool.size), files);
    const free = (): void => {
      lease.free();
      pool.reclaimMemory();
    };
    try {
      const { memory, byteOffset } = lease.block;
      const storage = { memory, layout: planLayout(header.dimension, pool.size, byteOffset) };
      const slices = await fill(storage, stageOf(work, 0, READING));
      const coding = await this.unify(storage, slices, stageOf(work, READING, 1));
      const survey = await surveyValues(pool, storage, coding, { ...work, report: undefined });
      return new Volume({ header, storage, coding, survey, pool, free });
    } catch (error) {
      free();
      throw error;
    }
  }

  private async unify(storage: Storage, all: SliceCoding[], work: Work): Promise<Coding> {
    const expected = storage.layout.dimension[2];
    const distinct = new Set(all.map(({ index }) => index)).size;
    if (distinct !== expected || all.length !== expected) {
      throw new VoxcastError('invalid-data', `${all.length} slices came for ${distinct} of the ${expected} places.`);
    }
    const coding = commonCoding(all);
    if (!Number.isFinite(coding.scale) || !Number.isFinite(coding.offset)) {
      throw new VoxcastError('invalid-data', 'The values are too large to be those of a scan.');
    }
    const slices = all.filter((own) => own.hasBlanks || own.scale !== coding.scale || own.offset !== coding.offset);
    await this.pool.run(recodeSlicesTask, { storage, slices, coding }, slices.length, work);
    await this.pool.runOnce(capEndsTask, storage, { ...work, report: undefined });
    return coding;
  }
}
