// Auto-navigation: moves a camera along the lumen that it is in, towards the longest view and away from the walls.
import { Matrix44 } from '../../shared/geometry/matrix44.js';
import { between } from '../../shared/geometry/polyline.js';
import { add, cross, dot, normalize, perpendicular, scale, type Vector3 } from '../../shared/geometry/vector.js';
import type { ThreadPool } from '../threads/pool.js';
import type { Task } from '../threads/task.js';
import type { Volume } from '../volumes/volume.js';
import { Field, scanOf, type Scan } from './lumen/field.js';
import { bandOf, DEFAULT_MAX_RADIUS_MM, lumensAt } from './lumen/lumen.js';
import { ALL_ROUND, distanceToWall, meanEnd, quantile, ringAround, spreadOverCap, type Band } from './lumen/rays.js';

const RADII_PER_SECOND = 1.5;
// Lengths from here on are in radii of the lumen.
const MAX_STEP = 0.2;
/** Looking farther ahead cuts corners. */
const LOOK_AHEAD = 5;
/** Where no view is longer, the lumen ends. */
const DEAD_END = 1.6;
/** The distances over which the camera turns to a new course, and comes back to the middle. */
const [TURNING, CENTRING] = [0.8, 0.6];
/** How far ahead the middle is taken, in order of preference. */
const LEADS = [0.6, 0, 1.2];
/** The camera comes no nearer to a wall. */
const MIN_CLEARANCE = 0.35;
/** The wall is taken to be this far from the lumen's value to its background's: before any that is drawn. */
const WALL_SHARE = 0.25;
const REACH_MM = 3 * DEFAULT_MAX_RADIUS_MM;
/** Ahead is z. They reach 75° from it. */
const VIEW_RAYS = spreadOverCap(160, 0.26);
/** Rays within 30° of the best one see the same passage. */
const SAME_PASSAGE = Math.cos(Math.PI / 6);

/** The lumen that a flight keeps to. */
interface LumenBand {
  contrast: 'bright' | 'dark';
  band: Band;
}

interface Pose {
  position: Vector3;
  /** The way that it travels, and its screen's right. */
  course: Vector3;
  right: Vector3;
}

type RayCaster = (from: Vector3, directions: Vector3[]) => number[];

function lumenBandAt(scan: Scan, point: Vector3): LumenBand | undefined {
  const holds = ({ contrast, band }: LumenBand): boolean => new Field(scan, contrast).at(point) >= band.floor;
  if (!new Field(scan, 'bright').contains(point)) return undefined;
  const found = (['bright', 'dark'] as const).flatMap((contrast) =>
    lumensAt(new Field(scan, contrast), point, DEFAULT_MAX_RADIUS_MM).map((lumen) => {
      const band = bandOf(
        lumen,
        Math.min(Math.max(WALL_SHARE, (3 * lumen.noise) / (lumen.level - lumen.background)), 0.5),
      );
      return { contrast, band, score: lumen.score };
    }),
  );
  return found.filter(holds).sort((a, b) => b.score - a.score)[0];
}

/** The direction of the passage that leads farthest, with a preference for straight on. Nothing at a dead end. */
function passageFrom({ position, course, right }: Pose, radiusMm: number, cast: RayCaster): Vector3 | undefined {
  const down = cross(course, right);
  const rays = VIEW_RAYS.map(([x, y, z]) => add(add(scale(right, x), scale(down, y)), scale(course, z)));
  const views = cast(position, rays).map((mm) => Math.min(mm / radiusMm, LOOK_AHEAD));
  const scores = views.map((view, at) => view * (1 + VIEW_RAYS[at]![2]));
  const best = scores.indexOf(Math.max(...scores));
  if (views[best]! < DEAD_END) return undefined;
  const weights = views.map((view, at) => (dot(rays[at]!, rays[best]!) > SAME_PASSAGE ? view ** 4 : 0));
  const middle = normalize(meanEnd(rays, weights));
  // Between two branches that part slowly, the middle is the ridge.
  return cast(position, [middle])[0]! > (2 / 3) * views[best]! * radiusMm ? middle : rays[best];
}

/** From a point to the middle of the cross-section at right angles to an axis. */
function toMiddle(point: Vector3, axis: Vector3, radiusMm: number, cast: RayCaster): Vector3 {
  const ring = ringAround(axis, 24);
  return scale(
    meanEnd(
      ring,
      cast(point, ring).map((mm) => Math.min(mm, 1.5 * radiusMm)),
    ),
    2,
  );
}

