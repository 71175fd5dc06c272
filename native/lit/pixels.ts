// Casts a list of one beam's pixels in a lit picture, four to a packet and many packets to a wave.
import { MAX_TILE_SIDE } from '../constants';
import { background } from '../grey/window';
import { after, reserve, reserveRecords } from '../scratch';
import { aimAt, downsOf, placeOf, putPixels, rightsOf, squareAt } from '../tile-pixels';
import { castWave, MAX_WAVE_PACKETS, startRays } from './composite';
import { castLayered, hasLayers, isLayered } from './layers';
import { LitPacket, pixelsOf } from './lit-packet';
import { hasOcclusion, occlude } from './occlusion';
import { NO_END, runs } from './runs';
import { lightQueue } from './shading';
import { Surface } from './surface';

export let wave = changetype<LitPacket>(0);
/** Room for the places of the pixels to cast. */
export let placesAt: usize = 0;

export function prepareLitPixels(): void {
  placesAt = reserve((MAX_TILE_SIDE * MAX_TILE_SIDE + 4) * 4);
  wave = reserveRecords<LitPacket>(MAX_WAVE_PACKETS);
  for (let packet = 0; packet < MAX_WAVE_PACKETS; packet++) after(wave, packet).surface = reserveRecords<Surface>(1);
}

function finish(first: LitPacket, end: LitPacket, marks: v128): void {
  lightQueue();
  for (let packet = first; packet !== end; packet = after(packet)) {
    if (hasOcclusion) occlude(packet, rightsOf(packet.places), downsOf(packet.places));
    putPixels(packet.places, v128.andnot(pixelsOf(packet), v128.and(marks, packet.grazes)));
  }
}

function drawWave(end: LitPacket, marks: v128): void {
  castWave(wave, end, runs, NO_END, v128.any_true(marks));
  finish(wave, end, marks);
}

/** Casts the places from `placesAt` to an end. The `marks` are cleared in each pixel whose ray grazed something. */
export function castPlaces(endAt: usize, marks: i32): void {
  if (endAt === placesAt) return;
  // The last pixel fills up the last packet.
  v128.store(endAt, v128.load32_splat(endAt - 4));
  let packet = wave;
  for (let at = placesAt; at < endAt; at += 16) {
    const places = (packet.places = v128.load(at));
    if (!aimAt(packet, places)) {
      putPixels(places, i32x4.splat(background));
      continue;
    }
    startRays(packet);
    if (hasLayers && isLayered(packet)) {
      castLayered(packet);
      finish(packet, after(packet), i32x4.splat(marks));
    } else if ((packet = after(packet)) === after(wave, MAX_WAVE_PACKETS)) {
      drawWave(packet, i32x4.splat(marks));
      packet = wave;
    }
  }
  if (packet !== wave) drawWave(packet, i32x4.splat(marks));
}

/** Gives every pixel a ray of its own. */
export function castDensely(firstColumn: i32, firstRow: i32, endColumn: i32, endRow: i32): void {
  let at = placesAt;
  for (let row = firstRow; row < endRow; row += 2) {
    for (let column = firstColumn; column < endColumn; column += 2, at += 16) v128.store(at, squareAt(placeOf(column, row)));
  }
  castPlaces(at, 0);
}
