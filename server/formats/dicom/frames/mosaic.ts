import { add, dot, scale, type Vector3 } from '../../../../shared/geometry/vector.js';
import { damaged, unsupported } from '../../faults.js';
import { checkLimit } from '../../limits.js';
import { numberOf, type Attributes } from '../attributes.js';
import type { Frame, Tile } from '../image.js';
import { momentOf } from '../times.js';
import { readCsaHeader } from './csa-header.js';
import type { Header } from './header.js';
import { normalOf, positionOf } from './plane.js';

/** Tiles fill the picture row by row. Siemens pads them to a square; United Imaging leaves out the empty rows. */
function tilesOf({ name, format }: Header, count: number, isSquare: boolean): Tile[] {
  checkLimit(name, count, 'frames', 'tiles');
  const across = Math.ceil(Math.sqrt(count));
  const down = isSquare ? across : Math.ceil(count / across);
  const [columns, rows] = [format.columns / across, format.rows / down];
  if (!Number.isInteger(columns) || !Number.isInteger(rows)) {
    throw damaged(name, `its ${format.columns}×${format.rows} pixels do not divide into ${across}×${down} tiles`);
  }
  return Array.from({ length: count }, (_, rank) => ({
    left: (rank % across) * columns,
    top: Math.floor(rank / across) * rows,
    columns,
    rows,
  }));
}

function siemensTiles(header: Header, whole: Frame): Frame[] {
  const { name, top, format, doubts } = header;
  const csa = readCsaHeader(top.bytes('SiemensImageHeader'));
  const count = csa.get('NumberOfImagesInMosaic')?.[0] || top.short('SiemensImagesInMosaic');
  const { position, axes, spacing, nominalGapMm } = whole;
  if (!count || count < 1 || !position || !axes || !spacing || !nominalGapMm) {
    throw unsupported(
      name,
      "it is a mosaic that has lost its slices' number or places. Export it with its private tags",
    );
  }
  const tiles = tilesOf(header, count, true);
  const stated = csa.get('SliceNormalVector');
  const side = stated?.length === 3 ? Math.sign(dot(stated as Vector3, normalOf(axes))) : 0;
  if (!side) doubts.add("The mosaic lacks Siemens's SliceNormalVector, so the volume may be mirrored.");
  if (csa.get('ProtocolSliceNumber')?.[0]) {
    doubts.add("The mosaic's ProtocolSliceNumber shows reversed image numbering, so the volume may be mirrored.");
  }
  if (!numberOf(top, 'SpacingBetweenSlices')) {
    doubts.add('The mosaic has no SpacingBetweenSlices, so its slices are put SliceThickness apart.');
  }
  // The position is that of a picture of the mosaic's size, centred on the first slice.
  const toCorner = add(
    scale(axes[0], ((format.columns - tiles[0]!.columns) / 2) * spacing[0]),
    scale(axes[1], ((format.rows - tiles[0]!.rows) / 2) * spacing[1]),
  );
  const step = scale(normalOf(axes), (side || 1) * Math.abs(nominalGapMm));
  return tiles.map((tile, rank) => ({ ...whole, tile, position: add(add(position, toCorner), scale(step, rank)) }));
}

function unitedImagingTiles(header: Header, whole: Frame, items: Attributes[]): Frame[] {
  return tilesOf(header, items.length, false).map((tile, rank) => {
    const item = items[rank]!;
    const position = positionOf(item);
    if (!position) throw damaged(header.name, `its tile ${rank + 1} has no position`);
    const acquiredAt = momentOf(item.text('AcquisitionDate'), item.text('AcquisitionTime'));
    const conditions = { ...whole.conditions, acquiredAt: acquiredAt ?? whole.conditions.acquiredAt };
    return { ...whole, tile, position, conditions };
  });
}

/** The slices of a picture that holds them side by side. Gives nothing for an ordinary picture. */
export function describeTiles(header: Header, whole: Frame): Frame[] | undefined {
  const items = header.top.items('UihTileSequence');
  if (items.length > 0) return unitedImagingTiles(header, whole, items);
  if (!whole.position && /\\VFRAME/.test(whole.type)) {
    throw unsupported(header.name, "it is a grid that has lost its slices' places. Export it with its private tags");
  }
  return whole.type.includes('MOSAIC') ? siemensTiles(header, whole) : undefined;
}
