import { posix } from 'node:path';
import { fromErrorInfo } from '../../../shared/errors.js';
import { isDamaged } from '../choice.js';
import { groupBy } from '../dicom/collections.js';
import type { Reject } from '../dicom/read-header.js';
import { quote, unsupported } from '../faults.js';
import { notApplied } from '../grid/grid.js';
import type { TiffStack } from './stack.js';

/** Files that make one volume. `join` throws where they do not after all. */
export interface StackGroup {
  name: string;
  join: () => TiffStack;
}

interface Numbered {
  stack: TiffStack;
  /** Those in the name of its file. */
  numbers: number[];
}

const NUMBER = /\d+(?=[^/]*$)/g;

/** Equal for names in one folder that differ only in their numbers. */
const patternOf = (name: string): string => name.replace(NUMBER, '\0').toLowerCase();
const isSlice = ({ slices, sharedImage }: TiffStack): boolean => slices === 1 && !sharedImage;
const distinct = (files: Numbered[], field: number): number => new Set(files.map(({ numbers }) => numbers[field])).size;

/** Which of the numbers in the names counts the slices: one after `z` or `slice`, or else the one with the most values. */
function sliceFieldOf(files: Numbered[]): number {
  const before = patternOf(files[0]!.stack.name).split('\0');
  const counts = files[0]!.numbers.map((_, field) => distinct(files, field));
  const named = counts.findIndex((count, field) => count > 1 && /(\b|_)(z|slice)[_ -]?$/.test(before[field]!));
  return named >= 0 ? named : counts.lastIndexOf(Math.max(...counts));
}

/** The file for each slice. Where the numbers skip, the file before stands in, so that the others keep their places. */
function evenRow(files: Numbered[], field: number, doubts: string[]): TiffStack[] {
  const numbers = files.map((file) => file.numbers[field]!);
  const gaps = numbers.slice(1).map((number, n) => number - numbers[n]!);
  const step = gaps.reduce((least, gap) => Math.min(least, gap));
  const uneven = gaps.findIndex((gap) => gap !== step || gap === 0);
  if (uneven < 0) return files.map(({ stack }) => stack);
  const missing = (numbers.at(-1)! - numbers[0]!) / step + 1 - files.length;
  const after = `after ${quote(files[uneven]!.stack.name)}`;
  if (!gaps.every((gap) => gap % step === 0) || missing > files.length / 2) {
    doubts.push(`The files are numbered unevenly (${after}), and are stacked in order at even distances.`);
    return files.map(({ stack }) => stack);
  }
  doubts.push(`Slices are missing (${missing}, the first ${after}). Each is filled with the slice before it.`);
  return files.flatMap(({ stack }, n) => Array<TiffStack>((gaps[n] ?? step) / step).fill(stack));
}

function joinSlices(all: Numbered[], field: number, damage?: Reject): TiffStack {
  if (damage) throw fromErrorInfo(damage.fault);
  const kinds = groupBy(all, ({ stack }) => JSON.stringify([stack.format, stack.phases]));
  const [files, strays] = kinds.sort((a, b) => b.length - a.length) as [Numbered[], Numbered[]?];
  const first = files[0]!.stack;
  if (files.length === 1)
    throw unsupported(first.name, 'it is a single picture. Open a folder of numbered slices of one size');
  const doubts = [...new Set(files.flatMap(({ stack }) => stack.doubts))];
  if (strays) {
    const example = quote(strays[0]!.stack.name);
    doubts.push(`Files of another size or kind are left out (${all.length - files.length}, such as ${example}).`);
  }
  if (files.some(({ stack }) => stack.spacing.some((mm, axis) => mm !== first.spacing[axis]))) {
    doubts.push(notApplied('resolution in the files after the first', 'spacing'));
  }
  const row = evenRow(files, field, doubts);
  const planes = row.flatMap((stack, slice) => stack.planes.map((plane) => ({ ...plane, slice })));
  return { ...first, title: undefined, slices: row.length, planes, doubts };
}

/** Other numbers that vary, such as those of channels, make separate volumes, unless each slice has its own. */
function sliceGroups(stacks: TiffStack[], damage?: Reject): StackGroup[] {
  const all = stacks.map((stack) => ({ stack, numbers: (stack.name.match(NUMBER) ?? []).map(Number) }));
  const field = sliceFieldOf(all);
  all.sort((a, b) => a.numbers[field]! - b.numbers[field]!);
  const volumes =
    distinct(all, field) === all.length ? [all] : groupBy(all, ({ numbers }) => String(numbers.toSpliced(field, 1)));
  return volumes.map((files) => ({ name: files[0]!.stack.name, join: () => joinSlices(files, field, damage) }));
}

function joinShares(shares: TiffStack[]): TiffStack {
  const [first] = shares as [TiffStack];
  if (shares.some(({ format }) => JSON.stringify(format) !== JSON.stringify(first.format))) {
    throw unsupported(first.name, 'the files of its image differ in size or kind');
  }
  return { ...first, planes: shares.flatMap(({ planes }) => planes) };
}

/** Sorts TIFF files into volumes. `unread` are the files that could not be read, which may be slices of one. */
export function groupStacks(stacks: TiffStack[], unread: Reject[]): StackGroup[] {
  if (stacks.length === 0) return [];
  const damaged = new Map(unread.filter(isDamaged).map((reject) => [patternOf(reject.name), reject]));
  const wholes = groupBy(
    stacks.filter((stack) => !isSlice(stack)),
    ({ name, sharedImage }) => (sharedImage ? `${posix.dirname(name)} ${sharedImage}` : name),
  );
  return [
    ...wholes.map((shares) => ({ name: shares[0]!.name, join: () => joinShares(shares) })),
    ...groupBy(stacks.filter(isSlice), ({ name }) => patternOf(name)).flatMap((slices) =>
      sliceGroups(slices, damaged.get(patternOf(slices[0]!.name))),
    ),
  ];
}
