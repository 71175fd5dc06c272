// Ambient occlusion and soft shadows. From the surface that a pixel shows, further rays look into
// the open and towards the light, and the pixel is darkened by what they meet.
import { camera, hasLabels, labels, occlusion } from '../frame';
import { all, highestLane, mulAdd, spread } from '../lanes';
import { aimAlong, createPackets, Sample, sampleAll } from '../rays/packet';
import { Planes } from '../rays/planes';
import { after } from '../records';
import { create, reserveRecords } from '../scratch';
import { Triple } from '../triples';
import { classifySteps, listSteps } from './classification';
import { LitPacket } from './lit-packet';
import { StepList, transmittanceBehind } from './steps';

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
/**
 * Steps of the R3 low-discrepancy sequence: any number of rays, and any few neighbouring pixels, cover all directions.
 */
const SPREAD_A: f32 = 0.8191725134;
const SPREAD_B: f32 = 0.6710436067;
const SPREAD_C: f32 = 0.5497004779;

/** The secondary rays of one packet. */
@unmanaged
export class Occluder {
  /** The packet's pixels, from the middle of the picture. */
  rights: v128;
  downs: v128;
  /** In volume space: the normal of the surface, and where the next ray goes. */
  normal: Triple;
  directionMm: Triple;
  /** In the grid. */
  start: Triple;
  direction: Triple;
  rays: LitPacket;
  samples: Sample;
  steps: StepList;
}

/** It uses `steps` while they are empty. */
export function createOccluder(planes: Planes, steps: StepList): Occluder {
  const occluder = create<Occluder>();
  occluder.normal = create<Triple>();
  occluder.directionMm = create<Triple>();
  occluder.start = create<Triple>();
  occluder.direction = create<Triple>();
  occluder.rays = createPackets<LitPacket>(1, planes);
  occluder.samples = reserveRecords<Sample>(BATCH_STEPS + 2);
  occluder.steps = steps;
  return occluder;
}

/** Numbers from 0 to 1 that differ from ray to ray by one step, and from pixel to pixel by the other two. */
@inline
function scatter(occluder: Occluder, ray: i32, perRay: f32, perColumn: f32, perRow: f32): v128 {
  const sums = mulAdd(occluder.rights, all(perColumn), mulAdd(occluder.downs, all(perRow), all(<f32>ray * perRay)));
  return f32x4.sub(sums, f32x4.floor(sums));
}

/** Close to the sine of so many turns. */
@inline
function sineOf(turns: v128): v128 {
  const nearZero = f32x4.sub(turns, f32x4.nearest(turns));
  return f32x4.mul(nearZero, mulAdd(f32x4.abs(nearZero), all(-16), all(8)));
}

/** Sets `directionMm` to points spread evenly over the unit sphere. */
function pointOnSphere(occluder: Occluder, ray: i32): Triple {
  const heights = mulAdd(scatter(occluder, ray, SPREAD_A, SPREAD_B, SPREAD_C), all(2), all(-1));
  const turns = scatter(occluder, ray, SPREAD_B, SPREAD_C, SPREAD_A);
  const radii = f32x4.sqrt(f32x4.sub(all(1), f32x4.mul(heights, heights)));
  return occluder.directionMm.set(
    f32x4.mul(radii, sineOf(turns)),
    f32x4.mul(radii, sineOf(f32x4.add(turns, all(0.25)))),
    heights,
  );
}

/** Sets `inGrid` to a unit direction of volume space, and returns the millimetres along it for each voxel. */
function toGrid(inGrid: Triple, directionMm: Triple): v128 {
  inGrid.set(
    occlusion.gridRowX.dot(directionMm),
    occlusion.gridRowY.dot(directionMm),
    occlusion.gridRowZ.dot(directionMm),
  );
  return f32x4.div(all(1), f32x4.pmax(f32x4.sqrt(inGrid.dot(inGrid)), all(1e-3)));
}

function transmittanceOver(steps: StepList, rays: LitPacket, first: Sample, last: Sample): v128 {
  listSteps(steps, rays, first, last, 0);
  classifySteps(steps, steps.first, steps.end);
  let transmittance = all(1);
  for (let step = steps.first, end = steps.end; step !== end; step = after(step)) {
    transmittance = transmittanceBehind(step, transmittance);
  }
  steps.end = steps.first;
  return transmittance;
}

