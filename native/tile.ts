// The tile that is being drawn. A place is the number of one of its pixels, in rows of `MAX_TILE_SIDE`.
// The record, its pixels and its layers of polygons are one block with no addresses in it. That is all that a paused
// tile needs, so the daemon can copy it out and have any thread go on with it.
import { MAX_LAYERS, MAX_TILE_SIDE, PACKETS_PER_ROW } from './constants';
import { Layer } from './description';
import { isTurnOver } from './host';
import { addressIn, all } from './lanes';
import { aimPacket, Packet } from './rays/packet';
import { after, strideOf } from './records';
import { reserve } from './scratch';

export const ROW_BYTES = MAX_TILE_SIDE * 4;
/** Vectors may start in the row before the first, and end in the one after the last. The record lies before those. */
const TO_PIXELS = 3 * ROW_BYTES;
const TO_LAYER_COUNTS = TO_PIXELS + (MAX_TILE_SIDE + 1) * ROW_BYTES;
const PACKETS = PACKETS_PER_ROW * PACKETS_PER_ROW;
const TO_LAYERS = TO_LAYER_COUNTS + PACKETS;
/** A call to the daemon takes a good part of the time of a short projected packet, so it is made for this many. */
export const PACKETS_PER_PAUSE = 64;

@unmanaged
export class Tile {
  /** The planes at which the rays of the last projected packet peaked. */
  peakPlanes: v128;
  /** Its top left pixel, from the middle of the picture. */
  left: f32;
  top: f32;
  width: i32;
  height: i32;
  /** Columns and rows before this are not wanted for themselves. */
  margin: i32;
  /** Whether any polygon reaches it. */
  hasLayers: bool;
  /** Whether lattice.ts has used the alpha of its pixels for marks. */
  hasMarks: bool;
  mayPause: bool;
  /** What has been drawn: whole bundles, beams of the next bundle, and packets of the next beam. */
  bundlesDone: i32;
  beamsDone: i32;
  packetsDone: i32;
  /** With shadows: packets of the next wavefront. It is cast again, and the shadows of these are passed over. */
  shadowsDone: i32;
  /** Projected packets, or as much other work, since it last could have paused. */
  work: i32;

  /** Nothing is left of the tile before, so pixels do not depend on which tiles a thread has drawn. */
  begin(left: f32, top: f32, width: i32, height: i32): Tile {
    memory.fill(changetype<usize>(this), 0, offsetof<Tile>());
    this.left = left;
    this.top = top;
    this.width = width;
    this.height = height;
    return this;
  }

  /** Whether to stop here and give way. If not, this much `work` comes next. */
  @inline
  pausesBefore(work: i32): bool {
    if (this.work >= PACKETS_PER_PAUSE && this.mayPause) {
      this.work = 0;
      if (isTurnOver()) return true;
    }
    this.work += work;
    return false;
  }

  @inline
  pixelAt(place: i32): usize {
    return changetype<usize>(this) + TO_PIXELS + <usize>(place << 2);
  }

  /** The address of a byte that says how many layers a square of 2 × 2 pixels has. Squares are numbered in rows. */
  @inline
  layerCountAt(square: i32): usize {
    return changetype<usize>(this) + TO_LAYER_COUNTS + <usize>square;
  }

  @inline
  layersOf(square: i32): Layer {
    return after(changetype<Layer>(changetype<usize>(this) + TO_LAYERS), square * MAX_LAYERS);
  }

  @inline
  rightsOf(places: v128): v128 {
    return f32x4.add(all(this.left), f32x4.convert_i32x4_s(v128.and(places, i32x4.splat(MAX_TILE_SIDE - 1))));
  }

  @inline
  downsOf(places: v128): v128 {
    return f32x4.add(all(this.top), f32x4.convert_i32x4_s(i32x4.shr_u(places, ctz(MAX_TILE_SIDE))));
  }

  /** False if all four rays miss the volume. */
  @inline
  aim(packet: Packet, places: v128): bool {
    return aimPacket(packet, this.rightsOf(places), this.downsOf(places));
  }

  @inline
  putPixels(places: v128, colors: v128): void {
    const addresses = i32x4.add(i32x4.splat(<i32>this.pixelAt(0)), i32x4.shl(places, 2));
    v128.store32_lane(addressIn(addresses, 0), colors, 0);
    v128.store32_lane(addressIn(addresses, 1), colors, 1);
    v128.store32_lane(addressIn(addresses, 2), colors, 2);
    v128.store32_lane(addressIn(addresses, 3), colors, 3);
  }

  @inline
  getSquare(place: i32): v128 {
    return v128.load64_lane(this.pixelAt(place) + ROW_BYTES, v128.load64_zero(this.pixelAt(place)), 1);
  }

  @inline
  putSquare(place: i32, colors: v128): void {
    v128.store64_lane(this.pixelAt(place), colors, 0);
    v128.store64_lane(this.pixelAt(place) + ROW_BYTES, colors, 1);
  }
}

export function bytesOfTile(hasLayers: bool): i32 {
  return hasLayers ? TO_LAYERS + PACKETS * MAX_LAYERS * <i32>strideOf<Layer>() : TO_LAYER_COUNTS;
}

export function createTile(): Tile {
  return changetype<Tile>(reserve(bytesOfTile(true)));
}

@inline
export function placeOf(column: i32, row: i32): i32 {
  return row * MAX_TILE_SIDE + column;
}

/** The places of the square of 2 × 2 pixels that starts at one. */
@inline
export function squareAt(place: i32): v128 {
  return i32x4.add(i32x4.splat(place), i32x4(0, 1, MAX_TILE_SIDE, MAX_TILE_SIDE + 1));
}
