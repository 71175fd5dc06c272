// Ambient occlusion and soft shadows. From the surface that a pixel shows, further rays look into
// the open and towards the light, and the pixel is darkened by what they meet.
import { hasLabels, setOfAll } from '../labels/labels';
import { beginLabelledLeg } from '../labels/lit';
import { all, highestLane, mulAdd, spread } from '../lanes';
import { directionMm } from '../rays/camera';
import { aimAlong, Sample, sampleAll } from '../rays/packet';
import { after, reserveRecords } from '../scratch';
import { Triple } from '../triples';
import { LitPacket } from './lit-packet';
import { clearnessOver } from './spans';
import { trackSurfaces } from './surface';

/** What is further away keeps no ambient light off. */
const AMBIENT_REACH_MM: f32 = 30;
const ENDLESS_MM: f32 = 1e7;
/** The radius of the light, seen from a distance of 1. */
const LIGHT_RADIUS: f32 = 0.09;
/** Rays start this far off the surface, so that it does not darken itself. */
const LIFT_VOXELS: f32 = 1.5;
/** Steps start at one voxel and grow. */
const STEP_GROWTH: f32 = 1.3;
const LONGEST_STEP_VOXELS: f32 = 5;
const BATCH_STEPS = 16;
/** A ray that has lost all but this of its light goes no further. */
const DARK: f32 = 0.03;
/** Steps of the R3 low-discrepancy sequence: any number of rays, and any few neighbouring pixels, cover all directions. */
const SPREAD_A: f32 = 0.8191725134;
const SPREAD_B: f32 = 0.6710436067;
const SPREAD_C: f32 = 0.5497004779;

export let hasOcclusion = false;

let ambientStrength: f32 = 0;
let shadowStrength: f32 = 0;
let ambientRays = 0;
let shadowRays = 0;

/** The rows of the matrix that takes a direction from volume space to the grid. */
let rows = changetype<Triple>(0);
/** In volume space. */
let towardLight = changetype<Triple>(0);
let normal = changetype<Triple>(0);
let heading = changetype<Triple>(0);
/** In the grid. */
let start = changetype<Triple>(0);
let course = changetype<Triple>(0);
let feelers = changetype<LitPacket>(0);
let samples = changetype<Sample>(0);
/** Tells the four pixels from their neighbours. */
let rights = all(0);
let downs = all(0);

export function setOcclusion(ambient: f32, ambientCount: i32, shadow: f32, shadowCount: i32, x: f32, y: f32, z: f32): void {
  hasOcclusion = true;
  trackSurfaces();
  ambientStrength = ambient;
  ambientRays = ambientCount;
  shadowStrength = shadow;
  shadowRays = shadowCount;
  rows = reserveRecords<Triple>(3);
  towardLight = reserveRecords<Triple>(1).set(all(-x), all(-y), all(-z));
  normal = reserveRecords<Triple>(1);
  heading = reserveRecords<Triple>(1);
  start = reserveRecords<Triple>(1);
  course = reserveRecords<Triple>(1);
  feelers = reserveRecords<LitPacket>(1);
  samples = reserveRecords<Sample>(BATCH_STEPS + 2);
}

export function setGridRow(row: i32, x: f32, y: f32, z: f32): void {
  after(rows, row).set(all(x), all(y), all(z));
}

/** Numbers from 0 to 1 that differ from ray to ray by one step, and from pixel to pixel by the other two. */
@inline
function scatter(ray: i32, perRay: f32, perColumn: f32, perRow: f32): v128 {
  const sums = mulAdd(rights, all(perColumn), mulAdd(downs, all(perRow), all(<f32>ray * perRay)));
  return f32x4.sub(sums, f32x4.floor(sums));
}

/** Close to the sine of so many turns. */
@inline
function sineOf(turns: v128): v128 {
  const nearZero = f32x4.sub(turns, f32x4.nearest(turns));
  return f32x4.mul(nearZero, mulAdd(f32x4.abs(nearZero), all(-16), all(8)));
}

/** Sets `heading` to points spread evenly over the unit sphere. */
function headAnywhere(ray: i32): Triple {
  const heights = mulAdd(scatter(ray, SPREAD_A, SPREAD_B, SPREAD_C), all(2), all(-1));
  const turns = scatter(ray, SPREAD_B, SPREAD_C, SPREAD_A);
  const radii = f32x4.sqrt(f32x4.sub(all(1), f32x4.mul(heights, heights)));
  return heading.set(f32x4.mul(radii, sineOf(turns)), f32x4.mul(radii, sineOf(f32x4.add(turns, all(0.25)))), heights);
}