/** The fraction of light that gets to `start` along `directionMm`. */
function lightAlong(occluder: Occluder, ray: i32, reachMm: f32): v128 {
  const rays = occluder.rays, mmPerVoxel = toGrid(occluder.direction, occluder.directionMm.normalize());
  if (!aimAlong(rays, occluder.start, occluder.direction, reachMm)) return all(1);
  const first = occluder.samples;
  const last = after(first, BATCH_STEPS);
  const longest = f32x4.mul(mmPerVoxel, all(LONGEST_STEP_VOXELS));
  let lengths = f32x4.mul(mmPerVoxel, f32x4.add(scatter(occluder, ray, SPREAD_C, SPREAD_A, SPREAD_B), all(0.5)));
  let depths = all(0), light = all(1);
  while (v128.any_true(f32x4.lt(depths, rays.farDepths)) && highestLane(light) > DARK) {
    let end = first;
    first.depths = depths;
    while (end !== last && v128.any_true(f32x4.lt(depths, rays.farDepths))) {
      end = after(end);
      end.depths = depths = f32x4.add(depths, lengths);
      lengths = f32x4.pmin(f32x4.mul(lengths, all(STEP_GROWTH)), longest);
    }
    sampleAll(rays, first, after(end));
    light = f32x4.mul(light, transmittanceOver(occluder.steps, rays, first, end));
  }
  return light;
}

/** Sets `normal` to face the viewer, and `start` to lie just off the surface. It overwrites both directions. */
function leaveSurface(occluder: Occluder, packet: LitPacket): void {
  const gradient = packet.surface, normal = occluder.normal, forward = camera.directionMm.middle;
  const view = occluder.direction.set(packet.directionX, packet.directionY, packet.directionZ);
  const isFacingAway = f32x4.gt(gradient.dot(view), all(0));
  occluder.start.set(packet.originX, packet.originY, packet.originZ).addScaled(view, packet.surface.depths);
  normal.set(all(0), all(0), all(0)).addScaled(occlusion.gridRowX, gradient.x);
  normal.addScaled(occlusion.gridRowY, gradient.y).addScaled(occlusion.gridRowZ, gradient.z);
  normal.normalize().scale(v128.bitselect(all(-1), all(1), isFacingAway));
  // Where the volume's own face cuts through something even, there is no gradient. Such a face is taken to face the
  // viewer.
  const isFlat = v128.and(f32x4.eq(normal.dot(normal), all(0)), all(-1));
  normal.addScaled(occluder.directionMm.set(spread(forward, 0), spread(forward, 1), spread(forward, 2)), isFlat);
  const mmPerVoxel = toGrid(occluder.direction, normal);
  occluder.start.addScaled(occluder.direction, f32x4.mul(mmPerVoxel, all(LIFT_VOXELS)));
}

/** Darkens the colours of a packet that has been shaded, and whose pixels are at these places in the picture. */
export function occlude(occluder: Occluder, packet: LitPacket, rights: v128, downs: v128): void {
  if (!v128.any_true(packet.surface.total)) return;
  occluder.rights = rights;
  occluder.downs = downs;
  leaveSurface(occluder, packet);
  // These rays belong to no beam, and so may meet any function.
  if (hasLabels()) occluder.steps.useFunctions(labels.functions);
  const ambientRays = occlusion.ambientRays, ambientStrength = occlusion.ambientStrength;
  const shadowRays = occlusion.shadowRays, shadowStrength = occlusion.shadowStrength;
  let open = all(0), lit = all(0);
  // A point on a sphere that touches the surface is a direction in the proportion that matte surfaces take light.
  for (let ray = 0; ray < ambientRays; ray++) {
    pointOnSphere(occluder, ray).addScaled(occluder.normal, all(1));
    open = f32x4.add(open, lightAlong(occluder, ray, AMBIENT_REACH_MM));
  }
  for (let ray = 0; ray < shadowRays; ray++) {
    pointOnSphere(occluder, ray).scale(all(LIGHT_RADIUS)).addScaled(occlusion.towardLight, all(1));
    lit = f32x4.add(lit, lightAlong(occluder, ray, ENDLESS_MM));
  }
  const ambient = mulAdd(open, all(ambientStrength / <f32>max(ambientRays, 1)), all(<f32>1 - ambientStrength));
  const direct = mulAdd(lit, all(shadowStrength / <f32>max(shadowRays, 1)), all(<f32>1 - shadowStrength));
  // What is not lit, such as a cut face or a polygon, has its part of the pixel and is spared.
  const litPart = f32x4.pmin(
    f32x4.div(packet.surface.total, f32x4.pmax(f32x4.sub(all(1), packet.transmittance), all(1e-6))),
    all(1),
  );
  const changes = f32x4.mul(f32x4.sub(f32x4.mul(ambient, direct), all(1)), litPart);
  packet.add(f32x4.mul(packet.red, changes), f32x4.mul(packet.green, changes), f32x4.mul(packet.blue, changes));
}