/** The pose after a step of so many radii, or nothing where it cannot be made. */
function step(pose: Pose, radii: number, field: Field, cast: RayCaster): Pose | undefined {
  const walls = cast(pose.position, ALL_ROUND);
  const radiusMm = quantile(
    walls.map((wall, ray) => (wall + walls[ray ^ 1]!) / 2),
    0.25,
  );
  const isOpen = radiusMm > DEFAULT_MAX_RADIUS_MM;
  const passage = isOpen || radiusMm < field.voxelMm ? undefined : passageFrom(pose, radiusMm, cast);
  if (!passage) return undefined;
  const course = normalize(between(pose.course, passage, 1 - Math.exp(-radii / TURNING)));
  // A camera that faces away from the passage turns before it gathers speed.
  const ahead = add(pose.position, scale(passage, radii * radiusMm * dot(course, passage) ** 2));
  // Just before a fork the middle is in front of the ridge. The middle of the branch, farther on, leads past it.
  for (const lead of LEADS) {
    const offset = toMiddle(add(pose.position, scale(passage, lead * radiusMm)), passage, radiusMm, cast);
    const position = add(ahead, scale(offset, 1 - Math.exp(-radii / CENTRING)));
    const clearance = Math.min(...cast(position, ALL_ROUND));
    const isClear = clearance > 0 && clearance >= Math.min(MIN_CLEARANCE * radiusMm, ...walls);
    if (isClear) return { position, course, right: perpendicular(course, pose.right) };
  }
  return undefined;
}

interface Move {
  scan: Scan;
  transform: number[];
  /** How far to go, in radii of the lumen. Below 0 is backwards. */
  radii: number;
  lumenBand?: LumenBand;
}

/** The camera at the end of a move, or as far as it gets. Nothing if it cannot move at all. */
function fly({ scan, transform, radii }: Move, { contrast, band }: LumenBand): number[] | undefined {
  const field = new Field(scan, contrast);
  const cast: RayCaster = (from, directions) =>
    directions.map((ray) => distanceToWall(field, band, from, ray, Math.min(REACH_MM, field.exitMm(from, ray))));
  const camera = new Matrix44(transform);
  const course = scale(normalize(camera.getZVector()), Math.sign(radii));
  const start: Pose = { position: camera.getOffsetVector(), course, right: perpendicular(course, camera.getXVector()) };
  const steps = Math.ceil(Math.abs(radii) / MAX_STEP);
  let pose = start;
  for (let made = 0; made < steps; made++) {
    const next = step(pose, Math.abs(radii) / steps, field, cast);
    if (!next) break;
    pose = next;
  }
  if (pose === start) return undefined;
  const forward = scale(pose.course, Math.sign(radii));
  return new Matrix44(pose.right, cross(forward, pose.right), forward, pose.position).toArray();
}

export const flightTask: Task<Move, { transform: number[]; lumenBand: LumenBand } | undefined> = {
  name: 'fly',
  prepare: (move) => () => {
    const flyIn = (lumenBand?: LumenBand): { transform: number[]; lumenBand: LumenBand } | undefined => {
      const transform = lumenBand && fly(move, lumenBand);
      return transform && { transform, lumenBand };
    };
    // Where the lumen that it knows leads no farther, the walls may have changed, or the camera been put elsewhere.
    return flyIn(move.lumenBand) ?? flyIn(lumenBandAt(move.scan, new Matrix44(move.transform).getOffsetVector()));
  },
};

/** The flight of one engine's camera. It remembers the lumen, so that its walls do not shift on the way. */
export class Flight {
  private readonly lumenBands = new WeakMap<Volume, LumenBand | undefined>();

  constructor(private readonly pool: ThreadPool) {}

  /** The camera after this long at the base speed; nothing if it cannot move. */
  async advance(volume: Volume, transform: number[], seconds: number): Promise<number[] | undefined> {
    const move = {
      scan: scanOf(volume),
      transform,
      radii: seconds * RADII_PER_SECOND,
      lumenBand: this.lumenBands.get(volume),
    };
    const flown = await volume.use(() => this.pool.runOnce(flightTask, move, { priority: 'interactive' }));
    this.lumenBands.set(volume, flown?.lumenBand);
    return flown?.transform;
  }
}