/** Sets `course` to a direction in volume space, and returns the millimetres along it for each voxel. */
function setCourse(direction: Triple): v128 {
  course.set(rows.dot(direction), after(rows).dot(direction), after(rows, 2).dot(direction));
  return f32x4.div(all(1), f32x4.pmax(f32x4.sqrt(course.dot(course)), all(1e-3)));
}

/** The share of light that gets to `start` along `heading`. */
function lightAlong(ray: i32, reachMm: f32): v128 {
  const mmPerVoxel = setCourse(heading.normalize());
  if (!aimAlong(feelers, start, course, reachMm)) return all(1);
  const first = samples, last = after(first, BATCH_STEPS), longest = f32x4.mul(mmPerVoxel, all(LONGEST_STEP_VOXELS));
  let steps = f32x4.mul(mmPerVoxel, f32x4.add(scatter(ray, SPREAD_C, SPREAD_A, SPREAD_B), all(0.5)));
  let depths = all(0), light = all(1);
  while (v128.any_true(f32x4.lt(depths, feelers.farDepths)) && highestLane(light) > DARK) {
    let end = first;
    first.depths = depths;
    while (end !== last && v128.any_true(f32x4.lt(depths, feelers.farDepths))) {
      end = after(end);
      end.depths = depths = f32x4.add(depths, steps);
      steps = f32x4.pmin(f32x4.mul(steps, all(STEP_GROWTH)), longest);
    }
    sampleAll(feelers, first, after(end));
    light = f32x4.mul(light, clearnessOver(feelers, first, end));
  }
  return light;
}

/** Sets `normal` to face the viewer, and `start` to lie just off the surface. */
function leaveSurface(packet: LitPacket): void {
  const surface = packet.surface, gradient = course.set(surface.x, surface.y, surface.z);
  start.set(packet.originX, packet.originY, packet.originZ);
  heading.set(packet.directionX, packet.directionY, packet.directionZ);
  const isFacingAway = f32x4.gt(gradient.dot(heading), all(0));
  normal.set(all(0), all(0), all(0)).addScaled(rows, gradient.x).addScaled(after(rows), gradient.y).addScaled(after(rows, 2), gradient.z);
  normal.normalize().scale(v128.bitselect(all(-1), all(1), isFacingAway));
  // Where the volume's own face cuts through something even, there is no gradient. Such a face is taken to face the viewer.
  const isFlat = v128.and(f32x4.eq(normal.dot(normal), all(0)), all(-1));
  normal.addScaled(course.set(spread(directionMm, 0), spread(directionMm, 1), spread(directionMm, 2)), isFlat);
  const mmPerVoxel = setCourse(normal);
  start.addScaled(heading, surface.depths).addScaled(course, f32x4.mul(mmPerVoxel, all(LIFT_VOXELS)));
}

/** Darkens the colours of a packet that has been lit. Its pixels are at these columns and lines of the picture. */
export function occlude(packet: LitPacket, columns: v128, lines: v128): void {
  if (!v128.any_true(packet.surface.total)) return;
  rights = columns;
  downs = lines;
  leaveSurface(packet);
  // These rays belong to no beam, and so may meet any function.
  if (hasLabels) beginLabelledLeg(setOfAll);
  let open = all(0), lit = all(0);
  // A point on a sphere that touches the surface is a direction in the proportion that matte surfaces take light.
  for (let ray = 0; ray < ambientRays; ray++) {
    headAnywhere(ray).addScaled(normal, all(1));
    open = f32x4.add(open, lightAlong(ray, AMBIENT_REACH_MM));
  }
  for (let ray = 0; ray < shadowRays; ray++) {
    headAnywhere(ray).scale(all(LIGHT_RADIUS)).addScaled(towardLight, all(1));
    lit = f32x4.add(lit, lightAlong(ray, ENDLESS_MM));
  }
  const ambient = mulAdd(open, all(ambientStrength / <f32>max(ambientRays, 1)), all(<f32>1 - ambientStrength));
  const direct = mulAdd(lit, all(shadowStrength / <f32>max(shadowRays, 1)), all(<f32>1 - shadowStrength));
  // What is not lit, such as a cut face or a polygon, has its part of the pixel and is spared.
  const litPart = f32x4.pmin(f32x4.div(packet.surface.total, f32x4.pmax(f32x4.sub(all(1), packet.clearness), all(1e-6))), all(1));
  const changes = f32x4.mul(f32x4.sub(f32x4.mul(ambient, direct), all(1)), litPart);
  packet.add(f32x4.mul(packet.red, changes), f32x4.mul(packet.green, changes), f32x4.mul(packet.blue, changes));
}
