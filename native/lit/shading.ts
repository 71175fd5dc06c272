// Phong lighting. Colours that a packet has absorbed wait in a queue, and are lit in one go: the gradients are the
// costliest part of a ray, and nothing about its course depends on them.
import { NEAREST } from '../constants';
import { all, greater, lerp, mulAdd } from '../lanes';
import { twinShare } from '../rays/effort';
import { depthsBehindCuts, heldWithin, locateAt } from '../rays/packet';
import { after, reserveRecords } from '../scratch';
import { rowBytes, sliceBytes } from '../voxels/grid';
import { interpolation, snap } from '../voxels/interpolation';
import { Cells, Gradients, gradientsIn } from '../voxels/sampling';
import { LitPacket } from './lit-packet';
import { MAX_SPANS } from './spans';
import { forgetSurface, noteSurface, tracksSurface } from './surface';

/** The queue is lit once it is this long. */
const LONG_QUEUE = 32;

/** Colours from 0 to 1, and the depths at which to light them, both times the shares of their pixels that they take. */
@unmanaged
class Glow extends Cells {
  depths: v128;
  red: v128;
  green: v128;
  blue: v128;
  shares: v128;
  /** Of the last span in it. */
  lengths: v128;
  packet: LitPacket;
}

let queue = changetype<Glow>(0);
export let queueEnd = changetype<Glow>(0);
let gradients = changetype<Gradients>(0);

let ambience = all(0);
let brightness = all(0);
let reflection = all(0);
/** Below this a highlight is nothing, and its powers would be denormal numbers, which are slow. */
let leastFacing = all(0);
let wholeShininess = 0;
let partShininess: f32 = 0;

/** The light as a direction in the grid: its dot product with a gradient is the slope in millimetres along it. */
let lightX = all(0);
let lightY = all(0);
let lightZ = all(0);
/** Likewise for highlights. With a light along the view it is the same direction. */
let halfwayX = all(0);
let halfwayY = all(0);
let halfwayZ = all(0);
let isHeadlight = true;

/** A triangular matrix that takes a gradient in the grid to a vector as long as it is in millimetres. */
let xx = all(0);
let xy = all(0);
let xz = all(0);
let yy = all(0);
let yz = all(0);
let zz = all(0);
let isSheared = false;
let spansOver15Bits = false;

let unlitMm: f32 = 0;
let isUnlitSquarely = false;
let frontDepth: f32 = 0;

export function setMaterial(ambient: f32, bright: f32, reflect: f32, shininess: f32): void {
  leastFacing = all(greater(<f32>1 - <f32>16 / shininess, 0.01));
  ambience = all(ambient);
  brightness = all(bright);
  reflection = all(reflect);
  wholeShininess = <i32>shininess;
  partShininess = shininess - <f32>wholeShininess;
}

export function setUnlitFaces(mm: f32, isSquarely: bool, projectionPlaneDepth: f32): void {
  unlitMm = mm;
  isUnlitSquarely = isSquarely;
  frontDepth = projectionPlaneDepth;
}

export function setLight(x: f32, y: f32, z: f32, halfX: f32, halfY: f32, halfZ: f32): void {
  lightX = all(x);
  lightY = all(y);
  lightZ = all(z);
  halfwayX = all(halfX);
  halfwayY = all(halfY);
  halfwayZ = all(halfZ);
  isHeadlight = abs(x - halfX) + abs(y - halfY) + abs(z - halfZ) < 1e-6;
}

export function setGradientMetric(mxx: f32, mxy: f32, mxz: f32, myy: f32, myz: f32, mzz: f32): void {
  xx = all(mxx);
  xy = all(mxy);
  xz = all(mxz);
  yy = all(myy);
  yz = all(myz);
  zz = all(mzz);
  isSheared = mxy !== 0 || mxz !== 0 || myz !== 0;
}

/** The highest stored value less the lowest. */
export function setValueSpan(steps: i32): void {
  spansOver15Bits = steps > i16.MAX_VALUE;
}

export function prepareShading(): void {
  queue = queueEnd = reserveRecords<Glow>(2 * (LONG_QUEUE + MAX_SPANS));
  gradients = reserveRecords<Gradients>(2 * (LONG_QUEUE + MAX_SPANS));
}

@inline
export function beginLighting(packet: LitPacket): void {
  packet.red = packet.green = packet.blue = all(0);
  if (unlitMm > 0) packet.litDepths = depthsBehindCuts(packet, unlitMm, isUnlitSquarely, frontDepth);
  if (tracksSurface) forgetSurface(packet.surface);
}

@inline
function squaredLengths(gradientX: v128, gradientY: v128, gradientZ: v128): v128 {
  let x = f32x4.mul(gradientX, xx), y = f32x4.mul(gradientY, yy);
  const z = f32x4.mul(gradientZ, zz);
  if (isSheared) {
    x = mulAdd(gradientZ, xz, mulAdd(gradientY, xy, x));
    y = mulAdd(gradientZ, yz, y);
  }
  return mulAdd(x, x, mulAdd(y, y, f32x4.mul(z, z)));
}

/** `facing ^ partShininess`, as the mean of two estimates that err to opposite sides. */
@inline
function partPower(facing: v128): v128 {
  const part = all(partShininess);
  return f32x4.mul(f32x4.add(lerp(all(1), facing, part), f32x4.div(facing, lerp(facing, all(1), part))), all(0.5));
}

