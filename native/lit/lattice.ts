// Adaptive image sampling. Where pixels are much finer than voxels, a lit picture starts with a lattice: one ray for
// each square of 2 × 2 pixels, at its bottom right. The other three lie between that ray and those of the squares above
// and to the left, which are drawn by then. They are blended from those where those agree, and otherwise get rays.
// A vessel can be too thin for the lattice to hit. But some ray then has a near miss, and that counts as disagreeing.
import { LINEAR, MAX_TILE_SIDE } from '../constants';
import { classification, effort, frame, occlusion } from '../frame';
import { greater, lengthOf, zipHigh, zipLow } from '../lanes';
import { columnStepAt, rowStepAt } from '../rays/camera';
import { isGiven } from '../records';
import { Beam } from '../skipping/beam';
import { placeOf, ROW_BYTES, Tile } from '../tile';
import { castPixels, PACKET_WORK } from './ray-casting';
import { Wavefront } from './wavefront';

/** With rays this close, a vessel that they all miss would not fill a pixel. */
const FINE_LATTICE_VOXELS: f32 = 0.4;
/**
 * On the planes, rays that come at a slant are further apart. Up to this, a vessel between two is a near miss of both.
 */
const CLOSE_ON_PLANES_VOXELS: f32 = 1.45;
/** A pixel of the lattice whose ray has had a near miss is marked: it has no alpha, until the tile is finished. */
const ALPHA: i32 = 0xff000000;

/** Decides how the beams of a bundle are cast. The bundle has been traversed. */
export function chooseLattice(wavefront: Wavefront, tile: Tile, bundle: Beam): void {
  wavefront.isSparse = false;
  if (effort.blendedLevels === 0 || frame.interpolation !== LINEAR || tile.hasLayers || isGiven(occlusion)) return;
  const depth = bundle.farthestDepth();
  const spacing = <f32>2 * greater(lengthOf(columnStepAt(depth)), lengthOf(rowStepAt(depth)));
  wavefront.mayMissThin = spacing > FINE_LATTICE_VOXELS && effort.subdivisions > 0;
  wavefront.oneMissCounts = i32x4.splat(-<i32>(spacing * bundle.planes.voxelsPerPlane > CLOSE_ON_PLANES_VOXELS));
  // A near miss is told from a hit by the ends of the dense range alone.
  wavefront.isSparse = spacing <= effort.latticeVoxels && !(wavefront.mayMissThin && classification.ranges.isHollow);
}

/** No alpha where something thin may lie between two rays. */
@inline
function alphasBetween(a: v128, b: v128, oneCounts: v128): v128 {
  return v128.bitselect(v128.and(a, b), v128.or(a, b), oneCounts);
}

@inline
function addPlace(at: usize, place: i32, isWanted: i32): usize {
  store<i32>(at, place);
  return at + (<usize>isWanted << 2);
}

/** Rays that share a packet should be close, so the lattice goes in squares as well. */
@inline
function listLattice(placesAt: usize, firstColumn: i32, firstRow: i32, endColumn: i32, endRow: i32): usize {
  let at = placesAt;
  for (let row = firstRow; row < endRow; row += 4) {
    for (let column = firstColumn; column < endColumn; column += 4) {
      const place = placeOf(column + 1, row + 1);
      const hasRight = <i32>(column + 2 < endColumn);
      const hasBelow = <i32>(row + 2 < endRow);
      at = addPlace(addPlace(at, place, 1), place + 2, hasRight);
      at = addPlace(
        addPlace(at, place + 2 * MAX_TILE_SIDE, hasBelow),
        place + 2 * MAX_TILE_SIDE + 2,
        hasRight & hasBelow,
      );
    }
  }
  return at;
}

/** Every second of eight pixels, from the second on. */
@inline
function oddPixels(at: usize): v128 {
  return v128.shuffle<i32>(v128.load(at), v128.load(at, 16), 1, 3, 5, 7);
}

/** A bit for each lane in which the colours are too far apart to blend, or in which `alphas` are none. */
@inline
function disagreeing(lowest: v128, highest: v128, alphas: v128): i32 {
  const spreads = v128.andnot(i8x16.sub(highest, lowest), i32x4.splat(ALPHA));
  return ~i32x4.bitmask(
    v128.and(alphas, i32x4.eq(i8x16.sub_sat_u(spreads, i8x16.splat(<i8>effort.blendedLevels)), i32x4.splat(0))),
  );
}

