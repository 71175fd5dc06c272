import { deserialize, serialize } from 'node:v8';
import type { ThreadPool } from '../../threads/pool.js';
import type { Task, Work } from '../../threads/task.js';
import { fromPages, toPages, type Pages } from '../files/pages.js';
import type { Series } from '../series.js';
import type { Source } from '../source.js';
import type { Image, LookupTable } from './image.js';
import type { Reject } from './read-header.js';
import { inStudyOrder, openVolume, summaryOf } from './series.js';
import { sortImages } from './sorting/sort-images.js';
import type { SortedVolume } from './sorting/volumes.js';

// Sorting and planning take time in step with the number of frames, so threads do both. In between, the event loop holds
// the headers only as serialised bytes in shared memory, which it can pass on without copying or parsing them.

type Options = Parameters<Series['open']>[0];

export interface Sorted {
  /** Each with the stretch of `volumes` that holds it. */
  series: Pages<{ summary: Omit<Series, 'open'>; start: number; end: number }>;
  volumes: Uint8Array;
  rejects: Pages<Reject>;
}

function shared(parts: Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(new SharedArrayBuffer(parts.reduce((sum, { length }) => sum + length, 0)));
  let at = 0;
  for (const part of parts) whole.set(part, (at += part.length) - part.length);
  return whole;
}

/** Each image comes from its thread with a table of its own. As one object, equal ones are serialised once. */
function shareTables(images: Image[]): void {
  const tables = new Map<string, LookupTable>();
  for (const frame of images.flatMap(({ frames }) => frames)) {
    if (!frame.table) continue;
    frame.table = tables.get(frame.table.key) ?? frame.table;
    tables.set(frame.table.key, frame.table);
  }
}

const unpacked = <Item>(pages: Uint8Array[]): Item[] => pages.flatMap((page) => deserialize(page) as Item[]);

export const sortDicom: Task<{ images: Uint8Array[]; unread: Uint8Array[] }, Sorted> = {
  name: 'sort-dicom',
  prepare:
    ({ images, unread }, thread) =>
    () => {
      const { volumes, rejects } = sortImages(unpacked<Image>(images), unpacked<Reject>(unread));
      thread.checkpoint();
      const parts = volumes.map((volume) => serialize(volume));
      let end = 0;
      const series = volumes.map((volume, rank) => ({
        summary: summaryOf(volume),
        start: end,
        end: (end += parts[rank]!.length),
      }));
      series.sort((a, b) => inStudyOrder(a.summary, b.summary));
      return { series: toPages(series), volumes: shared(parts), rejects: toPages(rejects) };
    },
};

/** Gives the source of each phase, serialised. */
export const planDicom: Task<{ volume: Uint8Array; options: Options }, Uint8Array[]> = {
  name: 'plan-dicom',
  prepare:
    ({ volume: bytes, options }) =>
    () => {
      const volume = deserialize(bytes) as SortedVolume;
      const opened = openVolume(volume, options);
      return volume.phases.map((_, phase) => serialize(opened.sourceOf(phase)));
    },
};

/** Collects the headers of DICOM files as they are read, and has a thread sort them into series. */
export class DicomSorter {
  private readonly pages = { images: [] as Uint8Array[], unread: [] as Uint8Array[] };

  constructor(private readonly pool: ThreadPool) {}

  add(images: Image[], unread: Reject[]): void {
    shareTables(images);
    if (images.length > 0) this.pages.images.push(shared([serialize(images)]));
    if (unread.length > 0) this.pages.unread.push(serialize(unread));
  }

  /** The `rejects` include those that were added. */
  async sort(work: Work): Promise<{ series: Series[]; rejects: Reject[] }> {
    const { pool, pages } = this;
    if (pages.images.length === 0) return { series: [], rejects: await fromPages({ length: 0, pages: pages.unread }) };
    const sorted = await pool
      .runOnce(sortDicom, pages, { ...work, report: undefined })
      .finally(() => pool.reclaimMemory(pages.images.splice(0).reduce((sum, { length }) => sum + length, 0)));
    const series = (await fromPages(sorted.series)).map(({ summary, start, end }) =>
      seriesOf(pool, summary, sorted.volumes.subarray(start, end)),
    );
    return { series, rejects: await fromPages(sorted.rejects) };
  }
}

function seriesOf(pool: ThreadPool, summary: Omit<Series, 'open'>, volume: Uint8Array): Series {
  return {
    ...summary,
    async open({ suv, strict }) {
      const sources = await pool.runOnce(planDicom, { volume, options: { suv, strict } }, { priority: 'job' });
      return { sourceOf: (phase) => deserialize(sources[phase]!) as Source };
    },
  };
}
