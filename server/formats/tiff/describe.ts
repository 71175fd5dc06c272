import { isUtf8 } from 'node:buffer';
import { z } from 'zod';
import { damaged, truncated, unsupported } from '../faults.js';
import type { Bytes } from '../files/bytes.js';
import type { StoredFile } from '../files/stored-file.js';
import { notApplied } from '../grid/grid.js';
import { checkLimit } from '../limits.js';
import { TiffFile, type Directory, type TagName } from './directory.js';
import { imagejFields, imagejLayout } from './imagej.js';
import { isOme, omeLayouts } from './ome.js';
import { COMPRESSION, formatOf, PHOTOMETRIC, type PageFormat } from './page.js';
import { pageBytesOf } from './pixels.js';
import { layoutOf, plainLayout, type Layout, type TiffStack } from './stack.js';

/** The bits of NewSubfileType that mark a thumbnail and a mask. */
const NOT_A_SLICE = 0b101;
/** By ResolutionUnit. */
const UNIT_MM: Record<number, number | undefined> = { 2: 25.4, 3: 10 };
/** What programs write for a screen or a printer when they know no size, in pixels an inch. */
const NOMINAL_RESOLUTIONS = [1, 72, 96, 300];
const UNAPPLIED: [TagName, Parameters<typeof notApplied>[1]][] = [
  ['GrayResponseCurve', 'values'],
  ['MDScalePixel', 'values'],
  ['GdalMetadata', 'values'],
  ['GdalNoData', 'values'],
  ['ModelPixelScale', 'spacing'],
  ['ModelTransformation', 'position'],
  ['LsmInfo', 'order of the slices'],
];

interface Page {
  directoryAt: number;
  skipped: number;
  format: PageFormat;
  /** Its PageNumber. */
  number: number;
}

const resolutionOf = async (page: Directory): Promise<number[]> => [
  await page.number('XResolution', NaN),
  await page.number('YResolution', NaN),
];

async function spacingOf(page: Directory): Promise<TiffStack['spacing']> {
  const mm = UNIT_MM[await page.number('ResolutionUnit', 2)] ?? NaN;
  const isNominal = (pixels: number): boolean =>
    NOMINAL_RESOLUTIONS.some((own) => Math.abs((pixels * 25.4) / mm - own) < 0.02);
  return (await resolutionOf(page)).map((pixels) =>
    pixels * mm > 0 && pixels < Infinity && !isNominal(pixels) ? mm / pixels : undefined,
  );
}

/** ImageJ keeps a colour map for display beside true values. Elsewhere, the map may be what gives the values. */
async function doubtsOn(page: Directory, { photometric }: PageFormat, isImagej: boolean): Promise<string[]> {
  const doubts = UNAPPLIED.filter(([tag]) => page.has(tag)).map(([tag, what]) => notApplied(tag, what));
  for (const tag of ['XPosition', 'YPosition'] as const)
    if (await page.number(tag, 0)) doubts.push(notApplied(tag, 'position'));
  if (photometric !== PHOTOMETRIC.palette || isImagej) return doubts;
  const map = await page.numbers('ColorMap');
  const levels = map.length / 3;
  const isRamp = map.every((level, n) => Math.abs(level / 0xffff - (n % levels) / (levels - 1)) < 1 / 200);
  return isRamp ? doubts : [...doubts, notApplied('ColorMap', 'values')];
}

/** Above 4 GiB, ImageJ writes one directory, and the samples of all pages in a row. */
async function imagejPages(file: StoredFile, first: Directory, pages: Page[], count: number): Promise<Page[]> {
  if (!(count > pages.length)) return pages;
  const [start, pageBytes] = [await first.number('StripOffsets', Infinity), pageBytesOf(pages[0]!.format)];
  const isPlain = pages.length === 1 && (await first.number('Compression', 1)) === COMPRESSION.none;
  const present = isPlain ? Math.floor((file.size - start) / pageBytes) : pages.length;
  // A slice that was taken out of a stack may keep the description of the whole.
  if (present <= 1 || !isPlain) return pages;
  if (present < count) throw truncated(file.name, `it has ${present} of its ${count} pages`);
  checkLimit(file.name, count, 'frames', 'pages');
  return Array.from({ length: count }, (_, skipped) => ({ ...pages[0]!, skipped }));
}

const shapedSchema = z.object({ shape: z.array(z.int().positive()).max(8), axes: z.string().optional() });