/** `facing ^ shininess`, by squaring. */
@inline
function highlight(facing: v128): v128 {
  let power = reflection;
  let square = v128.and(facing, f32x4.gt(facing, leastFacing));
  for (let bits = wholeShininess; ; square = f32x4.mul(square, square)) {
    if (bits & 1) power = f32x4.mul(power, square);
    if ((bits >>= 1) === 0) break;
  }
  return partShininess > 0 ? f32x4.mul(power, partPower(facing)) : power;
}

@inline
function slopesAlong(gradient: Gradients, x: v128, y: v128, z: v128): v128 {
  return f32x4.abs(mulAdd(gradient.x, x, mulAdd(gradient.y, y, f32x4.mul(gradient.z, z))));
}

function lightAll(first: Glow, end: Glow): void {
  for (let glow = first, gradient = gradients; glow !== end; glow = after(glow), gradient = after(gradient)) {
    const squares = squaredLengths(gradient.x, gradient.y, gradient.z);
    const isFlat = f32x4.eq(squares, all(0)), lengths = f32x4.sqrt(squares);
    const facing = f32x4.div(slopesAlong(gradient, lightX, lightY, lightZ), lengths);
    const mirroring = isHeadlight ? facing : f32x4.div(slopesAlong(gradient, halfwayX, halfwayY, halfwayZ), lengths);
    const diffuse = mulAdd(v128.bitselect(all(Mathf.SQRT1_2), facing, isFlat), brightness, ambience);
    const white = v128.andnot(f32x4.mul(highlight(mirroring), glow.shares), isFlat);
    glow.packet.add(mulAdd(glow.red, diffuse, white), mulAdd(glow.green, diffuse, white), mulAdd(glow.blue, diffuse, white));
  }
}

function findGradients(first: Glow, end: Glow): void {
  const row = rowBytes, slice = sliceBytes;
  for (let glow = first, gradient = gradients; glow !== end; glow = after(glow), gradient = after(gradient)) {
    if (spansOver15Bits) gradientsIn(glow, row, slice, true, gradient);
    else gradientsIn(glow, row, slice, false, gradient);
  }
}

/** Takes the colours close behind a cut face out of the queue, and adds them as they are. */
function addUnlitFaces(first: Glow, end: Glow): void {
  for (let glow = first; glow !== end; glow = after(glow)) {
    const isUnlit = f32x4.lt(glow.depths, glow.packet.litDepths), levels = v128.and(all(255), isUnlit);
    glow.packet.add(f32x4.mul(glow.red, levels), f32x4.mul(glow.green, levels), f32x4.mul(glow.blue, levels));
    glow.red = v128.andnot(glow.red, isUnlit);
    glow.green = v128.andnot(glow.green, isUnlit);
    glow.blue = v128.andnot(glow.blue, isUnlit);
    glow.shares = v128.andnot(glow.shares, isUnlit);
  }
}

/** Gives each glow that holds much a twin, so that its span is lit in two places. Returns the new end of the queue. */
function addTwins(first: Glow, end: Glow): Glow {
  const enough = all(twinShare);
  let twin = end;
  for (let glow = first; glow !== end; glow = after(glow)) {
    const isTwinned = <i32>v128.any_true(f32x4.gt(glow.shares, enough)), twinned = i32x4.splat(-isTwinned);
    const kept = f32x4.sub(all(1), v128.and(all(0.5), twinned)), shares = f32x4.mul(glow.shares, kept);
    const moments = f32x4.mul(glow.depths, kept);
    const offsets = v128.and(f32x4.mul(f32x4.mul(glow.lengths, shares), all(0.25)), twinned);
    twin.packet = glow.packet;
    twin.red = glow.red = f32x4.mul(glow.red, kept);
    twin.green = glow.green = f32x4.mul(glow.green, kept);
    twin.blue = glow.blue = f32x4.mul(glow.blue, kept);
    twin.shares = glow.shares = shares;
    glow.depths = f32x4.sub(moments, offsets);
    twin.depths = f32x4.add(moments, offsets);
    twin = after(twin, isTwinned);
  }
  return twin;
}

/** Lights all that waits, and adds it to the colours of its packets. */
export function lightQueue(): void {
  // A surface is found from glows that are in order of depth.
  const first = queue, end = twinShare < 1 && !tracksSurface ? addTwins(first, queueEnd) : queueEnd;
  for (let glow = first; glow !== end; glow = after(glow)) {
    const depths = heldWithin(glow.packet, f32x4.div(glow.depths, f32x4.pmax(glow.shares, all(1e-20))));
    locateAt(glow, glow.packet, (glow.depths = depths));
  }
  if (unlitMm > 0) addUnlitFaces(first, end);
  if (interpolation === NEAREST) for (let glow = first; glow !== end; glow = after(glow)) snap(glow);
  findGradients(first, end);
  lightAll(first, end);
  if (tracksSurface) {
    for (let glow = first, gradient = gradients; glow !== end; glow = after(glow), gradient = after(gradient)) {
      noteSurface(glow.packet.surface, glow.depths, glow.shares, gradient);
    }
  }
  queueEnd = first;
}

/** Takes the records from `queueEnd` up to this one into the queue. */
@inline
export function setQueueEnd(end: Glow): void {
  queueEnd = end;
  if (changetype<usize>(end) >= changetype<usize>(after(queue, LONG_QUEUE))) lightQueue();
}
