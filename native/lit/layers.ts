// Polygons, as the daemon has rasterised them: for each packet of a tile, a few layers of colour at known depths.
import { LAYER_FLOATS, MAX_LAYERS, MAX_TILE_SIDE, PACKETS_PER_ROW } from '../constants';
import { all, clamp, highestLane, lowestLane, mulAdd, roundToInts } from '../lanes';
import { stopShare } from '../rays/effort';
import { ranksAt } from '../rays/plane-sampling';
import { after, reserve } from '../scratch';
import { castWave } from './composite';
import { LitPacket } from './lit-packet';
import { isRun, NO_END, runs } from './runs';
import { lightQueue } from './shading';

const PACKETS = PACKETS_PER_ROW * PACKETS_PER_ROW;

/** One surface on each of four rays. Colours are levels times the opacity. Depths rise from layer to layer. */
@unmanaged
class Layer {
  depths: v128;
  opacity: v128;
  red: v128;
  green: v128;
  blue: v128;
}

/** Whether the tile has any. */
export let hasLayers = false;
let countsAt: usize = 0;
let layers = changetype<Layer>(0);

/** Returns the address of a byte for each packet: how many layers it has. */
export function reserveLayerCounts(): usize {
  return (countsAt = reserve(PACKETS));
}

export function reserveLayers(): usize {
  return changetype<usize>((layers = changetype<Layer>(reserve(PACKETS * MAX_LAYERS * LAYER_FLOATS * 4))));
}

export function useLayers(isReached: bool): void {
  hasLayers = isReached;
}

@inline
function packetAt(column: i32, row: i32): i32 {
  return (row >> 1) * PACKETS_PER_ROW + (column >> 1);
}

@inline
function layerCount(square: i32): i32 {
  return load<u8>(countsAt + <usize>square);
}

/** For a packet whose pixels are a square. */
@inline
function squareOf(packet: LitPacket): i32 {
  const place = i32x4.extract_lane(packet.places, 0);
  return packetAt(place % MAX_TILE_SIDE, place / MAX_TILE_SIDE);
}

@inline
export function isLayered(packet: LitPacket): bool {
  return layerCount(squareOf(packet)) > 0;
}

/** Casts the rays from one depth to another, through only those runs that one of them needs. */
function castBetween(packet: LitPacket, from: v128, to: v128): void {
  const goes = v128.and(f32x4.lt(from, to), f32x4.ge(packet.clearness, all(stopShare)));
  if (!v128.any_true(goes)) return;
  const firstRank = lowestLane(v128.bitselect(ranksAt(packet, from), all(Infinity), goes));
  const lastRank = highestLane(v128.bitselect(ranksAt(packet, to), all(-Infinity), goes));
  let first = runs;
  while (isRun(first, NO_END) && first.firstRank + first.ranks <= firstRank) first = after(first);
  let end = first;
  while (isRun(end, NO_END) && end.firstRank < lastRank) end = after(end);
  packet.nearDepths = from;
  packet.farDepths = to;
  castWave(packet, after(packet), first, end);
  lightQueue();
}

/** Blends a layer into the rays that have not stopped. It is used up, but for the rays that miss the volume. */
@inline
function absorb(packet: LitPacket, layer: Layer): void {
  const shares = v128.and(packet.clearness, f32x4.ge(packet.clearness, all(stopShare)));
  packet.add(f32x4.mul(layer.red, shares), f32x4.mul(layer.green, shares), f32x4.mul(layer.blue, shares));
  packet.clearness = f32x4.sub(packet.clearness, f32x4.mul(layer.opacity, shares));
  layer.opacity = v128.andnot(layer.opacity, packet.crosses);
  layer.red = v128.andnot(layer.red, packet.crosses);
  layer.green = v128.andnot(layer.green, packet.crosses);
  layer.blue = v128.andnot(layer.blue, packet.crosses);
}

/** Lit ray casting of a packet that has layers. */
export function castLayered(packet: LitPacket): void {
  const near = packet.nearDepths, far = packet.farDepths;
  const first = after(layers, squareOf(packet) * MAX_LAYERS), end = after(first, layerCount(squareOf(packet)));
  let reached = near;
  for (let layer = first; layer !== end; layer = after(layer)) {
    const depths = clamp(layer.depths, near, far);
    castBetween(packet, reached, depths);
    absorb(packet, layer);
    reached = depths;
  }
  castBetween(packet, reached, far);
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
  for (let rank = count - 1; rank >= 0; rank--) {
    const layer = after(first, rank), shares = f32x4.sub(all(1), layer.opacity);
    red = mulAdd(red, shares, layer.red);
    green = mulAdd(green, shares, layer.green);
    blue = mulAdd(blue, shares, layer.blue);
  }
  return v128.or(v128.or(asChannel(red, 0), asChannel(green, 1)), v128.or(asChannel(blue, 2), i32x4.splat(0xff000000)));
}

/** Lays what no ray has used up over a drawn tile: all of it in slices and projections, and where the volume is empty. */
export function coverTile(pixelsAt: usize, width: i32, height: i32): void {
  const rowBytes = MAX_TILE_SIDE * 4;
  for (let row = 0; row < height; row += 2) {
    for (let column = 0; column < width; column += 2) {
      const count = layerCount(packetAt(column, row)), at = pixelsAt + <usize>(row * rowBytes + (column << 2));
      if (count === 0) continue;
      const drawn = v128.load64_lane(at + rowBytes, v128.load64_zero(at), 1);
      const colors = covered(drawn, after(layers, packetAt(column, row) * MAX_LAYERS), count);
      v128.store64_lane(at, colors, 0);
      v128.store64_lane(at + rowBytes, colors, 1);
    }
  }
}