/** The Python library tifffile describes an array as JSON. Unnamed axes are time, channels and depth, the last fastest. */
function shapedLayout(description: string, { format }: Page, pageCount: number): Layout | undefined {
  if (!description.startsWith('{"')) return undefined;
  let stated;
  try {
    stated = shapedSchema.parse(JSON.parse(description));
  } catch {
    return undefined;
  }
  const leading = stated.shape.slice(0, format.channels > 1 || stated.shape.at(-1) !== format.columns ? -3 : -2);
  if (leading.length < 2 || leading.reduce((count, size) => count * size) !== pageCount) return undefined;
  const named = stated.axes?.slice(0, leading.length) ?? '';
  const isNamed = /^[ZCT]+$/.test(named) && new Set(named).size === leading.length;
  const order = isNamed ? named : 'TZ';
  const counts = isNamed ? leading : [pageCount / leading.at(-1)!, leading.at(-1)!];
  const sizes = { Z: 1, C: 1, T: 1, ...Object.fromEntries([...order].map((axis, n) => [axis, counts[n]!])) };
  const layout = layoutOf({ order: [...new Set([...[...order].reverse(), ...'ZCT'])].join(''), sizes });
  if (!isNamed)
    layout.doubts.push(
      `The pages have the shape ${leading.join('×')}. The last is taken as depth, the rest as phases.`,
    );
  return layout;
}

function stackOf(file: StoredFile, name: string, pages: Page[], layout: Layout): TiffStack {
  const { places, slope = 1, intercept = 0, spacing = [], ...facts } = layout;
  const { format } = pages[places[0]!.page]!;
  const planes = places.map(({ page, slice, phase }) => {
    const { directoryAt, skipped, format: own } = pages[page]!;
    if (JSON.stringify(own) !== JSON.stringify(format)) throw unsupported(name, 'its pages differ in size or kind');
    return { file, directoryAt, skipped, slice, phase, slope, intercept };
  });
  return { ...facts, name, format, spacing, planes };
}

/** The volumes of a TIFF file, or the parts of them that it holds. A file of one page gives a stack of one slice. */
export async function describeTiff(file: StoredFile, bytes: Bytes, checkpoint: () => void): Promise<TiffStack[]> {
  const { name } = file;
  let pages: Page[] = [];
  let first: Directory | undefined;
  let description: string | undefined;
  for await (const page of (await TiffFile.open(bytes)).directories()) {
    checkpoint();
    if (description === undefined) {
      const text = (await page.bytes('ImageDescription')) ?? Buffer.alloc(0);
      description = text.toString(isUtf8(text) ? 'utf8' : 'latin1').split('\0')[0]!;
    }
    // OME counts pages by their place in the file, so none may be passed over.
    if ((await page.number('NewSubfileType', 0)) & NOT_A_SLICE && !isOme(description)) continue;
    first ??= page;
    pages.push({
      directoryAt: page.position,
      skipped: 0,
      format: await formatOf(page),
      number: await page.number('PageNumber', NaN),
    });
  }
  if (!first || description === undefined) throw damaged(name, 'it has no page');
  const imagej = description.startsWith('ImageJ=') && imagejFields(description);
  let layouts: Layout[];
  if (isOme(description)) {
    layouts = omeLayouts({ name, pageCount: pages.length, channels: pages[0]!.format.channels }, description);
  } else if (imagej) {
    pages = await imagejPages(file, first, pages, Number(imagej.get('images')));
    layouts = [imagejLayout(name, imagej, pages.length, await resolutionOf(first))];
  } else {
    const isNumbered =
      new Set(pages.map(({ number }) => number)).size === pages.length && pages.every(({ number }) => number >= 0);
    if (isNumbered) pages.sort((a, b) => a.number - b.number);
    layouts = [shapedLayout(description, pages[0]!, pages.length) ?? plainLayout(pages.length)];
  }
  const [tagged, doubts] = [await spacingOf(first), await doubtsOn(first, pages[0]!.format, Boolean(imagej))];
  return layouts.map((layout, rank) => {
    const spacing = [0, 1, 2].map((axis) => layout.spacing?.[axis] ?? tagged[axis]);
    const own = { ...layout, spacing, doubts: [...layout.doubts, ...doubts] };
    return stackOf(file, layouts.length > 1 ? `${name}#${rank + 1}` : name, pages, own);
  });
}
