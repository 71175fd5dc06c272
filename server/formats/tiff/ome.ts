import { parseXml, XmlElement } from '@rgrove/parse-xml';
import { damaged, quote } from '../faults.js';
import { notApplied } from '../grid/grid.js';
import { unitMm } from '../grid/units.js';
import { checkLimit } from '../limits.js';
import { layoutOf, placeOf, plainLayout, type Axes, type Layout } from './stack.js';

export const isOme = (description: string): boolean => /<(\w+:)?OME[\s>]/.test(description.slice(0, 2048));

function childrenOf({ children }: XmlElement, name: string): XmlElement[] {
  return children.filter(
    (node): node is XmlElement => node instanceof XmlElement && node.name.split(':').at(-1) === name,
  );
}

function countOf(file: string, { attributes }: XmlElement, key: string, otherwise: number): number {
  const text = attributes[key];
  if (text !== undefined && !/^\d{1,9}$/.test(text.trim())) throw damaged(file, `its OME ${key} is ${quote(text)}`);
  return text === undefined ? otherwise : Number(text);
}

/** What is known of the file that a description was found in. */
interface Source {
  name: string;
  pageCount: number;
  /** Samples a pixel, which OME counts among the channels. */
  channels: number;
}

/** TiffData elements say which pages hold which planes. One with the UUID of another file speaks of that file. */
function placesOf({ name, pageCount }: Source, blocks: XmlElement[], axes: Axes, total: number): Layout['places'] {
  const places: Layout['places'] = [];
  for (const block of blocks) {
    const page = countOf(name, block, 'IFD', 0);
    const first = [...axes.order].reduceRight(
      (rank, axis) => rank * axes.sizes[axis]! + countOf(name, block, `First${axis}`, 0),
      0,
    );
    const count = Math.min(
      countOf(name, block, 'PlaneCount', 'IFD' in block.attributes ? 1 : pageCount),
      total - first,
      pageCount - page,
    );
    checkLimit(name, places.length + count, 'frames', 'or more planes');
    for (let n = 0; n < count; n++) places.push({ page: page + n, ...placeOf(axes, first + n) });
  }
  return places;
}

/** Whether the stage positions of the planes, where there are any, rise in the even steps that are assumed. */
function isEven(pixels: XmlElement, gapMm?: number): boolean {
  const planes = childrenOf(pixels, 'Plane').filter(({ attributes }) => 'PositionZ' in attributes);
  const heights: number[] = [];
  for (const { attributes } of planes) {
    const mm = unitMm(attributes.PositionZUnit ?? 'µm') ?? 1e-3;
    if (!Number(attributes.TheC) && !Number(attributes.TheT))
      heights[Math.min(Number(attributes.TheZ), planes.length)] = Number(attributes.PositionZ) * mm;
  }
  // Many microscopes give every plane the position of the stack.
  if (heights.every((mm) => mm === heights[0])) return true;
  return gapMm !== undefined && heights.every((mm, slice) => Math.abs(mm - heights[0]! - slice * gapMm) < gapMm / 2);
}

function imageLayout(source: Source, image: XmlElement, ownUuid?: string): Layout[] {
  const { name, pageCount, channels } = source;
  const [pixels] = childrenOf(image, 'Pixels');
  if (!pixels) return [];
  const order = /^XY(ZCT|ZTC|CZT|CTZ|TZC|TCZ)$/.exec(pixels.attributes.DimensionOrder ?? '')?.[1];
  if (!order) throw damaged(name, 'its OME description has no DimensionOrder');
  const sizeOf = (axis: string): number => countOf(name, pixels, `Size${axis}`, 1) || 1;
  const axes = { order, sizes: { Z: sizeOf('Z'), C: Math.ceil(sizeOf('C') / channels), T: sizeOf('T') } };
  const total = axes.sizes.Z * axes.sizes.C * axes.sizes.T;
  checkLimit(name, total, 'frames', 'planes');
  const blocks = childrenOf(pixels, 'TiffData');
  const uuidOf = (block: XmlElement): string | undefined => childrenOf(block, 'UUID')[0]?.text.trim();
  const own = blocks.filter((block) => !ownUuid || [undefined, ownUuid].includes(uuidOf(block)));
  const places = blocks.length > 0 ? placesOf(source, own, axes, total) : layoutOf(axes).places.slice(0, pageCount);
  if (places.length === 0) return [];
  const layout = layoutOf(axes, places);
  const spacing = ['X', 'Y', 'Z'].map((axis) => {
    const { [`PhysicalSize${axis}`]: size, [`PhysicalSize${axis}Unit`]: unit = 'µm' } = pixels.attributes;
    if (size && !unitMm(unit)) layout.doubts.push(notApplied(`PhysicalSize${axis} in ${quote(unit)}`, 'spacing'));
    return Math.abs(Number(size)) * (unitMm(unit) ?? 0) || undefined;
  });
  if (!isEven(pixels, spacing[2])) layout.doubts.push(notApplied('PositionZ of each plane', 'position'));
  const sharedImage = own.length < blocks.length ? `${uuidOf(blocks[0]!)} ${image.attributes.ID}` : undefined;
  return [{ ...layout, spacing, sharedImage, title: image.attributes.Name }];
}

/** One layout for each image of an OME-TIFF that has planes in this file. */
export function omeLayouts(source: Source, description: string): Layout[] {
  let root: XmlElement;
  try {
    root = parseXml(description.trim()).root!;
  } catch {
    throw damaged(source.name, 'its OME description is not well-formed XML');
  }
  const layouts = childrenOf(root, 'Image').flatMap((image) => imageLayout(source, image, root.attributes.UUID));
  if (layouts.length > 0) return layouts;
  const doubt = 'The OME description lies in another file, and is not applied. The pages are stacked in order.';
  return [{ ...plainLayout(source.pageCount), doubts: [doubt] }];
}