@inline
function putRow(at: usize, evens: v128, odds: v128, squares: i32): void {
  const count = i32x4.splat(squares);
  v128.store(at, v128.bitselect(zipLow(evens, odds), v128.load(at), i32x4.gt_s(count, i32x4(0, 0, 1, 1))));
  v128.store(at, v128.bitselect(zipHigh(evens, odds), v128.load(at, 16), i32x4.gt_s(count, i32x4(2, 2, 3, 3))), 16);
}

/** Blends up to four squares in a row, and lists the pixels that need a ray instead. Returns the end of the list. */
@inline
function blendSquares(tile: Tile, column: i32, row: i32, squares: i32, oneCounts: v128, listAt: usize): usize {
  const first = placeOf(column, row), at = tile.pixelAt(first);
  const aboveLeft = oddPixels(at - ROW_BYTES - 8), above = oddPixels(at - ROW_BYTES);
  const left = oddPixels(at + ROW_BYTES - 8), own = oddPixels(at + ROW_BYTES);
  const lowAcross = i8x16.min_u(left, own), highAcross = i8x16.max_u(left, own);
  // At the edges of the tile there is nothing to blend with.
  const atLeftEdge = <i32>(column === 0), atTopEdge = -<i32>(row === 0);
  const across = disagreeing(lowAcross, highAcross, alphasBetween(left, own, oneCounts)) | atLeftEdge;
  const down =
    disagreeing(i8x16.min_u(above, own), i8x16.max_u(above, own), alphasBetween(above, own, oneCounts)) | atTopEdge;
  const lowest = i8x16.min_u(lowAcross, i8x16.min_u(aboveLeft, above));
  const highest = i8x16.max_u(highAcross, i8x16.max_u(aboveLeft, above));
  const diagonals = v128.and(alphasBetween(aboveLeft, own, oneCounts), alphasBetween(above, left, oneCounts));
  const middle = disagreeing(lowest, highest, diagonals) | atLeftEdge | atTopEdge;

  // One mean is rounded down, so that the roundings do not add up.
  const meanAcross = i8x16.avgr_u(left, own), meanAbove = v128.not(i8x16.avgr_u(v128.not(aboveLeft), v128.not(above)));
  putRow(at, i8x16.avgr_u(meanAcross, meanAbove), v128.not(i8x16.avgr_u(v128.not(above), v128.not(own))), squares);
  putRow(at + ROW_BYTES, meanAcross, own, squares);

  let end = listAt;
  for (let square = 0, place = first; square < squares; square++, place += 2) {
    end = addPlace(addPlace(end, place, (middle >> square) & 1), place + 1, (down >> square) & 1);
    end = addPlace(end, place + MAX_TILE_SIDE, (across >> square) & 1);
  }
  return end;
}

function castAll(wavefront: Wavefront, tile: Tile, endAt: usize, marks: i32): void {
  let at = wavefront.placesAt;
  while (at < endAt) at = castPixels(wavefront, tile, at, endAt, marks);
}

/** False if the tile has paused instead. Before the tile's margin, only the lattice is drawn. */
export function castSparsely(
  wavefront: Wavefront,
  tile: Tile,
  firstColumn: i32,
  firstRow: i32,
  endColumn: i32,
  endRow: i32,
): bool {
  if (tile.pausesBefore((PACKET_WORK * (endColumn - firstColumn) * (endRow - firstRow)) >> 3)) return false;
  if (wavefront.mayMissThin) tile.hasMarks = true;
  castAll(
    wavefront,
    tile,
    listLattice(wavefront.placesAt, firstColumn, firstRow, endColumn, endRow),
    wavefront.mayMissThin ? ALPHA : 0,
  );
  let end = wavefront.placesAt;
  for (let column = max(firstColumn, tile.margin); column < endColumn; column += 8) {
    const squares = min((endColumn - column + 1) >> 1, 4);
    for (let row = max(firstRow, tile.margin); row < endRow; row += 2) {
      end = blendSquares(tile, column, row, squares, wavefront.oneMissCounts, end);
    }
  }
  castAll(wavefront, tile, end, 0);
  return true;
}

/** Gives the marked pixels their alpha back. */
export function clearMarks(tile: Tile): void {
  const end = tile.pixelAt(placeOf(0, tile.height));
  for (let at = tile.pixelAt(0); at !== end; at += 16) v128.store(at, v128.or(v128.load(at), i32x4.splat(ALPHA)));
}
