// Where pixels are much finer than voxels, a lit picture starts with a lattice: one ray for each square of 2 × 2
// pixels, at its bottom right. The other three lie between that ray and those of the squares above and to the left,
// which are drawn by then. They are blended from those where those agree, and get rays of their own where they do not.
// A vessel can be too thin for the lattice to hit. But some ray then grazes it, and that counts as disagreeing.
import { LINEAR, MAX_TILE_SIDE } from '../constants';
import { all, greater, lengthOf, mulAdd, zipHigh, zipLow } from '../lanes';
import { directionPerColumn, directionPerRow, originPerColumn, originPerRow } from '../rays/camera';
import { blendedLevels, halvings, latticeVoxels } from '../rays/effort';
import { voxelsPerRank } from '../rays/planes';
import { pixelAt, pixelsAt, placeOf, ROW_BYTES } from '../tile-pixels';
import { interpolation } from '../voxels/interpolation';
import { hasLayers } from './layers';
import { hasOcclusion } from './occlusion';
import { castPlaces, placesAt } from './pixels';
import { hasHollowRange } from './transfer';

/** With rays this close, a vessel that they all miss would not fill a pixel. */
const FINE_LATTICE_VOXELS: f32 = 0.4;
/** On the planes, rays that come at a slant are further apart. Up to this, a vessel between two is grazed by both. */
const CLOSE_ON_PLANES_VOXELS: f32 = 1.45;
/** A pixel of the lattice that has grazed something has no alpha, until the tile is finished. */
const ALPHA: i32 = 0xff000000;

let mayMissWires = false;
/** All ones where the rays are too far apart for both neighbours of a vessel to graze it. */
let oneGrazeTells = all(0);

/** Call for each bundle. False if all its pixels need rays. */
export function beginLattice(farthestDepth: f32): bool {
  if (blendedLevels === 0 || interpolation !== LINEAR || hasLayers || hasOcclusion) return false;
  const perColumn = lengthOf(mulAdd(directionPerColumn, all(farthestDepth), originPerColumn));
  const spacing = <f32>2 * greater(perColumn, lengthOf(mulAdd(directionPerRow, all(farthestDepth), originPerRow)));
  mayMissWires = spacing > FINE_LATTICE_VOXELS && halvings > 0;
  oneGrazeTells = i32x4.splat(-<i32>(spacing * voxelsPerRank > CLOSE_ON_PLANES_VOXELS));
  // A graze is told from a hit by the ends of the dense range alone.
  return spacing <= latticeVoxels && !(mayMissWires && hasHollowRange);
}

/** No alpha where something thin may lie between two rays. */
@inline
function alphasBetween(a: v128, b: v128): v128 {
  return v128.bitselect(v128.and(a, b), v128.or(a, b), oneGrazeTells);
}

@inline
function addPlace(at: usize, place: i32, isWanted: i32): usize {
  store<i32>(at, place);
  return at + (<usize>isWanted << 2);
}

/** Rays that share a packet should be close, so the lattice goes in squares as well. */
@inline
function listLattice(firstColumn: i32, firstRow: i32, endColumn: i32, endRow: i32): usize {
  let at = placesAt;
  for (let row = firstRow; row < endRow; row += 4) {
    for (let column = firstColumn; column < endColumn; column += 4) {
      const place = placeOf(column + 1, row + 1), hasRight = <i32>(column + 2 < endColumn), hasBelow = <i32>(row + 2 < endRow);
      at = addPlace(addPlace(at, place, 1), place + 2, hasRight);
      at = addPlace(addPlace(at, place + 2 * MAX_TILE_SIDE, hasBelow), place + 2 * MAX_TILE_SIDE + 2, hasRight & hasBelow);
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
  return ~i32x4.bitmask(v128.and(alphas, i32x4.eq(i8x16.sub_sat_u(spreads, i8x16.splat(<i8>blendedLevels)), i32x4.splat(0))));
}

@inline
function putRow(at: usize, evens: v128, odds: v128, squares: i32): void {
  const count = i32x4.splat(squares);
  v128.store(at, v128.bitselect(zipLow(evens, odds), v128.load(at), i32x4.gt_s(count, i32x4(0, 0, 1, 1))));
  v128.store(at, v128.bitselect(zipHigh(evens, odds), v128.load(at, 16), i32x4.gt_s(count, i32x4(2, 2, 3, 3))), 16);
}

/** Blends up to four squares in a row, and lists the pixels that need a ray instead. Returns the end of the list. */
@inline
function blendSquares(column: i32, row: i32, squares: i32, listAt: usize): usize {
  const first = placeOf(column, row), at = pixelAt(first);
  const aboveLeft = oddPixels(at - ROW_BYTES - 8), above = oddPixels(at - ROW_BYTES);
  const left = oddPixels(at + ROW_BYTES - 8), own = oddPixels(at + ROW_BYTES);
  const lowAcross = i8x16.min_u(left, own), highAcross = i8x16.max_u(left, own);
  // At the edges of the tile there is nothing to blend with.
  const atLeftEdge = <i32>(column === 0), atTopEdge = -<i32>(row === 0);
  const across = disagreeing(lowAcross, highAcross, alphasBetween(left, own)) | atLeftEdge;
  const down = disagreeing(i8x16.min_u(above, own), i8x16.max_u(above, own), alphasBetween(above, own)) | atTopEdge;
  const lowest = i8x16.min_u(lowAcross, i8x16.min_u(aboveLeft, above)), highest = i8x16.max_u(highAcross, i8x16.max_u(aboveLeft, above));
  const middle = disagreeing(lowest, highest, v128.and(alphasBetween(aboveLeft, own), alphasBetween(above, left))) | atLeftEdge | atTopEdge;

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

/** Before the `margin`, only the lattice is drawn. */
export function castSparsely(firstColumn: i32, firstRow: i32, endColumn: i32, endRow: i32, margin: i32): void {
  castPlaces(listLattice(firstColumn, firstRow, endColumn, endRow), mayMissWires ? ALPHA : 0);
  let end = placesAt;
  for (let column = max(firstColumn, margin); column < endColumn; column += 8) {
    const squares = min((endColumn - column + 1) >> 1, 4);
    for (let row = max(firstRow, margin); row < endRow; row += 2) end = blendSquares(column, row, squares, end);
  }
  castPlaces(end, 0);
}

/** Gives the marked pixels their alpha back. */
export function finishLattice(height: i32): void {
  const end = pixelAt(placeOf(0, height));
  for (let at = pixelsAt; at !== end; at += 16) v128.store(at, v128.or(v128.load(at), i32x4.splat(ALPHA)));
}
