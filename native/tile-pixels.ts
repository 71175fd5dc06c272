// The tile that is being drawn. A place is the number of one of its pixels, in rows of `MAX_TILE_SIDE`.
import { MAX_TILE_SIDE } from './constants';
import { addressIn, all } from './lanes';
import { aimPacket, Packet } from './rays/packet';
import { reserve } from './scratch';

export const ROW_BYTES = MAX_TILE_SIDE * 4;

export let pixelsAt: usize = 0;
/** The tile's top left pixel, from the middle of the picture. */
export let left: f32 = 0;
export let top: f32 = 0;

export function prepareTilePixels(): void {
  // Vectors may start in the row before the first, and end in the one after the last.
  pixelsAt = reserve((MAX_TILE_SIDE + 3) * ROW_BYTES) + 2 * ROW_BYTES;
}

export function moveTile(right: f32, down: f32): void {
  left = right;
  top = down;
}

@inline
export function placeOf(column: i32, row: i32): i32 {
  return row * MAX_TILE_SIDE + column;
}

@inline
export function pixelAt(place: i32): usize {
  return pixelsAt + <usize>(place << 2);
}

/** The places of the square of 2 × 2 pixels that starts at one. */
@inline
export function squareAt(place: i32): v128 {
  return i32x4.add(i32x4.splat(place), i32x4(0, 1, MAX_TILE_SIDE, MAX_TILE_SIDE + 1));
}

@inline
export function rightsOf(places: v128): v128 {
  return f32x4.add(all(left), f32x4.convert_i32x4_s(v128.and(places, i32x4.splat(MAX_TILE_SIDE - 1))));
}

@inline
export function downsOf(places: v128): v128 {
  return f32x4.add(all(top), f32x4.convert_i32x4_s(i32x4.shr_u(places, ctz(MAX_TILE_SIDE))));
}

/** False if all four rays miss the volume. */
@inline
export function aimAt(packet: Packet, places: v128): bool {
  return aimPacket(packet, rightsOf(places), downsOf(places));
}

@inline
export function putPixels(places: v128, colors: v128): void {
  const addresses = i32x4.add(i32x4.splat(<i32>pixelsAt), i32x4.shl(places, 2));
  v128.store32_lane(addressIn(addresses, 0), colors, 0);
  v128.store32_lane(addressIn(addresses, 1), colors, 1);
  v128.store32_lane(addressIn(addresses, 2), colors, 2);
  v128.store32_lane(addressIn(addresses, 3), colors, 3);
}

@inline
export function putSquare(place: i32, colors: v128): void {
  v128.store64_lane(pixelAt(place), colors, 0);
  v128.store64_lane(pixelAt(place) + ROW_BYTES, colors, 1);
}

/** Turns pixels that are all below 256 into bytes at the same address, sixteen at a time. */
export function narrowPixels(at: usize, count: i32): void {
  for (let from = at, to = at; from < at + <usize>(count << 2); from += 64, to += 16) {
    const first = i16x8.narrow_i32x4_s(v128.load(from), v128.load(from, 16));
    v128.store(to, i8x16.narrow_i16x8_u(first, i16x8.narrow_i32x4_s(v128.load(from, 32), v128.load(from, 48))));
  }
}
