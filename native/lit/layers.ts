// Polygons, as the daemon has rasterised them: for each square of 2 × 2 pixels, a few layers of colour at known depths.
import { MAX_TILE_SIDE, PACKETS_PER_ROW } from '../constants';
import { Layer } from '../description';
import { effort } from '../frame';
import { all, mulAdd, roundToInts } from '../lanes';
import { after } from '../records';
import { placeOf, Tile } from '../tile';
import { LitPacket } from './lit-packet';

@inline
function squareOf(place: i32): i32 {
  return ((place / MAX_TILE_SIDE) >> 1) * PACKETS_PER_ROW + ((place % MAX_TILE_SIDE) >> 1);
}

/** Of the square that a place is in. */
@inline
export function layerCountAt(tile: Tile, place: i32): i32 {
  return load<u8>(tile.layerCountAt(squareOf(place)));
}

@inline
export function firstLayerAt(tile: Tile, place: i32): Layer {
  return tile.layersOf(squareOf(place));
}

/** Blends a layer into the rays that have not stopped. It is used up, but for the rays that miss the volume. */
@inline
export function compositeLayer(packet: LitPacket, layer: Layer): void {
  const weights = v128.and(packet.transmittance, f32x4.ge(packet.transmittance, all(effort.terminateBelow)));
  packet.add(f32x4.mul(layer.red, weights), f32x4.mul(layer.green, weights), f32x4.mul(layer.blue, weights));
  packet.transmittance = f32x4.sub(packet.transmittance, f32x4.mul(layer.opacity, weights));
  layer.opacity = v128.andnot(layer.opacity, packet.crosses);
  layer.red = v128.andnot(layer.red, packet.crosses);
  layer.green = v128.andnot(layer.green, packet.crosses);
  layer.blue = v128.andnot(layer.blue, packet.crosses);
}

@inline
function channelOf(colors: v128, channel: i32): v128 {
  return f32x4.convert_i32x4_s(v128.and(i32x4.shr_u(colors, 8 * channel), i32x4.splat(0xff)));
}

@inline
function asChannel(levels: v128, channel: i32): v128 {
  return i32x4.shl(roundToInts(f32x4.pmin(levels, all(255))), 8 * channel);
}

function covered(colors: v128, first: Layer, count: i32): v128 {
  let red = channelOf(colors, 0), green = channelOf(colors, 1), blue = channelOf(colors, 2);
  for (let index = count - 1; index >= 0; index--) {
    const layer = after(first, index), weights = f32x4.sub(all(1), layer.opacity);
    red = mulAdd(red, weights, layer.red);
    green = mulAdd(green, weights, layer.green);
    blue = mulAdd(blue, weights, layer.blue);
  }
  return v128.or(v128.or(asChannel(red, 0), asChannel(green, 1)), v128.or(asChannel(blue, 2), i32x4.splat(0xff000000)));
}

/**
 * Lays what no ray has used up over a drawn tile: all of it in slices and projections, and where the volume is empty.
 */
export function coverTile(tile: Tile): void {
  for (let row = 0; row < tile.height; row += 2) {
    for (let place = placeOf(0, row); place < placeOf(tile.width, row); place += 2) {
      const count = layerCountAt(tile, place);
      if (count > 0) tile.putSquare(place, covered(tile.getSquare(place), firstLayerAt(tile, place), count));
    }
  }
}
