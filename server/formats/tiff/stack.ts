import type { StoredFile } from '../files/stored-file.js';
import type { PageFormat } from './page.js';

/** One page, and its place in a volume. */
export interface TiffPlane {
  file: StoredFile;
  /** Where the directory of its page lies in the file. */
  directoryAt: number;
  /** As in `readPixels`. */
  skipped: number;
  slice: number;
  phase: number;
  slope: number;
  intercept: number;
}

/** A volume, or as much of it as one file holds. It can be cloned between threads. */
export interface TiffStack {
  /** Its `seriesUid`. */
  name: string;
  title?: string;
  format: PageFormat;
  /** In millimetres. What the file does not say is undefined. */
  spacing: (number | undefined)[];
  units?: string;
  slices: number;
  phases: number;
  planes: TiffPlane[];
  /** Equal for the files that together hold one OME image. */
  sharedImage?: string;
  doubts: string[];
}

/** What the description of a file says of one volume in it. */
export interface Layout extends Partial<Pick<TiffStack, 'title' | 'spacing' | 'units' | 'sharedImage'>> {
  slices: number;
  phases: number;
  /** `page` counts the pages of the file. */
  places: { page: number; slice: number; phase: number }[];
  slope?: number;
  intercept?: number;
  doubts: string[];
}

/** The sizes of the axes of a stack, and their order in the file with the fastest first, such as `CZT`. */
export interface Axes {
  order: string;
  sizes: Record<string, number>;
}

/** Channels and times both become phases, the channels running fastest. */
export function placeOf({ order, sizes }: Axes, rank: number): { slice: number; phase: number } {
  const at: Record<string, number> = {};
  for (const axis of order) [at[axis], rank] = [rank % sizes[axis]!, Math.floor(rank / sizes[axis]!)];
  return { slice: at.Z!, phase: at.T! * sizes.C! + at.C! };
}

/** The layout of a file whose pages run through all axes. Without `places`, the first page is the first plane. */
export function layoutOf(axes: Axes, places?: Layout['places']): Layout {
  const { Z: slices = 1, C: channels = 1, T: times = 1 } = axes.sizes;
  const order = `The phases are the ${channels} channels of the first time point, then those of the next.`;
  return {
    slices,
    phases: channels * times,
    places:
      places ?? Array.from({ length: slices * channels * times }, (_, page) => ({ page, ...placeOf(axes, page) })),
    doubts: channels > 1 && times > 1 ? [order] : [],
  };
}

export const plainLayout = (pageCount: number): Layout =>
  layoutOf({ order: 'ZCT', sizes: { Z: pageCount, C: 1, T: 1 } });
